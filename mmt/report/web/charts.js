// The charts below the map. All but the search history follow the filters.

const ROUTES_LABELLED = 40;

/** Hides a chart's card when it has nothing to show, and says whether it is worth drawing. */
function reveal(id, worthwhile) {
  byId(id).closest(".card").hidden = !worthwhile;
  return worthwhile;
}

/** One trace for each vehicle type among `trips`. */
function tracesByVehicle(trips, trace) {
  const groups = groupBy(trips, (trip) => trip.vehicle);
  return DATA.vehicles
    .filter((vehicle) => groups.has(vehicle))
    .map((vehicle) => ({ name: plain(vehicle), hoverinfo: "text", ...trace(groups.get(vehicle), colourOf(vehicle)) }));
}

const tripTooltip = (trip, ...lines) => [`${trip.title}, ${trip.vehicle}`, ...lines].map(plain).join("<br>");

function costBars(stages, costs, name, color) {
  const hovertext = costs.map((cost) => `${plain(name)}: ${money(cost)}`);
  const marker = { color, line: { color: "#fff", width: 1 } };
  return { type: "bar", orientation: "h", y: stages, x: costs, width: 0.55, marker, hovertext, hoverinfo: "text" };
}

function drawCosts({ shipments, routes }) {
  if (!reveal("costs", shipments.length + routes.length)) return;
  const total = (trips) => sum(trips, (trip) => trip.cost);
  const traces = tracesByVehicle([...shipments, ...routes], (trips, color) => {
    const stages = groupBy(trips, (trip) => DATA.stages[trip.stage]);
    return costBars([...stages.keys()], [...stages.values()].map(total), trips[0].vehicle, color);
  });
  const rates = new Map(DATA.depots.map((depot, index) => [depot.id, DATA.handling[index]]));
  const handling = sum(shipments, (shipment) => shipment.pallets * (rates.get(shipment.to) ?? 0));
  if (handling) traces.push({ ...costBars(["Handling"], [handling], "Handling", "#9aa7b5"), showlegend: false });
  const totals = [[DATA.stages.linehaul, total(shipments)], ["Handling", handling], [DATA.stages.local, total(routes)]];
  const stages = totals.filter(([stage]) => traces.some((trace) => trace.y.includes(stage)));
  const labels = { tickvals: stages.map(([stage]) => stage), ticktext: stages.map(([stage, cost]) => `<b>${stage}</b> <br>${money(cost)} `) };
  const yaxis = { ...labels, categoryarray: labels.tickvals, autorange: "reversed", showgrid: false };
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" };
  return plot("costs", traces, { barmode: "stack", showlegend: true, legend, yaxis });
}

function drawFill({ shipments, routes }) {
  const trips = [...shipments, ...routes].filter((trip) => trip.pallet_fill !== null || trip.weight_fill !== null);
  if (!reveal("fill", trips.length)) return;
  const traces = tracesByVehicle(trips, (group, color) => ({
    mode: "markers",
    x: group.map((trip) => trip.pallet_fill ?? 0),
    y: group.map((trip) => trip.weight_fill ?? 0),
    marker: { color, opacity: 0.65, size: trips.length > 300 ? 5 : 9, symbol: group.map((trip) => (trip.calls ? "circle" : "square")) },
    hovertext: group.map((trip) => tripTooltip(trip, `${percent(trip.pallet_fill)} of pallets, ${percent(trip.weight_fill)} of kg`)),
    picks: group,
  }));
  const axis = (text, figure) => {
    const most = trips.reduce((high, trip) => Math.max(high, trip[figure]), 1);
    return { title: { text, standoff: 8 }, tickformat: ".0%", range: [-0.03, most + 0.05] };
  };
  const layout = { showlegend: true, xaxis: axis("Pallets", "pallet_fill"), yaxis: axis("Weight", "weight_fill") };
  return plotPickable("fill", traces, layout);
}

function fleetCell(pool) {
  if (!pool) return "";
  if (pool.available === null) return `${whole(pool.used)} of any`;
  const share = Math.min(pool.used / pool.available, 1);
  const bar = element("div", { style: `width: ${100 * share}%` });
  return [`${whole(pool.used)} of ${whole(pool.available)}`, element("div", { className: share < 1 ? "meter" : "meter full" }, bar)];
}

