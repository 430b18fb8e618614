// What the panel shows of a route: its day, trip by trip and stop by stop.

const noticeable = (minutes) => minutes >= 0.5;
const hoursText = (trip) =>
  `leaves ${clockOn(trip.day, trip.departure)}, ` +
  `${trip.returns ? "back" : "ends"} ${clockOn(trip.day, trip.return)}`;
const lateText = (stop) => `${duration(Math.max(stop.late_min, 1))} late`;
const roadBreaks = (stop) => (stop.leg_breaks ?? 0) - (stop.break_on_arrival ? 1 : 0);
const homewardBreaks = (trip) =>
  (trip.breaks ?? 0) -
  sum(trip.calls, (stop) => stop.leg_breaks ?? 0) -
  (trip.break_before_reload ? 1 : 0);
const waitAt = (stop) => stop.wait_min ?? stop.start - stop.arrival;

function stopCells(stop) {
  const order = (id) =>
    element("span", {}, orderLink(id), stop.picked_up?.includes(id) ? " (pick up)" : null);
  const further = FURTHER_MEASURES.filter(({ name }) => stop[`on_board_${name}`]).map(
    ({ name }) => `${measured(stop[`on_board_${name}`])} ${name}`,
  );
  return [
    [
      `${stop.stop}. ${siteLabel(recipientOf(stop.recipient))}`,
      small(commaSeparated(stop.orders.map(order))),
      further.length ? small(`On board: ${further.join(", ")}`) : null,
    ],
    [
      clockOn(stop.day, stop.arrival),
      roadBreaks(stop) ? small(`after ${counted(roadBreaks(stop), "break")}`) : null,
      stop.break_on_arrival ? small("then a break") : null,
      noticeable(waitAt(stop)) ? small(`waits to ${clockOn(stop.day, stop.start)}`) : null,
      stop.late_min ? element("small", { className: "bad" }, lateText(stop)) : null,
    ],
    amount(stop.on_board_pallets),
    amount(stop.on_board_kg),
  ];
}

function tripHeading(trip) {
  const figures = [`${amount(trip.km)} km`, loadText(trip)].join(", ");
  return element(
    "div",
    { className: "trip" },
    element("h3", {}, `Trip ${trip.trip}: ${hoursText(trip)}`),
    small(figures),
    small(fillText(trip)),
  );
}

function reloadNote(trip, before) {
  const rest = trip.break_before_reload ? VEHICLES.get(trip.vehicle).break_min : 0;
  const wait = trip.departure - before.return - rest - trip.reload_min;
  const verb = rest ? "Takes a break, and reloads" : "Reloads";
  const waiting = noticeable(wait) ? `, then waits ${duration(wait)} for goods` : "";
  return small(`${verb} for ${duration(trip.reload_min)}${waiting}.`);
}

function tripDetails(trip, index, trips) {
  const homeward = homewardBreaks(trip);
  return [
    index && trip.departure !== null ? reloadNote(trip, trips[index - 1]) : null,
    trips.length > 1 ? tripHeading(trip) : null,
    table(["Stop", "Arrives", "Pallets", "kg"], trip.calls, stopCells, 1),
    homeward > 0 ? small(`${counted(homeward, "break")} on the way back.`) : null,
    trip.returns ? null : small("The day ends here, with no way back."),
  ].filter(Boolean);
}

function routeDetails(route) {
  const reloads = route.trips.length - 1;
  const late = sum(route.calls, (stop) => stop.late_min ?? 0);
  const costing = (minutes, cost) => `${duration(minutes)}, which costs ${money(cost)}`;
  const waiting = route.waiting_min ?? sum(route.calls, waitAt);
  return [
    facts({
      Depot: siteLabel(route.path[0]),
      ...(DATA.several_days ? { Day: String(route.day) } : {}),
      Times: hoursText(route),
      ...(route.duty_min ? { Hours: duration(route.duty_min) } : {}),
      ...(route.overtime_min ? { Overtime: costing(route.overtime_min, route.overtime_cost) } : {}),
      ...(late ? { Late: costing(late, route.late_cost) } : {}),
      ...(reloads ? { Trips: `${reloads + 1}, with ${counted(reloads, "reload")}` } : {}),
      ...(noticeable(waiting) ? { Waiting: duration(waiting) } : {}),
      ...dutyFacts(route),
    }),
    ...route.trips.flatMap(tripDetails),
    small("A stop's pallets and kg are those on board on leaving it."),
  ];
}
