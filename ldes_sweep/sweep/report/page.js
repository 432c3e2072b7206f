(() => {
  for (const link of document.querySelectorAll("figcaption a[hidden]")) {
    link.href = link.closest("figure").querySelector("img").getAttribute("src");
    link.hidden = false;
  }

  // A heading sorts by its column: figures from the highest, words from A, and blanks last.
  const headings = [...document.querySelectorAll("#choices thead th")];
  const names = new Intl.Collator("en", { numeric: true });
  headings.forEach((heading, column) => heading.firstElementChild.addEventListener("click", () => {
    const body = heading.closest("table").tBodies[0];
    const text = (row) => row.cells[column].textContent;
    const figure = (row) => Number(text(row).replaceAll(",", "").replace(/ of \d+$/, ""));
    const filled = [...body.rows].filter((row) => text(row) !== "-");
    const blank = [...body.rows].filter((row) => text(row) === "-");
    const isFigure = filled.every((row) => !Number.isNaN(figure(row)));
    const falls = heading.ariaSort ? heading.ariaSort === "ascending" : isFigure;
    filled.sort((a, b) => (falls ? -1 : 1) * (isFigure ? figure(a) - figure(b) : names.compare(text(a), text(b))));
    for (const other of headings) other.ariaSort = null;
    heading.ariaSort = falls ? "descending" : "ascending";
    body.append(...filled, ...blank);
  }));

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
