// The timeline of routes, a page at a time.

const ROUTES_A_PAGE = 25;
const TICK_MINUTES = [5, 15, 30, 60, 120, 240, 360];
const HALF_A_DAY = 720;

/** Clock times that span all the routes, so that the scale holds from page to page. */
function timeAxis(routes) {
  const first = routes.reduce((time, route) => Math.min(time, route.departure), Infinity);
  const last = routes.reduce((time, route) => Math.max(time, route.return), first + 1);
  const least = (last - first) / Math.max(byId("timeline").clientWidth / 100, 1);
  const step =
    TICK_MINUTES.find((each) => each >= least) ?? HALF_A_DAY * Math.ceil(least / HALF_A_DAY);
  const start = Math.floor(first / step) * step;
  const tickvals = Array.from(
    { length: Math.ceil((last - start) / step) + 1 },
    (_, index) => start + index * step,
  );
  return { tickvals, ticktext: tickvals.map(clock), range: [start, last + step / 10] };
}

function routeBars(routes) {
  const hours = (route) =>
    `${siteLabel(route.path[0])}, ${clock(route.departure)} to ${clock(route.return)}`;
  return tracesByVehicle(routes, (group, color) => ({
    type: "bar",
    orientation: "h",
    y: group.map((route) => routes.indexOf(route)),
    base: group.map((route) => route.departure),
    x: group.map((route) => route.return - route.departure),
    width: 0.6,
    marker: { color },
    hovertext: group.map((route) => dutyTooltip(route, hours(route))),
    picks: group,
  }));
}

function arrivalTicks(routes) {
  const x = routes.flatMap((route) => route.calls.map((stop) => stop.arrival));
  const y = routes.flatMap((route, index) => route.calls.map(() => index));
  const marker = { symbol: "line-ns", size: 9, line: { color: "#fff", width: 1.5 } };
  return { x, y, mode: "markers", marker, hoverinfo: "skip", showlegend: false };
}

function drawPager(shown, first, count) {
  const end = Math.min(first + ROUTES_A_PAGE, count);
  const turn = (text, to, disabled) =>
    element("button", { disabled, onclick: () => drawTimeline(shown, to) }, text);
  byId("pager").hidden = count <= ROUTES_A_PAGE;
  byId("pager").replaceChildren(
    turn("← Previous", first - ROUTES_A_PAGE, first === 0),
    `${whole(first + 1)} to ${whole(end)} of ${whole(count)}`,
    turn("Next →", end, end === count),
  );
}

function drawTimeline(shown, first = 0) {
  const timed = shown.routes.filter((route) => route.departure !== null);
  if (!reveal("timeline", timed.length)) return;
  const routes = timed.slice(first, first + ROUTES_A_PAGE);
  const rows = Math.min(timed.length, ROUTES_A_PAGE);
  const labels = {
    tickvals: [...routes.keys()],
    ticktext: routes.map((route) => `${route.title} `),
  };
  const yaxis = { ...labels, range: [rows - 0.4, -0.6], showgrid: false };
  const layout = {
    height: 70 + 20 * rows,
    barmode: "overlay",
    showlegend: true,
    xaxis: timeAxis(timed),
    yaxis,
  };
  byId("timeline").style.height = `${layout.height}px`;
  drawPager(shown, first, timed.length);
  return plotPickable("timeline", [...routeBars(routes), arrivalTicks(routes)], layout);
}
