// What the map and the panel show of a run: its moves, loaded or empty, and the stands between.

const runLink = (shipment) => (shipment.run ? { Run: link(RUNS[shipment.run - 1]) } : {});
const runExtent = (run) => `${counted(run.shipments.length, "shipment")}, ${whole(run.km)} km`;

function emptyTraces(runs, opacity) {
  const moves = runs.flatMap((run) => run.moves.filter((move) => !move.shipment));
  const tooltip = (move) => [`Run ${move.run}, ${move.vehicle}`, `empty for ${whole(move.km)} km`];
  const marker = { size: 4, opacity: 0 };
  return [
    ...[...groupBy(moves, groupOf).values()].map((own) => lines("empty", own, 1.5, opacity, "dash")),
    marks("empty handles", moves, (move) => arc(move)[6], tooltip, {
      marker,
      picks: moves.map((move) => RUNS[move.run - 1]),
    }),
  ];
}

/** Its moves, each with its number halfway along. */
function pickedRunTraces({ moves }) {
  const marker = { size: 18, color: "#fff", line: { color: INK, width: 1.5 } };
  const text = moves.map((move) => String(move.move));
  return [
    ...moves.map((move) => lines("picked", [move], 4, 1, move.shipment ? "solid" : "dot")),
    {
      name: "moves",
      ...coordinates(moves.map((move) => arc(move)[6])),
      mode: "markers+text",
      text,
      textfont: { size: 10 },
      marker,
      hoverinfo: "skip",
    },
  ];
}

function moveCells(move) {
  const { departure = null, arrival } = move;
  const pauses = [
    noticeable(move.stand_min) && `after a stand of ${duration(move.stand_min)}`,
    move.breaks && counted(move.breaks, "break"),
    move.rests && counted(move.rests, "rest"),
  ];
  const handled = `: loads ${amount(move.loaded_pallets)}, unloads ${amount(move.unloaded_pallets)}`;
  return [
    [
      `${move.move}. ${move.path.map(shortLabel).join(" → ")}`,
      move.shipment ? small(link(SHIPMENTS[move.shipment - 1]), handled) : small("empty"),
      small(pauses.filter(Boolean).join(", ")),
    ],
    departure === null ? duration(move.minutes) : [clock(departure), small(`to ${clock(arrival)}`)],
    amount(move.pallets),
    whole(move.km),
  ];
}

function runDetails(run) {
  const { departure = null } = run;
  return [
    facts({
      Depot: siteLabel(run.path[0]),
      Vehicle: vehicleTag(run),
      ...(departure === null ? {} : { Times: hoursText(run) }),
      ...(run.paid_min === null ? {} : { "Paid time": duration(run.paid_min) }),
      ...(noticeable(run.waiting_min) ? { Waiting: duration(run.waiting_min) } : {}),
      ...pauseFacts(run),
      Distance: `${kmText(run)}, ${amount(run.empty_km)} of them empty`,
      Cost: money(run.cost),
      ...emissionFacts(run),
    }),
    table(["Move", "Time", "Pallets", "km"], run.moves, moveCells, 1),
  ];
}
