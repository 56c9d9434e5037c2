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

// As text, since a number would be shifted to the browser's zone.
function stamps(times) {
  const bytes = Uint8Array.from(atob(times.bdata), (letter) => letter.charCodeAt(0));
  return Array.from(new Float64Array(bytes.buffer), (time) => new Date(time).toISOString().slice(0, 19));
}

// The milliseconds that the reader has zoomed in to.
function span(place) {
  const axis = place.layout?.xaxis;
  if (!axis?.range || axis.autorange) return Infinity;
  const [start, end] = axis.range.map((edge) => Date.parse(`${edge.replace(" ", "T")}${edge.length > 10 ? "Z" : ""}`));
  return end - start;
}

function draw(figure) {
  const place = figure.querySelector(".chart");
  const choice = figure.querySelector("select");
  const whole = JSON.parse(figure.querySelector("script").textContent)[choice ? choice.selectedIndex : 0];
  figure.widest = whole.widest ?? Infinity;
  figure.showsOverview = span(place) > figure.widest;
  const chart = figure.showsOverview ? whole.overview : whole;
  if (chart.times) {
    const times = stamps(chart.times);
    chart.data.forEach((trace) => { trace.x = times; });
    // The zoom and the hidden traces then outlast a redrawing.
    chart.layout.xaxis.uirevision = "zoom";
    chart.layout.legend = { uirevision: choice?.selectedIndex + 1 };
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
    place.on("plotly_relayout", () => {
      if (span(place) > figure.widest !== figure.showsOverview) draw(figure);
    });
  }
  document.body.dataset.shown = number;
}

const pageChoice = document.getElementById("pages");
pageChoice?.addEventListener("change", () => show(pageChoice.selectedIndex));
show(pageChoice ? pageChoice.selectedIndex : 0);