/** A row for each depot and a column for each stage and type. */
function drawFleet({ depot, stage }) {
  const pools = DATA.fleet.filter((pool) => (!depot || pool.depot === depot) && (!stage || pool.stage === stage));
  if (!reveal("fleet", pools.length)) return;
  const key = (pool) => `${pool.stage} ${pool.vehicle}`;
  const name = (pool) => [element("div", {}, pool.vehicle), small(DATA.stages[pool.stage])];
  const columns = [...groupBy(pools, key).values()].map((group) => group[0]);
  const depots = [...groupBy(pools, (pool) => pool.depot).values()];
  const cells = (own) => [own[0].depot, ...columns.map((column) => fleetCell(own.find((pool) => key(pool) === key(column))))];
  byId("fleet").replaceChildren(table(["Depot", ...columns.map(name)], depots, cells, 1));
}

function timeAxis(routes) {
  const first = routes.reduce((time, route) => Math.min(time, route.departure), Infinity);
  const last = routes.reduce((time, route) => Math.max(time, route.return), first + 1);
  const room = byId("timeline").clientWidth / 80;
  const step = [5, 15, 30, 60, 120, 240, 360].find((each) => (last - first) / each <= room) ?? 720 * Math.ceil((last - first) / room / 720);
  const start = Math.floor(first / step) * step;
  const tickvals = Array.from({ length: Math.ceil((last - start) / step) + 1 }, (_, index) => start + index * step);
  return { tickvals, ticktext: tickvals.map(clock), range: [start, last + step / 10] };
}

function drawTimeline(shown) {
  const routes = shown.routes.filter((route) => route.departure !== null);
  if (!reveal("timeline", routes.length)) return;
  const few = routes.length <= ROUTES_LABELLED;
  if (!few) routes.sort((a, b) => a.departure - b.departure || a.return - b.return);
  const line = new Map(routes.map((route, index) => [route, index]));
  const traces = tracesByVehicle(routes, (group, color) => ({
    type: "bar",
    orientation: "h",
    y: group.map((route) => line.get(route)),
    base: group.map((route) => route.departure),
    x: group.map((route) => route.return - route.departure),
    width: few ? 0.65 : 1,
    marker: { color, line: { width: 0 } },
    hovertext: group.map((route) => tripTooltip(route, `${route.depot}, ${clock(route.departure)} to ${clock(route.return)}`)),
    picks: group,
  }));
  if (few) traces.push(arrivalTicks(routes));
  const labels = { tickvals: [...line.values()], ticktext: routes.map((route) => `${route.title} `) };
  const yaxis = { ...(few ? labels : { showticklabels: false }), range: [routes.length - 0.4, -0.6], showgrid: false };
  const height = few ? 70 + 22 * routes.length : 420;
  byId("timeline").style.height = `${height}px`;
  byId("timeline-note").textContent = few
    ? "From departure to return. White ticks are arrivals. Click a route for its stops."
    : `${counted(routes.length, "route")}, from departure to return, earliest first. Filter by depot to see fewer.`;
  return plotPickable("timeline", traces, { height, barmode: "overlay", showlegend: true, xaxis: timeAxis(routes), yaxis });
}

function arrivalTicks(routes) {
  const x = routes.flatMap((route) => route.calls.map((stop) => stop.arrival));
  const y = routes.flatMap((route, index) => route.calls.map(() => index));
  const marker = { symbol: "line-ns", size: 10, line: { color: "#fff", width: 1.5 } };
  return { x, y, mode: "markers", marker, hoverinfo: "skip", showlegend: false };
}

function drawHistory() {
  if (!reveal("history", DATA.history.length > 1)) return;
  const [x, y] = [0, 1].map((column) => DATA.history.map((point) => point[column]));
  const trace = { x, y, mode: "lines+markers", line: { shape: "hv" }, marker: { size: 5 } };
  const xaxis = { title: { text: "Seconds", standoff: 8 }, rangemode: "tozero" };
  return plot("history", [{ ...trace, hovertemplate: "%{y:,.2f} at %{x:.1f} s<extra></extra>" }], { xaxis, yaxis: { tickformat: ",~f" } });
}
