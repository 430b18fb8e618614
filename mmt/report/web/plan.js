// The plan as linked records, and how its figures are spelled.

const money = decimals(2);
const amount = decimals(0, 2);
const whole = decimals(0);
const percent = (share) => (share === null ? "–" : `${Math.round(share * 100)}%`);
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const loadText = (load) =>
  `${amount(load.pallets)} pallet${load.pallets === 1 ? "" : "s"}, ${amount(load.weight_kg)} kg`;
const sum = (items, figure) => items.reduce((total, item) => total + figure(item), 0);

function clock(minutes) {
  if (minutes === null) return "–";
  const rounded = Math.round(minutes);
  return [Math.floor(rounded / 60), rounded % 60].map((n) => String(n).padStart(2, "0")).join(":");
}

function records(columns) {
  const entries = Object.entries(columns);
  return entries[0][1].map((_, row) =>
    Object.fromEntries(entries.map(([name, values]) => [name, values[row]])),
  );
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

/** Finds sites by id. An id that the tables lack gives a site that is nowhere. */
function siteFinder(sites, view) {
  const index = new Map(sites.map((site) => [site.id, Object.assign(site, { view })]));
  return (id) => index.get(id) ?? { id, view, name: "", at: null };
}

const depotOf = siteFinder(DATA.depots, "depot");
const recipientOf = siteFinder(DATA.recipients, "recipient");
const siteLabel = (site) =>
  site.name && site.name !== site.id ? `${site.name} (${site.id})` : site.id;
const shortLabel = (site) => site.name || site.id;
const colourOf = (vehicle) => PALETTE[DATA.vehicles.indexOf(vehicle) % PALETTE.length];

const STOPS = groupBy(records(DATA.tables.stops), (stop) => stop.route);
const REASONS = new Map(records(DATA.tables.unserved).map((row) => [row.order, row]));

const SHIPMENTS = records(DATA.tables.shipments).map((shipment) => ({
  ...shipment,
  view: "shipment",
  title: `Shipment ${shipment.shipment}`,
  stage: "linehaul",
  path: [depotOf(shipment.from), depotOf(shipment.to)],
}));

const ROUTES = records(DATA.tables.routes).map((route) => {
  const calls = STOPS.get(route.route) ?? [];
  const path = [
    depotOf(route.depot),
    ...calls.map((stop) => recipientOf(stop.recipient)),
    depotOf(route.depot),
  ];
  return { ...route, view: "route", title: `Route ${route.route}`, stage: "local", calls, path };
});

const LANES = [
  ...groupBy(SHIPMENTS, (each) => JSON.stringify([each.from, each.to, each.vehicle])).values(),
].map((shipments) => {
  const { from, to, vehicle, path } = shipments[0];
  const load = {
    pallets: sum(shipments, (s) => s.pallets),
    weight_kg: sum(shipments, (s) => s.weight_kg),
  };
  return {
    view: "lane",
    title: path.map(shortLabel).join(" → "),
    from,
    to,
    vehicle,
    path,
    shipments,
    ...load,
  };
});

const ORDERS = records(DATA.tables.orders).map((order) => {
  const start = (order.kind === "collection" ? recipientOf : depotOf)(order.origin);
  const end = (order.kind === "delivery" ? recipientOf : depotOf)(order.destination);
  const rides = [SHIPMENTS[order.shipment - 1], ROUTES[order.route - 1]].filter(Boolean);
  if (order.kind === "collection") rides.reverse();
  const recipient = { delivery: end, collection: start }[order.kind];
  return { ...order, view: "order", title: order.order, start, end, recipient, rides };
});
const ORDER_BY_ID = new Map(ORDERS.map((order) => [order.order, order]));

/** What the filters leave. A depot's line-haul is all that leaves it or reaches it. */
function filtered(depot, stage) {
  const hauls = (each) => stage !== "local" && (!depot || each.from === depot || each.to === depot);
  const routes = ROUTES.filter(
    (route) => stage !== "linehaul" && (!depot || route.depot === depot),
  );
  return { depot, stage, shipments: SHIPMENTS.filter(hauls), lanes: LANES.filter(hauls), routes };
}

/** Lower case and without accents, so that "lodz" finds "Łódź". */
const folded = (text) =>
  text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replaceAll("ł", "l");

/** The orders that a search finds: those with that very id if there are any, else all that mention it. */
function findOrders(query) {
  if (ORDER_BY_ID.has(query)) return [ORDER_BY_ID.get(query)];
  const wanted = folded(query);
  const exact = ORDERS.filter((order) =>
    [order.order, order.part_of ?? ""].some((id) => folded(id) === wanted),
  );
  const text = (order) => `${order.order} ${order.recipient ? siteLabel(order.recipient) : ""}`;
  return exact.length ? exact : ORDERS.filter((order) => folded(text(order)).includes(wanted));
}
