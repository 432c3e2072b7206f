(() => {
  const root = document.getElementById("explorer");
  const { curves, titles, colours } = JSON.parse(root.querySelector("#explorer-data").textContent);
  const boxes = [...root.querySelectorAll("#curves input")];
  const quantity = root.querySelector("select");
  const search = root.querySelector("[type=search]");
  const dashes = ["solid", "dash", "dot", "dashdot"];
  const symbols = ["circle", "square", "diamond", "x", "triangle-up", "star"];

  // Deeply negative values would flatten the rest. A double click shows them.
  function view(traces) {
    const values = traces.flatMap((trace) => trace.y).filter((value) => value !== null);
    const high = values.reduce((a, b) => Math.max(a, b), 0);
    const low = values.reduce((a, b) => Math.min(a, b), 0);
    return high > 0 && low < -high ? { range: [-0.6 * high, 1.1 * high] } : { autorange: true };
  }

  function draw() {
    const title = titles[quantity.selectedIndex];
    const traces = curves.filter((_, n) => boxes[n].checked).map((curve, n) => {
      const [x, y] = curve.lines[quantity.selectedIndex];
      const round = Math.floor(n / colours.length);
      return {
        x, y, name: curve.name, mode: "lines+markers",
        line: { color: colours[n % colours.length], dash: dashes[round % dashes.length], width: 1.5 },
        marker: { size: 5, symbol: symbols[Math.floor(round / dashes.length) % symbols.length] },
        hovertemplate: "%{fullData.name}<br>%{x:.4~g} GW: %{y:,.5~r}<extra></extra>",
      };
    });
    Plotly.react("plot", traces, {
      xaxis: { title: { text: "LDES power (GW)" } },
      yaxis: { title: { text: title }, ...view(traces) },
      hovermode: "closest", showlegend: true, height: 460, margin: { t: 30, r: 10 },
    }, {
      responsive: true, displaylogo: false, doubleClick: "autosize",
      modeBarButtons: [["zoom2d", "pan2d", "autoScale2d"]],
    });
  }

  search.addEventListener("input", () => {
    for (const { parentNode } of boxes) {
      parentNode.hidden = !parentNode.textContent.toLowerCase().includes(search.value.toLowerCase());
    }
  });
  for (const button of root.querySelectorAll("button")) {
    button.addEventListener("click", () => {
      for (const box of boxes) box.checked = button.value === "listed" && !box.parentNode.hidden;
      draw();
    });
  }
  for (const control of [quantity, ...boxes]) control.addEventListener("change", draw);
  draw();
})();
