"use strict";

async function drawChart(chart) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  await Plotly.newPlot(chart, data, { ...layout, width: chart.clientWidth }, { displayModeBar: false });
  chart.parentElement.querySelectorAll(".legend button").forEach((button, place) => {
    button.addEventListener("click", () => {
      const visible = button.getAttribute("aria-pressed") !== "true";
      const traces = data.flatMap((trace, index) => (trace.legendgroup === String(place) ? [index] : []));
      button.setAttribute("aria-pressed", visible);
      Plotly.restyle(chart, { visible }, traces);
    });
  });
}

function traceLineage(graph) {
  const links = [...graph.querySelectorAll("path")];
  const light = (name, end, other) => {
    for (const link of links.filter((link) => link.dataset[end] === name)) {
      link.classList.add("lit");
      light(link.dataset[other], end, other);
    }
  };
  for (const node of graph.querySelectorAll("g")) {
    node.addEventListener("mouseenter", () => {
      light(node.dataset.name, "source", "stage");
      light(node.dataset.name, "stage", "source");
    });
    node.addEventListener("mouseleave", () => links.forEach((link) => link.classList.remove("lit")));
  }
}

document.querySelectorAll(".graph").forEach(traceLineage);
Promise.all([...document.querySelectorAll(".chart")].map(drawChart)).then(() => {
  document.documentElement.dataset.drawn = "true";
});
