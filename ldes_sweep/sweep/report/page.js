(() => {
  for (const link of document.querySelectorAll("figcaption a[hidden]")) {
    link.href = link.closest("figure").querySelector("img").getAttribute("src");
    link.hidden = false;
  }

  // Whatever is wider than the screen says so, and can be scrolled by keyboard.
  const watcher = new ResizeObserver(() => {
    for (const box of document.querySelectorAll(".scrolls")) {
      const isWide = box.scrollWidth > box.clientWidth + 1;
      box.previousElementSibling.hidden = !isWide;
      if (isWide || box.scrollHeight > box.clientHeight + 1) box.tabIndex = 0;
      else box.removeAttribute("tabindex");
    }
  });
  for (const box of document.querySelectorAll(".scrolls")) {
    box.before(Object.assign(document.createElement("p"), {
      className: "sideways", hidden: true, textContent: "Scroll sideways for the rest \u2192",
    }));
    watcher.observe(box);
    watcher.observe(box.firstElementChild);
  }
})();
