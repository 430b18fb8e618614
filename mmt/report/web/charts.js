// The charts below the map. All but the search history follow the filters.

/** Hides a chart's card when it has nothing to show, and says whether it is worth drawing. */
function reveal(id, worthwhile) {
  byId(id).closest(".card").hidden = !worthwhile;
  return worthwhile;
}

/** One trace for each vehicle type among `duties`. */
function tracesByVehicle(duties, trace) {
  const groups = groupBy(duties, (duty) => duty.vehicle);
  return DATA.vehicles
    .filter((vehicle) => groups.has(vehicle))
    .map((vehicle) => ({
      name: plain(vehicle),
      hoverinfo: "text",
      ...trace(groups.get(vehicle), colourOf(vehicle)),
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

function drawCosts({ shipments, routes }) {
  if (!reveal("costs", shipments.length + routes.length)) return;
  const total = (duties) => sum(duties, (duty) => duty.cost);
  const traces = tracesByVehicle([...shipments, ...routes], (duties, color) => {
    const stages = groupBy(duties, (duty) => DATA.stages[duty.stage]);
    return costBars([...stages.keys()], [...stages.values()].map(total), duties[0].vehicle, color);
  });
  const rates = new Map(DATA.depots.map((depot, index) => [depot.id, DATA.handling[index]]));
  const handling = sum(shipments, (shipment) => shipment.pallets * (rates.get(shipment.to) ?? 0));
  if (handling)
    traces.push({
      ...costBars(["Handling"], [handling], "Handling", "#9aa7b5"),
      showlegend: false,
    });
  const totals = [
    [DATA.stages.linehaul, total(shipments)],
    ["Handling", handling],
    [DATA.stages.local, total(routes)],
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

function drawFill({ shipments, routes }) {
  const duties = [...shipments, ...routes].filter(
    (duty) => duty.pallet_fill !== null || duty.weight_fill !== null,
  );
  if (!reveal("fill", duties.length)) return;
  const traces = tracesByVehicle(duties, (group, color) => ({
    mode: "markers",
    x: group.map((duty) => duty.pallet_fill ?? 0),
    y: group.map((duty) => duty.weight_fill ?? 0),
    marker: {
      color,
      opacity: 0.65,
      size: duties.length > 300 ? 5 : 9,
      symbol: group.map((duty) => (duty.calls ? "circle" : "square")),
    },
    hovertext: group.map((duty) =>
      dutyTooltip(
        duty,
        `${percent(duty.pallet_fill)} of pallets, ${percent(duty.weight_fill)} of kg`,
      ),
    ),
    picks: group,
  }));
  const axis = (text, figure) => {
    const most = duties.reduce((high, duty) => Math.max(high, duty[figure]), 1);
    return { title: { text, standoff: 8 }, tickformat: ".0%", range: [-0.03, most + 0.05] };
  };
  const layout = {
    showlegend: true,
    xaxis: axis("Pallets", "pallet_fill"),
    yaxis: axis("Weight", "weight_fill"),
  };
  return plotPickable("fill", traces, layout);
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

/** A row for each depot and a column for each stage and type. */
function drawFleet({ depot, stage }) {
  const pools = DATA.fleet.filter(
    (pool) => (!depot || pool.depot === depot) && (!stage || pool.stage === stage),
  );
  if (!reveal("fleet", pools.length)) return;
  const key = (pool) => `${pool.stage} ${pool.vehicle}`;
  const name = (pool) => [element("div", {}, pool.vehicle), small(DATA.stages[pool.stage])];
  const columns = [...groupBy(pools, key).values()].map((group) => group[0]);
  const depots = [...groupBy(pools, (pool) => pool.depot).values()];
  const cells = (own) => [
    shortLabel(depotOf(own[0].depot)),
    ...columns.map((column) => fleetCell(own.find((pool) => key(pool) === key(column)))),
  ];
  byId("fleet").replaceChildren(table(["Depot", ...columns.map(name)], depots, cells, 1));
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
