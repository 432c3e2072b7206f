"""Use a report as a reader would, and print what is seen: visit.py BROWSER PAGE DOWNLOADS"""

import json
import sys
from pathlib import Path

from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from tests.support.browser import browser, set_width
from tests.support.studies import wait_for

PLOT = """return {
  curves: Object.fromEntries(plot.data.filter(t => t.name).map(t => [t.name, t.marker.color])),
  axis: plot.layout.yaxis.title.text,
  ticked: [...document.querySelectorAll("#curves :checked")].map(box => box.parentNode.textContent),
  legend: [...drawn.children].map(item => item.textContent),
  quantity: quantity.value,
}"""
WIDTHS = """return {
  page: document.documentElement.scrollWidth <= innerWidth,
  plot_px: plot.querySelector(".nsewdrag").getBoundingClientRect().width,
  least_scale: Math.min(...[...document.images].map(i => i.clientWidth / i.naturalWidth)),
  unsigned: [...document.querySelectorAll(".scrolls")]
    .filter(box => box.scrollWidth > box.clientWidth + 1)
    .filter(box => box.previousElementSibling.hidden).length,
}"""


def main(name, page, downloads):
    seen = {}
    with browser(name, downloads) as driver:
        script = driver.execute_script

        def keys(*pressed):
            ActionChains(driver).send_keys(*pressed).perform()

        def find(selector):
            return driver.find_element("css selector", selector)

        def search(text):
            find("[type=search]").send_keys(Keys.CONTROL, "a")
            find("[type=search]").send_keys(text)
            return script(
                "return [...curves.children].filter(c => !c.hidden).map(c => c.textContent)"
            )

        set_width(driver, 1000)
        driver.get(page.as_uri())
        seen["title"], seen["first"] = driver.title, script(PLOT)
        seen["images"] = script("return [...document.images].filter(i => i.naturalWidth).length")
        seen["requests"] = script(
            "return performance.getEntriesByType('resource').map(e => e.name.slice(0, 5))"
        )
        for kind in ("svg", "pdf"):
            find(f"#boundary-cost [download$={kind}]").click()
            file = downloads / f"boundary-cost.{kind}"
            wait_for(lambda file=file: file.exists() and file.stat().st_size, 30)

        seen["found"] = {text: search(text) for text in ("gas x2", "100h", "10 h", "50%", "2.5%")}
        seen["nothing"] = find("#status").text
        search("gas x2")
        find("[value=listed]").click()
        Select(find("#quantity")).select_by_index(1)
        seen["chosen"] = script(PLOT)
        script("Plotly.Fx.hover(plot, [{curveNumber: 0, pointNumber: plot.data[0].x.indexOf(1)}])")
        seen["hover"] = wait_for(
            lambda: script("return plot.querySelector('.hovertext')?.textContent"), 30
        )
        driver.get("data:text/html,elsewhere")
        driver.back()
        wait_for(lambda: script("return window.plot?.data?.length"), 30)
        seen["back"] = script(PLOT)

        find("[value=reset]").click()
        seen["reset"] = script(PLOT)
        keys(Keys.TAB, Keys.HOME, Keys.ARROW_DOWN, Keys.SPACE, Keys.TAB)
        seen["unticked"] = script(PLOT)
        seen["after_list"] = script("return document.activeElement.id")
        keys(Keys.TAB, Keys.END)
        seen["table"] = script(
            "return [...values.querySelectorAll('tbody tr')].map(r => [...r.cells].map(c "
            "=> c.textContent))"
        )

        set_width(driver, 390)
        driver.refresh()
        wait_for(
            lambda: script(
                "return window.plot?.data?.length && "
                "document.querySelector('.sideways:not([hidden])')"
            ),
            30,
        )
        seen["narrow"] = script(WIDTHS)
    print(json.dumps(seen))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
