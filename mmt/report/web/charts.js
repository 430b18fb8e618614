// The charts of cost, fleet and search history. All but the last follow the filters.

const FLEET_COLUMNS = 5;

/** Hides a chart's card when it has nothing to show, and says whether it is worth drawing. */
function reveal(id, worthwhile) {
  byId(id).closest(".card").hidden = !worthwhile;
  return worthwhile;
}

/** One trace for each group of vehicles among `duties`. */
function tracesByVehicle(duties, trace) {
  const groups = groupBy(duties, groupOf);
  return GROUPS.filter((group) => groups.has(group)).map((group) => ({
    name: plain(group),
    hoverinfo: "text",
    ...trace(groups.get(group), colourOf(group)),
  }));
}

const dutyTooltip = (duty, ...lines) =>
  [`${duty.title}, ${duty.vehicle}`, ...lines].map(plain).join("<br>");

function costBars(stages, costs, name, color) {
  const hovertext = costs.map((cost) => `${plain(name)}: ${money(cost)}`);
  const marker = { color, line: { color: "#fff", width: 1 } };
  return {
    type: "bar",
    orientation: "h",
    y: stages,
    x: costs,
    width: 0.55,
    marker,
    hovertext,
    hoverinfo: "text",
  };
}

function drawCosts({ depot, stage, day, shipments, routes, consignments }) {
  const all = [...shipments, ...routes, ...consignments];
  if (!reveal("costs", all.length)) return;
  const total = (duties) => sum(duties, (duty) => duty.cost);
  const traces = tracesByVehicle(all, (duties, color) => {
    const stages = groupBy(duties, (duty) => DATA.stages[duty.stage]);
    return costBars([...stages.keys()], [...stages.values()].map(total), groupOf(duties[0]), color);
  });
  const rates = new Map(DATA.depots.map((depot, index) => [depot.id, DATA.handling[index]]));
  const handling = sum(shipments, (each) => each.unloaded_pallets * (rates.get(each.to) ?? 0));
  const paying = [...DEPOT_USE.values()].filter(
    (use) => !stage && day === null && (!depot || use.depot === depot),
  );
  const depots = sum(paying, (use) => use.cost);
  for (const [name, cost] of Object.entries({ Handling: handling, Depots: depots }))
    if (cost) traces.push({ ...costBars([name], [cost], name, "#9aa7b5"), showlegend: false });
  const totals = [
    [DATA.stages.linehaul, total(shipments)],
    ["Handling", handling],
    [DATA.stages.local, total(routes)],
    [DATA.stages.carrier, total(consignments)],
    ["Depots", depots],
  ];
  const stages = totals.filter(([stage]) => traces.some((trace) => trace.y.includes(stage)));
  const labels = {
    tickvals: stages.map(([stage]) => stage),
    ticktext: stages.map(([stage, cost]) => `<b>${stage}</b> <br>${money(cost)} `),
  };
  const yaxis = {
    ...labels,
    categoryarray: labels.tickvals,
    autorange: "reversed",
    showgrid: false,
  };
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" };
  return plot("costs", traces, { barmode: "stack", showlegend: true, legend, yaxis });
}

function fleetCell(pool) {
  if (!pool) return "";
  if (pool.available === null) return `${whole(pool.used)} of ∞`;
  const share = Math.min(pool.used / pool.available, 1);
  const bar = element("div", { style: `width: ${100 * share}%` });
  return [
    `${whole(pool.used)} of ${whole(pool.available)}`,
    element("div", { className: share < 1 ? "meter" : "meter full" }, bar),
  ];
}

/** Depots against stages and types. Depots are the rows, unless that makes the table too wide. */
function drawFleet({ depot, stage, day }) {
  const onDay = (pool) =>
    day !== null && pool.by_day ? { ...pool, used: pool.by_day[day] ?? 0 } : pool;
  const pools = DATA.fleet
    .filter((pool) => (!depot || pool.depot === depot) && (!stage || pool.stage === stage))
    .map(onDay);
  if (!reveal("fleet", pools.length)) return;
  const types = {
    title: "Type",
    key: (pool) => `${pool.stage} ${pool.timetabled} ${pool.vehicle}`,
    name: (pool) => [
      element("div", {}, pool.vehicle),
      small(pool.timetabled ? "Timetabled" : DATA.stages[pool.stage]),
    ],
  };
  const depots = {
    title: "Depot",
    key: (pool) => pool.depot,
    name: (pool) => shortLabel(depotOf(pool.depot)),
  };
  const split = (side) => [...groupBy(pools, side.key).values()];
  const wide = split(types).length > Math.max(split(depots).length, FLEET_COLUMNS);
  const [down, across] = wide ? [types, depots] : [depots, types];
  const columns = split(across).map((group) => group[0]);
  const cells = (own) => [
    down.name(own[0]),
    ...columns.map((at) => fleetCell(own.find((pool) => across.key(pool) === across.key(at)))),
  ];
  const headings = [down.title, ...columns.map(across.name)];
  byId("fleet").replaceChildren(table(headings, split(down), cells, 1));
}

function drawHistory() {
  if (!reveal("history", DATA.history.length > 1)) return;
  const [x, y] = [0, 1].map((column) => DATA.history.map((point) => point[column]));
  const end = {
    x: [x.at(-1), Math.max(x.at(-1), DATA.seconds)],
    y: [y.at(-1), y.at(-1)],
    mode: "lines",
    hoverinfo: "skip",
  };
  const hovertemplate = "%{y:,.2f} at %{x:.1f} s<extra></extra>";
  const steps = {
    x,
    y,
    mode: "lines+markers",
    line: { shape: "hv" },
    marker: { size: 5 },
    hovertemplate,
  };
  const xaxis = { title: { text: "Seconds", standoff: 8 }, rangemode: "tozero" };
  return plot("history", [steps, end], {
    showlegend: false,
    colorway: [PALETTE[0]],
    xaxis,
    yaxis: { tickformat: ",~f" },
  });
}
