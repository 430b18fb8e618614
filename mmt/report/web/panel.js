// The panel beside the map: lists to pick from, and the details of what is picked.

const ROWS_AT_A_TIME = 100;
const SHORT_LIST = 5;
const DUTY_HEADINGS = {
  shipment: ["Shipment", "Vehicle"],
  run: ["Run", "Vehicle"],
  route: ["Route", "Vehicle"],
  consignment: ["Consignment", "Carrier"],
};

const small = (...children) => element("small", {}, ...children);
const link = (item, text = item.title) =>
  element("button", { type: "button", onclick: () => pick(item) }, text);
const orderLink = (id) => (ORDER_BY_ID.has(id) ? link(ORDER_BY_ID.get(id)) : id);
const commaSeparated = (items) => items.flatMap((item, index) => (index ? [", ", item] : [item]));

function colourTag(group, text) {
  const swatch = element("i", { className: "swatch", style: `background: ${colourOf(group)}` });
  return element("span", {}, swatch, text);
}

const vehicleTag = (duty) => colourTag(groupOf(duty), vehicleName(duty));

/** A table whose columns after the first `textColumns` are figures. Long ones grow on request. */
function table(headings, items, cells, textColumns = 2) {
  const row = (tag, contents) =>
    element(
      "tr",
      {},
      contents.map((cell, i) => element(tag, { className: i < textColumns ? "" : "number" }, cell)),
    );
  const body = element("tbody", {});
  const more = element("button", { type: "button", className: "more", onclick: grow });
  function grow() {
    const next = items.slice(body.rows.length, body.rows.length + ROWS_AT_A_TIME);
    body.append(...next.map((item) => row("td", cells(item))));
    const left = items.length - body.rows.length;
    Object.assign(more, { hidden: !left, textContent: `Show more (${whole(left)} left)` });
  }
  grow();
  return element(
    "div",
    {},
    element("table", {}, element("thead", {}, row("th", headings)), body),
    more,
  );
}

function facts(pairs) {
  const entries = Object.entries(pairs);
  return element(
    "dl",
    {},
    entries.flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, value)]),
  );
}

const remarksOn = (duty) =>
  [
    DATA.several_days && Number.isFinite(duty.day) && `day ${duty.day}`,
    (duty.locked || duty.run_locked) && "locked",
  ].filter(Boolean);

function dutyTable(duties) {
  const where = (duty) =>
    duty.calls || duty.moves
      ? `${shortLabel(duty.path[0])}, ${duty.moves ? runExtent(duty) : extentOf(duty)}`
      : duty.path.map(shortLabel).join(" → ");
  const cells = (duty) => [
    [link(duty), small(where(duty), ...remarksOn(duty).map((remark) => `, ${remark}`))],
    vehicleTag(duty),
    amount(duty.pallets),
    money(duty.cost),
  ];
  return table([...DUTY_HEADINGS[duties[0].view], "Pallets", "Cost"], duties, cells);
}

function orderTable(orders) {
  const way = (order) => small(`${siteLabel(order.start)} → ${siteLabel(order.end)}`);
  const cost = (order) => (order.served ? money(order.cost) : "unserved");
  const cells = (order) => [
    [link(order), way(order)],
    amount(order.pallets),
    amount(order.weight_kg),
    cost(order),
  ];
  return table(["Order", "Pallets", "kg", "Cost"], orders, cells, 1);
}

function pauseFacts({ breaks, rests, vehicle }) {
  const { break_min, rest_min } = VEHICLES.get(vehicle);
  return {
    ...(breaks ? { Breaks: `${counted(breaks, "break")} of ${duration(break_min)}` } : {}),
    ...(rests ? { Rests: `${counted(rests, "rest")} of ${duration(rest_min)}` } : {}),
  };
}

const emissionFacts = ({ co2_kg = null }) =>
  co2_kg === null ? {} : { Emissions: `${amount(co2_kg)} kg CO2e` };

const kmText = ({ km }) => (km === null ? "not known" : `${amount(km)} km`);
const ordersOn = (duty) => duty.orders.map((id) => ORDER_BY_ID.get(id)).filter(Boolean);

function loadFacts(duty) {
  const load = (value, share) =>
    share === null ? amount(value) : `${amount(value)} (${percent(share)} full)`;
  const loads = MEASURES.map(({ name, fill, label }) => [label, load(duty[name], duty[fill])]);
  return Object.fromEntries(loads);
}

/** A route of several trips gives its loads trip by trip, and here only their mean fill. */
function dutyFacts(duty) {
  return {
    ...pauseFacts(duty),
    Vehicle: vehicleTag(duty),
    ...(duty.trips?.length > 1 ? { "Mean fill": fillText(duty) || "–" } : loadFacts(duty)),
    Distance: kmText(duty),
    Cost: money(duty.cost),
    ...emissionFacts(duty),
  };
}

function shipmentDetails(shipment) {
  const [From, To] = shipment.path.map(siteLabel);
  const orders = ordersOn(shipment);
  const { departure = null, arrival } = shipment;
  const times =
    departure === null ? {} : { Times: `leaves ${clock(departure)}, arrives ${clock(arrival)}` };
  const service = shipment.service ? { Service: shipment.service } : {};
  const about = { From, To, ...runLink(shipment), ...service, ...times, ...dutyFacts(shipment) };
  return [facts(about), orderTable(orders)];
}

