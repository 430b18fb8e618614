// The map: depots, recipients, lanes, routes and consignments, with what is picked drawn on top.

const LANE_WIDTHS = [1, 2, 3.5, 5.5, 8];
const LANE_LOAD = LANES.some((lane) => lane.pallets) ? "pallets" : "weight_kg";
const BUSIEST_LANE = LANES.reduce((most, lane) => Math.max(most, lane[LANE_LOAD]), 0) || 1;
const PLACED = [...DATA.depots, ...DATA.recipients].filter((site) => site.at);
const UNSERVED_AT = new Set(
  ORDERS.filter((order) => !order.served).flatMap((order) => order.recipients),
);
const STOPS_NUMBERED = 60;
const TRIP_DASHES = ["solid", "dash", "dot"];
const DEPOTS_NAMED = 40;
const NAME_SIZE = { letter: 7.5, height: 18, lift: 17 }; // pixels

function extent(sites, axis) {
  const values = sites.map((site) => site.at[axis]);
  return [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
}

/** Bows a lane to its right, each type by its own amount, so that no lane hides another. */
function arc(lane) {
  const [[x0, y0], [x1, y1]] = lane.path.map((site) => site.at);
  const bow = 0.16 + 0.07 * (GROUPS.indexOf(groupOf(lane)) % 5);
  return Array.from({ length: 13 }, (_, step) => {
    const t = step / 12;
    const lift = bow * t * (1 - t);
    return [
      x0 + (x1 - x0) * t + (y1 - y0) * lift,
      y0 + (y1 - y0) * t - (x1 - x0) * lift,
    ];
  });
}

const drawable = (duty) => duty.path.every((site) => site.at);
const bowed = (duty) => ["lane", "shipment", "move"].includes(duty.view);
const course = (duty) => (bowed(duty) ? arc(duty) : duty.path.map((site) => site.at));
const coordinates = (points) => ({ x: points.map((at) => at[0]), y: points.map((at) => at[1]) });

/** One trace for many duties of one group, which keeps a large map quick. */
function lines(name, duties, width, opacity, dash = "solid") {
  const points = duties.flatMap((duty) => [...course(duty), [null, null]]);
  const line = { color: colourOf(groupOf(duties[0])), width, dash, simplify: false };
  return { name, ...coordinates(points), mode: "lines", line, opacity, hoverinfo: "skip" };
}

/** Marks with tooltips. A click on one picks its item. */
function marks(name, items, position, tooltip, style) {
  const hovertext = items.map((item) => tooltip(item).map(plain).join("<br>"));
  const points = coordinates(items.map(position));
  return { name, ...points, mode: "markers", hoverinfo: "text", hovertext, picks: items, ...style };
}

function laneTraces(lanes, opacity) {
  const width = (lane) =>
    LANE_WIDTHS[Math.round((lane[LANE_LOAD] / BUSIEST_LANE) * (LANE_WIDTHS.length - 1))];
  const groups = groupBy(lanes, (lane) => `${width(lane)} ${groupOf(lane)}`).values();
  const tooltip = (lane) => [
    lane.title,
    `${lane.shipments.length} × ${groupOf(lane)}`,
    loadText(lane),
  ];
  const marker = {
    symbol: "triangle-up",
    size: lanes.map((lane) => 6 + 1.3 * width(lane)),
    opacity,
  };
  Object.assign(marker, {
    angle: lanes.map(bearing),
    color: lanes.map((lane) => colourOf(groupOf(lane))),
  });
  return [
    ...[...groups].map((group) => lines("lanes", group, width(group[0]), opacity)),
    marks("arrows", lanes, (lane) => arc(lane)[6], tooltip, { marker }),
  ];
}

function bearing({ path: [start, end] }) {
  return (Math.atan2(end.at[0] - start.at[0], end.at[1] - start.at[1]) * 180) / Math.PI;
}

function routeTraces(routes, opacity) {
  const width = routes.length > 300 ? 0.6 : 1.3;
  const groups = [...groupBy(routes, groupOf).values()];
  const tooltip = (route) => [`${route.title}, ${route.vehicle}`, extentOf(route), loadText(route)];
  const marker = { size: 4, opacity: 0 };
  return [
    ...groups.map((group) => lines("routes", group, width, opacity)),
    marks("handles", routes, middleOfFirstLeg, tooltip, { marker }),
  ];
}

function middleOfFirstLeg({ path: [start, next] }) {
  return [0, 1].map((axis) => (start.at[axis] + next.at[axis]) / 2);
}

function siteMarks(name, sites, style) {
  return marks(
    name,
    sites.filter((site) => site.at),
    (site) => site.at,
    (site) => [siteLabel(site)],
    style,
  );
}

function recipientTraces(shown, opacity) {
  const visited = new Set([...shown.routes, ...shown.consignments].flatMap((duty) => duty.path));
  const sites = DATA.recipients.filter(
    (site) => visited.has(site) || (!shown.depot && ["", "local"].includes(shown.stage)),
  );
  const size = sites.length > 1000 ? 3 : sites.length > 60 ? 4.5 : 8;
  const cross = { symbol: "x", size: 10, color: "#b3261e", line: { color: "#fff", width: 1 } };
  return [
    siteMarks("recipients", sites, { marker: { size, color: "#66727f", opacity } }),
    siteMarks(
      "unserved",
      sites.filter((site) => UNSERVED_AT.has(site)),
      { marker: cross },
    ),
  ];
}

function depotTooltip(depot) {
  const use = DEPOT_USE.get(depot.id);
  if (!use) return [siteLabel(depot)];
  const limit = use.max_pallets === null ? "" : ` of ${amount(use.max_pallets)}`;
  const work = use.used ? `${amount(use.pallets)}${limit} pallets` : depotState(use);
  return [siteLabel(depot), work, `Fixed cost ${money(use.fixed_cost)}`];
}

/** A depot that is not used is hollow. */
function depotTrace() {
  const depots = DATA.depots.filter((site) => site.at);
  const colours = (used, idle) => depots.map((site) => (isIdle(site) ? idle : used));
  const line = { color: colours("#fff", "#66727f"), width: 1.5 };
  const marker = { symbol: "square", size: 11, color: colours(INK, "#fff"), line };
  return marks("depots", depots, (site) => site.at, depotTooltip, { marker });
}

/** The name, with any cost and fill of a depot in use. */
function depotLabel(depot) {
  const [use, parts] = [DEPOT_USE.get(depot.id), [shortLabel(depot)]];
  if (use?.cost) parts.push(`costs ${amount(use.cost)}`);
  if (use?.used && use.pallet_fill !== null) parts.push(`${percent(use.pallet_fill)} full`);
  return parts.join(" · ");
}

/** A name goes above its depot, or below it if it would cover an earlier name or another depot. */
function depotNames({ xaxis, yaxis }) {
  const depots = DATA.depots.length > DEPOTS_NAMED ? [] : DATA.depots.filter((site) => site.at);
  const { clientWidth, clientHeight } = byId("map");
  const fit = (pixels, { range }) => pixels / (range[1] - range[0]);
  const scale = Math.min(fit(clientWidth, xaxis), fit(clientHeight, yaxis));
  const box = ({ at }, width, lift) => ({ x: at[0] * scale, y: at[1] * scale + lift, width });
  const taken = depots.map((site) => box(site, 12, 0));
  const clash = (a, b) =>
    Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < NAME_SIZE.height - 2;
  const lift = (site) => {
    const at = (shift) => box(site, depotLabel(site).length * NAME_SIZE.letter, shift);
    const clashes = (shift) => taken.filter((other) => clash(at(shift), other)).length;
    const shifts = [1, -1, 1.7, -1.7].map((side) => side * NAME_SIZE.lift);
    const best = shifts.reduce((a, b) => (clashes(b) < clashes(a) ? b : a));
    taken.push(at(best));
    return best;
  };
  return depots.map((site) => ({
    x: site.at[0],
    y: site.at[1],
    yshift: lift(site),
    text: plain(depotLabel(site)),
    showarrow: false,
    bgcolor: "rgba(255,255,255,0.85)",
    font: { size: 11, weight: isIdle(site) ? 400 : 700 },
  }));
}

function stopNumbers(route) {
  const calls = groupBy(route.calls, (stop) => recipientOf(stop.recipient));
  const stops = [...calls.keys()];
  const numbers = (site) => calls.get(site).map((stop) => stop.stop);
  const text = stops.map((site) => (stops.length > STOPS_NUMBERED ? "" : numbers(site).join(",")));
  const marker = {
    size:
      stops.length > STOPS_NUMBERED
        ? 6
        : text.map((label) => Math.min(Math.max(18, 8 + 5 * label.length), 44)),
    color: "#fff",
    line: { color: INK, width: 1.5 },
  };
  return siteMarks("stops", stops, { mode: "markers+text", text, textfont: { size: 10 }, marker });
}

/** Successive trips get different dashes. */
function pickedLines(duty) {
  if (duty.moves) return pickedRunTraces(duty);
  return (duty.trips ?? [duty]).map(({ path }, index) =>
    lines("picked", [{ ...duty, path }], 4, 1, TRIP_DASHES[index % TRIP_DASHES.length]),
  );
}

function pickedTraces(duties, sites) {
  const ring = { symbol: "circle-open", size: 28, color: "#b3261e", line: { width: 2.5 } };
  return [
    ...duties.flatMap(pickedLines),
    ...duties
      .filter((duty) => duty.view === "route")
      .slice(0, 1)
      .map(stopNumbers),
    siteMarks("target", sites, { marker: ring }),
  ];
}

/** Axes that frame `sites`, to one scale. */
function framing(sites) {
  const [across, up] = [0, 1].map((axis) => extent(sites, axis));
  const span = Math.max(across[1] - across[0], up[1] - up[0]) || 1;
  const style = {
    fixedrange: false,
    automargin: false,
    ticklabelposition: "inside",
    nticks: 7,
    gridcolor: "#eef1f4",
  };
  Object.assign(style, {
    visible: !DATA.geographic,
    ticksuffix: " km",
    tickfont: { size: 10, color: "#8793a0" },
  });
  const range = ([low, high], margin) => [low - margin, high + margin];
  return {
    xaxis: { ...style, range: range(across, span * 0.06) },
    yaxis: {
      ...style,
      range: range(up, span * 0.06),
      scaleanchor: "x",
      scaleratio: 1,
    },
  };
}

async function drawMap(shown, picked) {
  const duties = (picked?.rides ?? (picked?.path ? [picked] : [])).filter(drawable);
  const sites = picked?.view === "recipient" ? [picked] : (picked?.recipients ?? []);
  const changes = (picked?.via ?? []).map(depotOf);
  const [lanes, routes, consignments] = [shown.lanes, shown.routes, shown.consignments].map(
    (each) => each.filter(drawable),
  );
  const runs = shown.runs.filter(drawable);
  const drawn = [...lanes, ...runs, ...routes, ...consignments];
  const fade = duties.length ? 0.2 : 1;
  const traces = [
    ...laneTraces(lanes, fade * (lanes.length > 100 ? 0.35 : 0.55)),
    ...(runs.length ? emptyTraces(runs, fade * 0.7) : []),
    ...(consignments.length ? consignmentTraces(consignments, fade * 0.7) : []),
    ...routeTraces(routes, fade * 0.85),
    ...recipientTraces(shown, fade),
    ...pickedTraces(duties, [...sites, ...changes]),
    depotTrace(),
  ];
  const focus = duties.length ? duties : shown.depot ? drawn : [];
  const frame = framing(focus.length ? focus.flatMap((duty) => duty.path) : PLACED);
  const layout = {
    ...frame,
    showlegend: false,
    dragmode: "pan",
    margin: { l: 0, r: 0, t: 30, b: 0 },
  };
  const modeBarButtons = [["zoomIn2d", "zoomOut2d", "zoom2d", "pan2d", "resetScale2d"]];
  const config = { scrollZoom: true, displayModeBar: true, modeBarButtons };
  drawLegend(drawn);
  await plotPickable(
    "map",
    traces,
    { ...layout, annotations: depotNames(frame), plot_bgcolor: "#fbfcfd", ...backdrop() },
    config,
  );
  if (DATA.outlines) followView();
}

function drawLegend(duties) {
  const used = new Set(duties.map(groupOf));
  const keys = ["■ depot", "● recipient", "arcs: lanes, by load", "thin lines: routes"];
  if (DATA.depots.some(isIdle)) keys.splice(1, 0, "□ depot not used");
  if (duties.some((duty) => duty.empty_km)) keys.push("dashed: empty moves");
  if (duties.some((duty) => duty.view === "consignment")) keys.push("dotted, with ◆: consignments");
  byId("legend").replaceChildren(
    ...GROUPS.filter((group) => used.has(group)).map((group) => colourTag(group, group)),
    ...keys.map((key) => element("span", {}, key)),
    ...(DATA.recipients.some((site) => UNSERVED_AT.has(site))
      ? [element("span", { className: "bad" }, "✖ has an unserved order")]
      : []),
  );
}

function setUpMap() {
  const missing = DATA.depots.length + DATA.recipients.length - PLACED.length;
  const note = PLACED.length
    ? `Not drawn, for lack of coordinates: ${counted(missing, "site")}.`
    : "There is no map, as the tables give no coordinates.";
  Object.assign(byId("map-note"), { textContent: note, hidden: !missing });
  byId("map-pane").hidden = !PLACED.length;
  if (!DATA.outlines) return;
  for (const site of PLACED) site.at = projected(site.at);
  setUpBackdrop();
}
