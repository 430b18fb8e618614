// The chart of how full each shipment and each trip is.

const MEASURE_ROW_PIXELS = 44;

/** Each shipment and trip that has some limit, with the duty that a click on it picks. */
function loadingsOf({ shipments, routes }) {
  const trips = (route) =>
    route.trips.map((trip) => {
      const title = route.trips.length > 1 ? `${route.title}, trip ${trip.trip}` : route.title;
      return { ...trip, title, duty: route };
    });
  return [...shipments.map((duty) => ({ ...duty, duty })), ...routes.flatMap(trips)].filter(
    (loading) => MEASURES.some(({ fill }) => loading[fill] !== null),
  );
}

function fillAxis(text, marks, coordinate) {
  const most = marks.reduce((high, mark) => Math.max(high, mark[coordinate]), 1);
  return { title: { text, standoff: 8 }, tickformat: ".0%", range: [-0.03, most + 0.05] };
}

function palletsAgainstWeight(loadings) {
  const marks = loadings.map((each) => ({
    ...each,
    x: each.pallet_fill ?? 0,
    y: each.weight_fill ?? 0,
  }));
  return [marks, { xaxis: fillAxis("Pallets", marks, "x"), yaxis: fillAxis("Weight", marks, "y") }];
}

/** Marks are spread up and down within their row, so that equal fills do not hide each other. */
function rowForEachMeasure(loadings) {
  const spread = (index) => 0.6 * (((0.5 + index * 0.618) % 1) - 0.5);
  const marks = MEASURES.flatMap(({ fill }, row) =>
    loadings.map((each, index) => ({ ...each, x: each[fill], y: row + spread(index) })),
  ).filter((mark) => mark.x !== null);
  const yaxis = {
    tickvals: [...MEASURES.keys()],
    ticktext: MEASURES.map(({ label }) => `${plain(clipped(label))} `),
    range: [MEASURES.length - 0.5, -0.5],
  };
  const height = Math.max(300, 90 + MEASURE_ROW_PIXELS * MEASURES.length);
  byId("fill").style.height = `${height}px`;
  return [marks, { xaxis: fillAxis("Fill", marks, "x"), yaxis, height }];
}

function drawFill(shown) {
  const loadings = loadingsOf(shown);
  if (!reveal("fill", loadings.length)) return;
  const arrange = FURTHER_MEASURES.length ? rowForEachMeasure : palletsAgainstWeight;
  const [marks, layout] = arrange(loadings);
  const traces = tracesByVehicle(marks, (group, color) => ({
    mode: "markers",
    x: group.map((mark) => mark.x),
    y: group.map((mark) => mark.y),
    marker: {
      color,
      opacity: 0.65,
      size: marks.length > 300 ? 5 : 9,
      symbol: group.map((mark) => (mark.calls ? "circle" : "square")),
    },
    hovertext: group.map((mark) => dutyTooltip(mark, fillText(mark))),
    picks: group.map((mark) => mark.duty),
  }));
  return plotPickable("fill", traces, { showlegend: true, ...layout });
}