function rideText(order, route) {
  const trip = route.trips.find(({ calls }) => calls.some((stop) => stop.stop === order.stop));
  const which = route.trips.length > 1 ? ` on trip ${trip.trip}` : "";
  const between = order.recipients.length > 1 && order.pickup_stop;
  const pickup = between ? `picked up at stop ${order.pickup_stop}, put down at ` : "";
  const call = `${pickup}stop ${order.stop} of ${route.stops}, arriving ${clock(order.arrival)}`;
  return `from ${siteLabel(route.path[0])}, leaving ${clock(trip.departure)}${which}; ${call}`;
}

function legText(leg, shipment) {
  const { departure = null, arrival } = shipment;
  const times = departure === null ? "" : `, leaving ${clock(departure)}, arriving ${clock(arrival)}`;
  const dwell = noticeable(leg.dwell_min) ? `, after ${duration(leg.dwell_min)} at the dock` : "";
  const way = shipment.path.map(siteLabel).join(" → ");
  return `${way}${serviceText(shipment)}${dwell}${times}${leg.stays_aboard ? "; stays aboard" : ""}`;
}

/** How an order rides one duty, and its share of that duty's cost. */
function storyAndShare(order, duty) {
  if (duty.view === "consignment") return [consignmentText(duty), order.carrier_cost];
  const leg = order.legs.find(({ shipment }) => shipment === duty.shipment);
  return leg
    ? [legText(leg, duty), leg.linehaul_cost + leg.handling_cost]
    : [rideText(order, duty), order.local_cost];
}

function journeyStep(order, duty) {
  const [story, share] = storyAndShare(order, duty);
  return element(
    "li",
    {},
    link(duty),
    vehicleTag(duty),
    ` ${story}`,
    small(`Share of the cost: ${money(share)}`),
  );
}

/** When one end of a journey happens, and the order's own window for it. */
function timeFacts(term, time = null, from = null, until = null) {
  const limits = [from !== null && `from ${clock(from)}`, until !== null && `by ${clock(until)}`];
  const allowed = limits.filter(Boolean).join(", ");
  const text = [time !== null && clock(time), allowed && `(${allowed})`].filter(Boolean).join(" ");
  return text ? { [term]: text } : {};
}

function orderDetails(order) {
  const place = (site, note) =>
    element("li", {}, element("span", {}, siteLabel(site)), small(note));
  const about = {
    Kind: order.part_of ? `${order.kind}, part of ${order.part_of}` : order.kind,
    Load: loadText(order),
    ...(order.priority ? { Priority: String(order.priority) } : {}),
    ...timeFacts("Pickup", order.pickup, order.ready, order.collect_by),
    ...timeFacts("Handover", order.handover, order.not_before, order.due),
    ...(order.wait_min >= 0.5 ? { "Vehicle waits": duration(order.wait_min) } : {}),
  };
  if (!order.served) {
    const why = REASONS.get(order.order) ?? { proved: false, reason: "the plan leaves it out" };
    const verdict = `Unserved, ${why.proved ? "proved impossible" : "not placed"}: ${why.reason}`;
    const ends = { From: siteLabel(order.start), To: siteLabel(order.end) };
    return [facts({ ...about, ...ends }), element("p", { className: "warn" }, verdict)];
  }
  const rides = order.rides.map((duty) => journeyStep(order, duty));
  const steps = [place(order.start, "Origin"), ...rides, place(order.end, "Destination")];
  const depots = order.depot_cost ? { "Of that, depots": money(order.depot_cost) } : {};
  return [
    facts({ ...about, "Cost to serve": money(order.cost), ...depots, ...emissionFacts(order) }),
    element("h3", {}, "Journey"),
    element("ol", { className: "journey" }, steps),
  ];
}

function recipientDetails(site) {
  const own = COST_TO_SERVE.find((row) => row.kind === "recipient" && row.recipient === site.id);
  const orders = ORDERS.filter((order) => order.recipients.includes(site));
  return [facts({ "Cost to serve": money(own?.cost ?? 0) }), orderTable(orders)];
}

const DETAILS = {
  route: (route) => routeDetails(route),
  run: (run) => runDetails(run),
  shipment: shipmentDetails,
  consignment: (consignment) => consignmentDetails(consignment),
  order: orderDetails,
  lane: (lane) => [facts({ Load: loadText(lane) }), dutyTable(lane.shipments)],
  recipient: recipientDetails,
};

function details(item) {
  const title = item.view === "order" ? `Order ${item.title}` : (item.title ?? siteLabel(item));
  const back = element("button", { type: "button", id: "back", onclick: unpick }, "← Back");
  const lock = item.locked || item.run_locked ? " (locked)" : "";
  return [back, element("h2", {}, title + lock), ...DETAILS[item.view](item)];
}

function matches(orders) {
  const heading = element("h2", {}, `${counted(orders.length, "order")} found`);
  return orders.length ? [heading, orderTable(orders)] : [heading];
}

function overview({ runs, routes, shipments, consignments }) {
  const list = (duties, noun, open) =>
    duties.length
      ? [
          element(
            "details",
            { open },
            element("summary", {}, counted(duties.length, noun)),
            dutyTable(duties),
          ),
        ]
      : [];
  const lists = [
    ...list(runs, "run", true),
    ...list(shipments, "shipment", !runs.length && (!routes.length || shipments.length <= SHORT_LIST)),
    ...list(consignments, "consignment", !routes.length || consignments.length <= SHORT_LIST),
    ...list(routes, "route", true),
  ];
  return lists.length ? lists : [element("p", { className: "muted" }, "No vehicles run here.")];
}

function drawPanel(shown, picked, found) {
  byId("panel").replaceChildren(
    ...(picked ? details(picked) : found ? matches(found) : overview(shown)),
  );
  byId("panel").scrollTop = 0;
}
