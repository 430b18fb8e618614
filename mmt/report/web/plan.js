// The plan as linked records, and how its figures are spelled.

const money = decimals(2);
const amount = decimals(0, 2);
const fine = decimals(0, 5);
const measured = (value) => (value < 0.1 ? fine : amount)(value); // so that 4 litres are not 0 m³
const whole = decimals(0);
const percent = (share) => (share === null ? "–" : `${Math.round(share * 100)}%`);
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const MEASURES = DATA.measures.map(([name, fill], index) => ({
  name,
  fill,
  label: ["Pallets", "Weight, kg"][index] ?? name,
  unit: ["pallets", "kg"][index] ?? name,
}));
const FURTHER_MEASURES = MEASURES.slice(2);
const loadText = (load) =>
  [
    `${amount(load.pallets)} pallet${load.pallets === 1 ? "" : "s"}, ${amount(load.weight_kg)} kg`,
    ...FURTHER_MEASURES.filter(({ name }) => load[name]).map(
      ({ name }) => `${measured(load[name])} ${name}`,
    ),
  ].join(", ");
const fillText = (load) =>
  MEASURES.filter(({ fill }) => load[fill] !== null)
    .map(({ fill, unit }) => `${percent(load[fill])} of ${unit}`)
    .join(", ");
const serviceText = ({ service }) => (service ? `, service ${service}` : "");
const clipped = (text, most = 20) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const sum = (items, figure) => items.reduce((total, item) => total + figure(item), 0);

const DAY = 24 * 60;
const twoDigits = (count) => String(count).padStart(2, "0");

const dayAt = (minutes) => Math.floor(Math.round(minutes) / DAY) + 1;

/** In a plan of several days, a time names its day, unless that is `today`. */
function clockOn(today, minutes) {
  if (minutes === null) return "–";
  if (!DATA.several_days) return runningClock(minutes);
  const day = dayAt(minutes);
  const time = runningClock(minutes - (day - 1) * DAY);
  return day === today ? time : `${time} day ${day}`;
}

const clock = (minutes) => clockOn(null, minutes);

/** Hours run past 24 on the days that follow, and the day before is "-1d". */
function runningClock(minutes) {
  const days = Math.min(Math.floor(Math.round(minutes) / DAY), 0);
  const rest = Math.round(minutes) - days * DAY;
  return `${twoDigits(Math.floor(rest / 60))}:${twoDigits(rest % 60)}${days ? ` ${days}d` : ""}`;
}

