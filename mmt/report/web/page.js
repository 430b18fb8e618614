// What all pages share: the data, the palette, and ways to show users' text as text.

const DATA = JSON.parse(document.getElementById("data").textContent);
const PALETTE = [
  "#1f6fb5",
  "#e08214",
  "#1b9e77",
  "#8e5bb5",
  "#c2457a",
  "#8c6d31",
  "#3aa6c9",
  "#66727f",
  "#8fae1b",
  "#2c3a8c",
  "#e3604c",
  "#0b5d5d",
];
const INK = "#1b2733";
const GRID = "#e9edf1";

const byId = (id) => document.getElementById(id);

/** An element with these properties. Children that are strings become text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child !== null));
  return made;
}

/** Text for a Plotly label or tooltip, which would otherwise read some tags as markup. */
function plain(text) {
  return String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** A formatter of numbers with between `fewest` and `most` decimals, and a dash for none. */
function decimals(fewest, most = fewest) {
  const format = new Intl.NumberFormat("en", {
    minimumFractionDigits: fewest,
    maximumFractionDigits: most,
  });
  return (value) => (value === null ? "–" : format.format(value));
}

/** Draws or redraws a chart in the pages' style. */
function plot(id, traces, { xaxis, yaxis, ...layout } = {}, config = {}) {
  const axis = { gridcolor: GRID, zeroline: false, automargin: true, fixedrange: true };
  const style = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    colorway: PALETTE,
    margin: { l: 8, r: 12, t: 8, b: 8 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", bordercolor: "#9aa7b5", font: { color: INK }, align: "left" },
    xaxis: { ...axis, ...xaxis },
    yaxis: { ...axis, ...yaxis },
  };
  const controls = { responsive: true, displaylogo: false, displayModeBar: false, showTips: false };
  return Plotly.react(id, traces, { ...style, ...layout }, { ...controls, ...config });
}
