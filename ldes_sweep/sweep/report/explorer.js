(() => {
  const root = document.getElementById("explorer");
  const find = (selector) => root.querySelector(selector);
  const { curves, designs, millions, quantities, chosen, powerLabel, colours } = JSON.parse(find("#explorer-data").textContent);
  const DASHES = [["solid", ""], ["dash", "7 4"], ["dot", "2 3"], ["dashdot", "7 3 2 3"]];
  const SYMBOLS = [["circle", "\u25cf"], ["square", "\u25a0"], ["diamond", "\u25c6"], ["triangle-up", "\u25b2"], ["cross", "\u271a"]];
  // Colours and dashes repeat after 32 curves, and with the symbols after 160.
  const MOST_NAMED = colours.length * DASHES.length * SYMBOLS.length;

  // A drawn curve keeps its slot, and so its look, whatever else is drawn.
  const firstState = () => ({
    quantity: 0, search: "", tabled: chosen[0], slots: Object.fromEntries(chosen.map((n, slot) => [n, slot])),
  });
  let state = firstState();

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  // Plotly reads its texts as a kind of HTML.
  const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const plain = (text) => text.toLowerCase().replaceAll("\u00d7", "x").replace(/(\d)\s+(%|h\b)/g, "$1$2");
  const written = (value) => value === null ? "-" : value.toLocaleString("en", { maximumSignificantDigits: 5 });
  const lookOf = (slot) => [colours[slot % colours.length], DASHES[Math.floor(slot / colours.length) % DASHES.length], SYMBOLS[slot % SYMBOLS.length]];

  function matches(name) {
    return plain(state.search).split(/[\s,]+/).every((word) => {
      const literal = word.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
      return new RegExp((/^\d/.test(word) ? "(?<![\\d.])" : "") + literal).test(plain(name));
    });
  }

  // Between solved points, what follows from the convex cost is drawn from it.
  function lineOf(curve, { column }) {
    const [x, value] = curve.line;
    const factor = curve.lineFactors[column];
    if (column === "opportunity_value_usd_yr") return { x, y: value.map((v) => v / 1e6) };
    if (factor) return { x, y: value.map((v, n) => x[n] ? v / x[n] * factor : null) };
    return { x: curve.gw, y: curve.values[state.quantity] };
  }

  // Deeply negative values, or a curve that has no finite peak, would flatten the rest.
  function view(values) {
    const positive = values.filter((value) => value > 0).sort((a, b) => a - b);
    if (!positive.length) return { autorange: true };
    const high = Math.min(positive.at(-1), 4 * positive[Math.floor(0.75 * positive.length)]);
    const low = values.reduce((a, b) => Math.min(a, b), 0);
    return { range: [Math.max(low - 0.05 * high, -0.6 * high), 1.1 * high] };
  }

  function drawPlot() {
    const quantity = quantities[state.quantity];
    const drawn = Object.entries(state.slots).map(([n, slot]) => [curves[n], ...lookOf(slot)]);
    const lines = drawn.map(([curve, color, [dash]]) => ({
      ...lineOf(curve, quantity), mode: "lines", hoverinfo: "skip", line: { color, dash, width: 1.5 },
    }));
    const marks = drawn.map(([curve, color, , [symbol]]) => ({
      x: curve.gw, y: curve.values[state.quantity], name: asText(curve.name), mode: "markers",
      marker: { color, symbol, size: 6 }, meta: asText(quantity.unit),
      hovertemplate: "%{fullData.name}<br>%{x:.4~g} GW: %{y:,.5~r} %{meta}<extra></extra>",
    }));
    const prices = new Set(drawn.map(([curve]) => curve.price));
    const [price] = state.quantity === 0 && prices.size === 1 ? prices : [];
    const priced = price ? [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: price, y1: price, line: { color: "#444", dash: "dash", width: 1 }, label: { text: "price", textposition: "end" } }] : [];
    Plotly.react("plot", [...marks, ...lines], {
      shapes: priced,
      xaxis: { title: { text: asText(powerLabel) } },
      yaxis: { title: { text: asText(`${quantity.name}, ${quantity.unit}`) }, automargin: true, ...view([...marks, ...lines].flatMap((trace) => trace.y).concat(price ?? [])) },
      hovermode: "closest", showlegend: false, height: 420, font: { size: 13 }, margin: { t: 10, r: 5, l: 50, b: 45 },
    }, { responsive: true, displayModeBar: false, doubleClick: "autosize" });

    const named = drawn.slice(0, MOST_NAMED).map(([curve, color, [, pattern], [, glyph]]) => {
      const item = element("li");
      item.innerHTML = `<svg width="40" height="8"><path d="M0 4h40" stroke="${color}" stroke-width="2.5" stroke-dasharray="${pattern}"/></svg>`;
      item.dataset.symbol = glyph;
      item.style.setProperty("--colour", color);
      item.append(curve.name);
      return item;
    });
    const more = drawn.length - named.length;
    find("#drawn").replaceChildren(...named, ...more ? [element("li", {}, `and ${more} more, whose looks repeat`)] : []);
  }

  function drawBars(id, title, traces, layout) {
    const box = find(`#${id}`);
    box.hidden = !traces.some((trace) => trace.x.length);
    box.ariaLabel = `${title}: ${traces.flatMap(({ name, x, y }) => x.map((at, n) => `${name} ${at} ${y[n]}`)).join(", ")}`;
    if (box.hidden) return;
    Plotly.react(box, traces.map((trace) => ({ ...trace, x: trace.x.map(asText) })), {
      title: { text: asText(title), font: { size: 14 } }, height: 320, barmode: "relative", colorway: colours,
      bargap: traces[0].x.length < 3 ? 0.75 : 0.3, xaxis: { type: "category", automargin: true }, margin: { t: 40, r: 5, l: 50, b: 40 }, ...layout,
    }, { responsive: true, displayModeBar: false });
  }

  function drawFigures({ amount, fleet: [x, y] = [[], []], years = [], earnings = {} }) {
    drawBars("fleet", `MW more than the baseline, with ${amount}`, [{ type: "bar", name: "", x, y }], { showlegend: false });
    const marks = { cost: "line-ew-open", "under the cap": "diamond" };
    drawBars("earned", `Its owner's earnings, ${millions} a year`, Object.entries(earnings).map(([name, y]) => ({
      name, x: years, y, ...name in marks ? { mode: "markers", marker: { symbol: marks[name], color: "#000", size: name === "cost" ? 28 : 9, line: { width: 2 } } } : { type: "bar" },
    })), { showlegend: true });
  }

  function drawTable() {
    const design = designs[state.tabled];
    find("#words").textContent = design.words ?? "";
    drawFigures(design);
    const curve = curves[state.tabled];
    find("#values").hidden = !curve;
    if (!curve) return;
    const header = ["GW", ...quantities.map(({ name, unit }) => `${name}, ${unit}`)];
    const rows = curve.gw.map((gw, n) => element("tr", {},
      element("th", { scope: "row" }, written(gw)),
      ...curve.failed[n]
        ? [element("td", { colSpan: quantities.length }, curve.failed[n])]
        : curve.values.map((values) => element("td", {}, written(values[n])))));
    find("#values table").replaceChildren(
      element("thead", {}, element("tr", {}, ...header.map((text) => element("th", { scope: "col" }, text)))),
      element("tbody", {}, ...rows));
  }

  const boxes = curves.map(() => element("input", { type: "checkbox", autocomplete: "off" }));
  const listed = () => boxes.filter((box) => !box.parentNode.hidden);

  // The list is one stop for the Tab key.
  function makeTabStop(stop) {
    for (const box of boxes) box.tabIndex = box === stop ? 0 : -1;
  }

  function showControls() {
    boxes.forEach((box, n) => {
      box.checked = n in state.slots;
      box.parentNode.hidden = !matches(curves[n].name);
    });
    const found = listed();
    makeTabStop(found.find((box) => box.tabIndex === 0) ?? found[0]);
    find("#quantity").selectedIndex = state.quantity;
    find("#tabled").selectedIndex = state.tabled;
    if (find("[type=search]").value !== state.search) find("[type=search]").value = state.search;
    const listing = found.length ? `${found.length} of ${curves.length} curves are listed` : `No curve matches "${state.search}"`;
    find("#status").textContent = `${listing}; ${Object.keys(state.slots).length} drawn.`;
  }

  function change(changes, ...redraw) {
    Object.assign(state, changes);
    showControls();
    for (const draw of redraw) draw();
    history.replaceState({ explorer: state }, "");
  }

  function toggle(n) {
    const { [n]: own, ...slots } = state.slots;
    const taken = new Set(Object.values(slots));
    if (own === undefined) slots[n] = curves.findIndex((_, slot) => !taken.has(slot));
    change({ slots, tabled: own === undefined ? n : state.tabled }, drawPlot, drawTable);
  }

  function drawListed() {
    const wanted = listed().map((box) => boxes.indexOf(box));
    const taken = new Set(wanted.map((n) => state.slots[n]));
    const free = curves.map((_, slot) => slot).filter((slot) => !taken.has(slot));
    change({ slots: Object.fromEntries(wanted.map((n) => [n, state.slots[n] ?? free.shift()])) }, drawPlot);
  }

  curves.forEach(({ name }, n) => {
    find("#curves").append(element("label", {}, boxes[n], name));
    boxes[n].addEventListener("change", () => toggle(n));
  });
  find("#tabled").append(...designs.map(({ name }) => element("option", {}, name)));
  for (const button of document.querySelectorAll("#choices tbody button")) {
    button.addEventListener("click", () => {
      const tabled = Number(button.value);
      const slots = Object.fromEntries(designs[tabled].curves.map((n, slot) => [n, slot]));
      location.hash = "part-explorer";
      change({ tabled, slots, quantity: 0, search: "" }, drawPlot, drawTable);
      find("#quantity").focus({ preventScroll: true });
      find("#quantity").scrollIntoView();
    });
  }
  find("#curves").addEventListener("keydown", (event) => {
    const found = listed();
    const here = found.indexOf(event.target);
    const moves = { ArrowDown: here + 1, ArrowRight: here + 1, ArrowUp: here - 1, ArrowLeft: here - 1, Home: 0, End: found.length - 1 };
    const next = found[moves[event.key]];
    if (!next) return;
    event.preventDefault();
    makeTabStop(next);
    next.focus();
  });
  find("[type=search]").addEventListener("input", ({ target }) => change({ search: target.value }));
  find("#quantity").addEventListener("change", ({ target }) => change({ quantity: target.selectedIndex }, drawPlot));
  find("#tabled").addEventListener("change", ({ target }) => change({ tabled: target.selectedIndex }, drawTable));
  find("[value=listed]").addEventListener("click", drawListed);
  find("[value=none]").addEventListener("click", () => change({ slots: {} }, drawPlot));
  find("[value=reset]").addEventListener("click", () => change(firstState(), drawPlot, drawTable));
  addEventListener("hashchange", () => change({}));

  // After Back, the page's history holds the choice, and the controls follow that.
  addEventListener("pageshow", () => {
    const kept = history.state?.explorer;
    const fits = kept && kept.quantity in quantities && kept.tabled in designs && Object.keys(kept.slots).every((n) => n in curves);
    change(fits ? kept : {}, drawPlot, drawTable);
  });
})();
