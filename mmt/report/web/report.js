// What is filtered and picked, and the redrawing that follows each change.

const SEARCH_DELAY_MS = 150;
const state = { shown: null, found: null, trail: [] }; // the trail holds each pick, the latest last
const picksByChart = new Map();

/** Draws a chart on which a click picks the item that the trace's `picks` holds for that point. */
async function plotPickable(id, traces, layout, config) {
  const first = !picksByChart.has(id);
  picksByChart.set(
    id,
    traces.map((trace) => trace.picks),
  );
  const chart = await plot(
    id,
    traces.map(({ picks, ...trace }) => trace),
    layout,
    config,
  );
  if (first)
    chart.on("plotly_click", ({ points: [at] }) =>
      pick(picksByChart.get(id)[at.curveNumber][at.pointNumber]),
    );
}

function pick(item) {
  if (item.view === "depot") {
    byId("depot").value = byId("depot").value === item.id ? "" : item.id;
    return applyFilters();
  }
  if (item !== state.trail.at(-1)) state.trail.push(item);
  byId("explorer").scrollIntoView({ block: "nearest" });
  return drawExplorer();
}

function unpick() {
  state.trail.pop();
  if (!state.trail.length && state.found?.length === 1) clearSearch();
  return drawExplorer();
}

function clearSearch() {
  byId("search").value = "";
  Object.assign(state, { found: null, trail: [] });
}

function drawExplorer() {
  drawPanel(state.shown, state.trail.at(-1), state.found);
  return PLACED.length ? drawMap(state.shown, state.trail.at(-1)) : null;
}

function applySearch() {
  const query = byId("search").value.trim();
  state.found = query ? findOrders(query) : null;
  state.trail = state.found?.length === 1 ? [...state.found] : [];
  return drawExplorer();
}

function applyFilters() {
  const [depot, stage, day] = ["depot", "stage", "day"].map((id) => byId(id));
  clearSearch();
  state.shown = filtered(depot.value, stage.value, day.value ? Number(day.value) : null);
  byId("scope").textContent = (DATA.several_days ? [day, depot, stage] : [depot, stage])
    .map((select) => select.selectedOptions[0].text)
    .join(" · ");
  return Promise.all([
    drawExplorer(),
    ...[drawCosts, drawFill, drawFleet, drawTimeline, drawDocks].map((draw) => draw(state.shown)),
  ]);
}

async function start() {
  byId("depot").append(...DATA.depots.map((depot) => new Option(siteLabel(depot), depot.id)));
  byId("depot").onchange = byId("stage").onchange = byId("day").onchange = applyFilters;
  let typing;
  byId("search").oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(applySearch, SEARCH_DELAY_MS);
  };
  setUpMap();
  drawDays();
  drawDepots();
  drawCostToServe();
  await Promise.all([applyFilters(), drawHistory()]);
  document.body.classList.add("drawn");
}

start();
