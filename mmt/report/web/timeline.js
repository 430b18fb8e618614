// The timeline: a row for each route, run, and other shipment that has times, a page at a time.

const ROWS_A_PAGE = 25;
const TICK_MINUTES = [5, 15, 30, 60, 120, 240, 360];
const HALF_A_DAY = DAY / 2;
const ACTIVITIES = {
  Driving: "#1f6fb5",
  Empty: "#9cc3e6",
  Waiting: "#c9d1da",
  Service: "#1b9e77",
  "Late service": "#c62828",
  Break: "#e08214",
  Rest: "#2b2f45",
  Reload: "#8e5bb5",
};

/** Clock times that span these rows. */
function timeAxis(duties) {
  const first = duties.reduce((time, duty) => Math.min(time, duty.departure), Infinity);
  const last = duties.reduce(
    (time, duty) => Math.max(time, duty.return ?? duty.arrival),
    first + 1,
  );
  const least = (last - first) / Math.max(byId("timeline").clientWidth / 100, 1);
  const step =
    TICK_MINUTES.find((each) => each >= least) ?? HALF_A_DAY * Math.ceil(least / HALF_A_DAY);
  const start = Math.floor(first / step) * step;
  const tickvals = Array.from(
    { length: Math.ceil((last - start) / step) + 1 },
    (_, index) => start + index * step,
  );
  const ticktext = tickvals.map((time) => clock(time).replace(" day", "<br>day"));
  return { tickvals, ticktext, range: [start, last + step / 10] };
}

function activityBars(duties) {
  const spells = duties.flatMap((duty, row) =>
    spellsOf(duty).map((each) => ({ ...each, duty, row })),
  );
  const groups = groupBy(spells, (spell) => spell.activity);
  const tooltip = ({ duty, activity, note, from, until }) =>
    dutyTooltip(duty, `${activity} ${note}`, `${clock(from)} to ${clock(until)}`);
  const bars = (name, group) => ({
    name,
    type: "bar",
    orientation: "h",
    y: group.map((spell) => spell.row),
    base: group.map((spell) => spell.from),
    x: group.map((spell) => spell.until - spell.from),
    width: 0.6,
    marker: { color: ACTIVITIES[name] },
    hoverinfo: "text",
    hovertext: group.map(tooltip),
    picks: group.map((spell) => spell.duty.picks ?? spell.duty),
  });
  return Object.keys(ACTIVITIES)
    .filter((name) => groups.has(name))
    .map((name) => bars(name, groups.get(name)));
}

/** A line under the hours of a route that are overtime. */
function overtimeLines(duties) {
  const rows = [...duties.keys()].filter((row) => duties[row].overtime_min);
  const ends = (route) => [route.return - route.overtime_min, route.return, null];
  const x = rows.flatMap((row) => ends(duties[row]));
  const y = rows.flatMap((row) => [row + 0.42, row + 0.42, null]);
  const line = { color: "#111", width: 2.5 };
  return rows.length ? [{ name: "Overtime", x, y, mode: "lines", line, hoverinfo: "skip" }] : [];
}

function arrivalTicks(duties) {
  const x = duties.flatMap(({ calls = [] }) => calls.map((stop) => stop.arrival));
  const y = duties.flatMap(({ calls = [] }, index) => calls.map(() => index));
  const marker = { symbol: "line-ns", size: 9, line: { color: "#fff", width: 1.5 } };
  return { x, y, mode: "markers", marker, hoverinfo: "skip", showlegend: false };
}

function drawPager(shown, first, count) {
  const end = Math.min(first + ROWS_A_PAGE, count);
  const turn = (text, to, disabled) =>
    element("button", { disabled, onclick: () => drawTimeline(shown, to) }, text);
  byId("pager").hidden = count <= ROWS_A_PAGE;
  byId("pager").replaceChildren(
    turn("← Previous", first - ROWS_A_PAGE, first === 0),
    `${whole(first + 1)} to ${whole(end)} of ${whole(count)}`,
    turn("Next →", end, end === count),
  );
}

/** Day by day. Where there are connections, shipments come first, as the freight moves. */
function timedDuties(shown) {
  const runs = shown.runs.filter((run) => run.moves.length).map(placedInTime);
  const hauls = [...runs, ...shown.shipments.filter((each) => !MOVE_OF.has(each.shipment))];
  const [routes, shipments] = [shown.routes, hauls].map((duties) =>
    duties.filter((duty) => Number.isFinite(duty.departure)),
  );
  if (LEGS.size) shipments.sort((a, b) => a.departure - b.departure);
  const rows = LEGS.size ? [...shipments, ...routes] : [...routes, ...shipments];
  return DATA.several_days ? rows.sort((a, b) => (a.day ?? 1) - (b.day ?? 1)) : rows;
}

function rowLabel(duty) {
  const ends = duty.calls || duty.moves ? duty.path.slice(0, 1) : duty.path;
  const where = ends.map((site) => clipped(shortLabel(site), 12)).join(" → ");
  const lock = duty.locked ? ["locked"] : [];
  return [duty.title, clipped(duty.vehicle), ...(LEGS.size ? [where] : []), ...lock].join(", ");
}

function drawTimeline(shown, first = 0) {
  const timed = timedDuties(shown);
  if (!reveal("timeline", timed.length)) return;
  const duties = timed.slice(first, first + ROWS_A_PAGE);
  const rows = Math.min(timed.length, ROWS_A_PAGE);
  const narrow = byId("timeline").clientWidth < 600;
  const labels = {
    tickvals: [...duties.keys()],
    ticktext: duties.map((duty) => `${narrow ? duty.title : plain(rowLabel(duty))} `),
  };
  const yaxis = { ...labels, range: [rows - 0.4, -0.6], showgrid: false };
  const layout = {
    height: 70 + 20 * rows,
    barmode: "overlay",
    showlegend: true,
    // One scale holds from page to page, unless it would have to span several days.
    xaxis: timeAxis(DATA.several_days ? duties : timed),
    yaxis,
  };
  byId("timeline").style.height = `${layout.height}px`;
  drawPager(shown, first, timed.length);
  const traces = [...activityBars(duties), ...overtimeLines(duties), arrivalTicks(duties)];
  return plotPickable("timeline", traces, layout);
}