function duration(minutes) {
  const [hours, rest] = [Math.floor(Math.round(minutes) / 60), Math.round(minutes) % 60];
  return hours ? `${hours} h ${twoDigits(rest)} min` : `${rest} min`;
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

// A group is a vehicle type or, in a large fleet, several that share a colour.
// Quotes have the vehicle null, and a group of their own.
const VEHICLES = new Map(DATA.vehicles.map((vehicle) => [vehicle.type, vehicle]));
const GROUPS = [...new Set(DATA.vehicles.map((vehicle) => vehicle.group))];
const groupOf = (duty) => VEHICLES.get(duty.vehicle).group;
const QUOTES = VEHICLES.get(null)?.group;
const colourOf = (group) =>
  group === QUOTES ? INK : PALETTE[GROUPS.indexOf(group) % PALETTE.length];
const vehicleName = (duty) => duty.vehicle ?? QUOTES;

const STOPS = groupBy(records(DATA.tables.stops), (stop) => stop.route);
const TRIPS = groupBy(DATA.tables.trips ? records(DATA.tables.trips) : [], (trip) => trip.route);
const LEGS = groupBy(DATA.tables.legs ? records(DATA.tables.legs) : [], (leg) => leg.order);
const REASONS = new Map(records(DATA.tables.unserved).map((row) => [row.order, row]));
const COST_TO_SERVE = records(DATA.tables.recipients);

// Empty unless some depot has a fixed cost or a limit.
const DEPOT_USE = new Map(
  (DATA.tables.depots ? records(DATA.tables.depots) : []).map((use) => [use.depot, use]),
);
const isIdle = (depot) => DEPOT_USE.get(depot.id)?.used === false;

function depotState({ used, max_pallets }) {
  if (used) return "used";
  return max_pallets === 0 ? "closed" : "not used";
}

const MOVES = (DATA.tables.moves ? records(DATA.tables.moves) : []).map((move) => ({
  ...move,
  view: "move",
  path: [depotOf(move.from), depotOf(move.to)],
}));
const MOVE_OF = new Map(MOVES.map((move) => [move.shipment, move]));
const RUN_MOVES = groupBy(MOVES, (move) => move.run);

const RUNS = (DATA.tables.runs ? records(DATA.tables.runs) : []).map((run) => {
  const moves = RUN_MOVES.get(run.run) ?? [];
  const path = [depotOf(run.depot), ...moves.map((move) => move.path[1])];
  const returns = path.at(-1) === path[0];
  const pallets = moves.reduce((most, move) => Math.max(most, move.pallets), 0);
  const title = `Run ${run.run}`;
  return { ...run, view: "run", title, stage: "linehaul", moves, path, returns, pallets };
});

const SHIPMENTS = records(DATA.tables.shipments).map((shipment) => ({
  ...shipment,
  unloaded_pallets: MOVE_OF.get(shipment.shipment)?.unloaded_pallets ?? shipment.pallets,
  view: "shipment",
  title: `Shipment ${shipment.shipment}`,
  stage: "linehaul",
  path: [depotOf(shipment.from), depotOf(shipment.to)],
}));

/** A route's trips, each with its calls and its path. With no table of trips, a route is one. */
function tripsOf(route, calls) {
  const depot = depotOf(route.depot);
  let taken = 0;
  return (TRIPS.get(route.route) ?? [route]).map((trip) => {
    const own = calls.slice(taken, (taken += trip.stops));
    const returns = trip.returns !== false || !own.length;
    const sites = own.map((stop) => recipientOf(stop.recipient));
    return { ...trip, returns, calls: own, path: [depot, ...sites, ...(returns ? [depot] : [])] };
  });
}

const ROUTES = records(DATA.tables.routes).map((route) => {
  const calls = STOPS.get(route.route) ?? [];
  const trips = tripsOf(route, calls);
  const path = trips.flatMap((trip, index) => trip.path.slice(index ? 1 : 0));
  const { returns } = trips.at(-1);
  const title = `Route ${route.route}`;
  return { day: 1, ...route, view: "route", title, stage: "local", calls, trips, returns, path };
});

/** As "3 trips, 7 stops". */
const extentOf = ({ trips, stops }) =>
  (trips.length > 1 ? `${counted(trips.length, "trip")}, ` : "") + counted(stops, "stop");

function laneOf(shipments) {
  const { from, to, vehicle, path } = shipments[0];
  const load = Object.fromEntries(
    MEASURES.map(({ name }) => [name, sum(shipments, (s) => s[name])]),
  );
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
}

const laneKey = (shipment) => JSON.stringify([shipment.from, shipment.to, groupOf(shipment)]);
const lanesOf = (shipments) => [...groupBy(shipments, laneKey).values()].map(laneOf);
const LANES = lanesOf(SHIPMENTS);

/** An order's two sites. One id may name both a depot and a recipient, so its kind decides. */
function endsOf({ kind, origin, destination }) {
  const between = kind === "shop-to-shop";
  return [
    (between || kind === "collection" ? recipientOf : depotOf)(origin),
    (between || kind === "delivery" ? recipientOf : depotOf)(destination),
  ];
}

const ORDER_ROWS = records(DATA.tables.orders);
const CONSIGNED = groupBy(ORDER_ROWS, (order) => order.consignment);

const CONSIGNMENTS = (DATA.tables.consignments ? records(DATA.tables.consignments) : []).map(
  (consignment) => {
    const kind = CONSIGNED.get(consignment.consignment)?.[0].kind ?? "delivery";
    const path = endsOf({ kind, origin: consignment.from, destination: consignment.to });
    return {
      ...consignment,
      view: "consignment",
      title: `Consignment ${consignment.consignment}`,
      stage: "carrier",
      path,
      recipients: path.filter((site) => site.view === "recipient"),
    };
  },
);

const ORDERS = ORDER_ROWS.map((order) => {
  const [start, end] = endsOf(order);
  const legs = LEGS.get(order.order) ?? (order.shipment ? [order] : []); // one leg is the whole
  const hauls = legs.map((leg) => SHIPMENTS[leg.shipment - 1]);
  const local = order.route ? [ROUTES[order.route - 1]] : [];
  const rides = order.kind === "collection" ? [...local, ...hauls] : [...hauls, ...local];
  if (order.consignment) rides.push(CONSIGNMENTS[order.consignment - 1]);
  const recipients = [start, end].filter((site) => site.view === "recipient");
  return { ...order, view: "order", title: order.order, start, end, recipients, legs, rides };
});
const ORDER_BY_ID = new Map(ORDERS.map((order) => [order.order, order]));

/**
 * What the filters leave. A depot's line-haul and consignments are all that leave or reach it.
 * A day, or null for all, has its routes and the line-haul that leaves on it.
 */
function filtered(depot, stage, day) {
  const here = ({ path }) => path.some((site) => site.view === "depot" && site.id === depot);
  const kept = (own, duties) =>
    duties.filter(
      (duty) =>
        (!stage || stage === own) && (!depot || here(duty)) && (day === null || duty.day === day),
    );
  const shipments = kept("linehaul", SHIPMENTS);
  return {
    depot,
    stage,
    day,
    shipments,
    runs: kept("linehaul", RUNS),
    lanes: lanesOf(shipments),
    routes: kept("local", ROUTES),
    consignments: kept("carrier", CONSIGNMENTS),
  };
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
  const text = (order) => `${order.order} ${order.recipients.map(siteLabel).join(" ")}`;
  return exact.length ? exact : ORDERS.filter((order) => folded(text(order)).includes(wanted));
}
