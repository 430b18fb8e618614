// The table of days: each one's work, lateness and overtime, and the spread of the drivers' hours.

const DAYS = DATA.tables.days ? records(DATA.tables.days) : [];
const LONGEST_DUTY = DAYS.reduce((most, day) => Math.max(most, day.longest_duty_min), 1);

function dayButton({ day, weekday, date }) {
  const name = date ? `Day ${day}, ${weekday} ${date}` : `Day ${day}`;
  function choose() {
    byId("day").value = byId("day").value === String(day) ? "" : day;
    applyFilters();
  }
  return DATA.several_days ? element("button", { type: "button", onclick: choose }, name) : name;
}

function hoursSpread({ day }) {
  const dot = (route) =>
    element("i", {
      className: route.overtime_min ? "overtime" : "",
      style: `left: ${(100 * route.duty_min) / LONGEST_DUTY}%`,
      title: `${route.title}: ${duration(route.duty_min)}`,
    });
  const routes = ROUTES.filter((route) => route.day === day && route.duty_min !== null);
  return element("div", { className: "spread" }, routes.map(dot));
}

const charged = (minutes, cost) => (minutes ? [duration(minutes), small(money(cost))] : "–");

function drawDays() {
  if (!reveal("days", DAYS.length)) return;
  const has = (column) => column in DAYS[0];
  const columns = [
    ["Day", dayButton],
    [`Drivers' hours${has("overtime_min") ? ", red with overtime" : ""}`, hoursSpread],
    ["Shortest", (day) => orDash(duration, day.shortest_duty_min)],
    ["Mean", (day) => orDash(duration, day.mean_duty_min)],
    ["Longest", (day) => orDash(duration, day.longest_duty_min)],
    has("shipments") && ["Shipments", (day) => whole(day.shipments)],
    ["Routes", (day) => whole(day.routes)],
    ["Stops", (day) => whole(day.stops)],
    has("late_min") && ["Late", (day) => charged(day.late_min, day.late_cost)],
    has("overtime_min") && ["Overtime", (day) => charged(day.overtime_min, day.overtime_cost)],
    ["Routes' cost", (day) => money(day.local_cost)],
  ].filter(Boolean);
  const headings = columns.map(([heading]) => heading);
  const cells = (day) => columns.map(([, cell]) => cell(day));
  byId("days").replaceChildren(table(headings, DAYS, cells));
}
