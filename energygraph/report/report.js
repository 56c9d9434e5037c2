"use strict";

const axis = { automargin: true, gridcolor: "#e9edf2", zerolinecolor: "#5b6572", separatethousands: true };
const template = {
  layout: {
    font: { family: "system-ui, sans-serif", color: "#2b3440" },
    margin: { t: 24, r: 16, b: 40, l: 56 },
    showlegend: true,
    hoverlabel: { namelength: -1 },
    legend: { tracegroupgap: 0 },
    xaxis: axis,
    yaxis: axis,
  },
};
const settings = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d"],
};

function draw(figure) {
  const place = figure.querySelector(".chart");
  const choice = figure.querySelector("select");
  const chart = JSON.parse(figure.querySelector("script").textContent)[choice ? choice.selectedIndex : 0];
  if (chart.times) {
    const bytes = Uint8Array.from(atob(chart.times.bdata), (letter) => letter.charCodeAt(0));
    // As text, since a number would be shifted to the browser's zone.
    const times = Array.from(new Float64Array(bytes.buffer), (time) => new Date(time).toISOString().slice(0, 19));
    chart.data.forEach((trace) => { trace.x = times; });
    chart.layout.xaxis.uirevision = "zoom"; // which then outlasts the choice of another bus
  }
  return Plotly.react(place, chart.data, { ...chart.layout, template }, settings);
}

async function show(number) {
  const pages = document.querySelectorAll("article");
  pages.forEach((page, at) => { page.hidden = at !== number; });
  for (const place of pages[number].querySelectorAll(".chart:empty")) {
    const figure = place.parentElement;
    figure.querySelector("select")?.addEventListener("change", () => draw(figure));
    await draw(figure);
  }
  document.body.dataset.shown = number;
}

const pageChoice = document.getElementById("pages");
pageChoice?.addEventListener("change", () => show(pageChoice.selectedIndex));
show(pageChoice ? pageChoice.selectedIndex : 0);
