// What arrives at each depot and what leaves it, in order of time.

const DOCK_EVENTS = DATA.tables.docks ? records(DATA.tables.docks) : [];

function dockCells(event) {
  const duty = event.shipment ? SHIPMENTS[event.shipment - 1] : ROUTES[event.route - 1];
  const arrives = event.event === "arrival";
  const far = event.shipment && shortLabel(depotOf(event.from ?? event.to));
  const way = far ? ` ${arrives ? "from" : "for"} ${far}` : "";
  const detail = duty.trips?.length > 1 ? `, trip ${event.trip}` : serviceText(event);
  return [
    shortLabel(depotOf(event.depot)),
    clock(event.time),
    `${arrives ? "Arrives" : "Leaves"}${way}`,
    [link(duty), detail],
    vehicleTag(duty),
    whole(event.order_count),
    [
      amount(event.pallets),
      event.crossdock_pallets ? small(`${amount(event.crossdock_pallets)} cross-docked`) : null,
    ],
    amount(event.weight_kg),
  ];
}

function drawDocks({ depot, stage, day }) {
  const events = DOCK_EVENTS.filter(
    (event) =>
      (day === null || (event.time !== null && dayAt(event.time) === day)) &&
      (!depot || event.depot === depot) &&
      (!stage || stage === (event.shipment ? "linehaul" : "local")),
  );
  if (!reveal("docks", events.length)) return;
  const headings = ["Depot", "Time", "Event", "By", "Vehicle", "Orders", "Pallets", "kg"];
  byId("docks").replaceChildren(table(headings, events, dockCells, 5));
}
