// What the panel shows of a route: its day, trip by trip and stop by stop.

const noticeable = (minutes) => minutes >= 0.5;
const hoursText = (trip) =>
  `leaves ${clock(trip.departure)}, ${trip.returns ? "back" : "ends"} ${clock(trip.return)}`;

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
      clock(stop.arrival),
      stop.leg_breaks ? small(`after ${counted(stop.leg_breaks, "break")}`) : null,
      noticeable(stop.start - stop.arrival) ? small(`waits to ${clock(stop.start)}`) : null,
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
  const wait = trip.departure - before.return - trip.reload_min;
  const waiting = noticeable(wait) ? `, then waits ${duration(wait)} for goods` : "";
  return small(`Reloads for ${duration(trip.reload_min)}${waiting}.`);
}

function tripDetails(trip, index, trips) {
  const homeward = trip.breaks - sum(trip.calls, (stop) => stop.leg_breaks);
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
  const waiting = route.waiting_min ?? sum(route.calls, (stop) => stop.start - stop.arrival);
  return [
    facts({
      Depot: siteLabel(route.path[0]),
      Times: hoursText(route),
      ...(reloads ? { Trips: `${reloads + 1}, with ${counted(reloads, "reload")}` } : {}),
      ...(noticeable(waiting) ? { Waiting: duration(waiting) } : {}),
      ...dutyFacts(route),
    }),
    ...route.trips.flatMap(tripDetails),
    small("A stop's pallets and kg are those on board on leaving it."),
  ];
}
