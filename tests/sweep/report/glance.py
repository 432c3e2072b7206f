"""Print what reports show at first, and on opening a row: glance.py BROWSER DOWNLOADS PAGE..."""

import json
import sys
from pathlib import Path

from selenium.webdriver import ActionChains, Keys

from tests.support.browser import browser, set_width

FIRST_SCREEN = """if (document.documentElement.scrollWidth > innerWidth) return [];
return [...answer.children]
  .filter(p => p.getBoundingClientRect().bottom <= innerHeight).map(p => p.textContent)"""
ROWS = """return [...choices.querySelectorAll("tbody tr")]
  .map(row => [...row.cells].map(cell => cell.textContent))"""
OPENED = """return {
  costs: plot.data[0].y,
  fleet: Object.fromEntries(fleet.data[0].x.map((name, n) => [name, fleet.data[0].y[n]])),
  cost: earned.data.find(trace => trace.name === "cost").y,
  is_in_view: Math.abs(plot.getBoundingClientRect().top) < 200,
}"""
LOOKS = """const count = plot.data.length / 2;
  return plot.data.slice(0, count).map(({marker}, n) =>
    [marker.color, marker.symbol, plot.data[count + n].line.dash].join())"""


def glance(driver, page):
    seen, script = {}, driver.execute_script
    for name, size in {"phone": (390, 700), "desktop": (1280, 720)}.items():
        set_width(driver, *size)
        driver.get(page.as_uri())
        seen[name] = script(FIRST_SCREEN)
    headings = driver.find_elements("css selector", "#choices thead button")
    next(heading for heading in headings if "saving" in heading.text).send_keys(Keys.ENTER)
    seen["sorted"] = script(ROWS)
    headings[-1].send_keys(Keys.TAB)
    ActionChains(driver).send_keys(Keys.ENTER).perform()
    seen["opened"] = script(OPENED)
    script("document.querySelector('[value=listed]').click()")
    return seen | {"looks": script(LOOKS)}


if __name__ == "__main__":
    with browser(sys.argv[1], sys.argv[2]) as own:
        print(json.dumps([glance(own, Path(page)) for page in sys.argv[3:]]))
