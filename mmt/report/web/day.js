// A vehicle's day as spells of driving, waiting, service, breaks, rests and reloads.

const SHORTEST_SPELL = 0.01; // minutes; the page's times are rounded
const MOST_PAUSES_DRAWN = 100; // on one leg. A very long one can have millions.

/** Follows a vehicle from its departure. Each call takes the day on to a later time. */
class Day {
  spells = [];
  #driven = 0; // since the last break or rest
  #awake = 0; // the driving since the last rest

  constructor(duty) {
    this.now = duty.departure;
    this.vehicle = VEHICLES.get(duty.vehicle);
  }

  spend(activity, until, note = "") {
    if (until - this.now > SHORTEST_SPELL)
      this.spells.push({ activity, from: this.now, until, note });
    this.now = until;
  }

  /** A leg of a route. The plan says when its first break starts, and the others follow evenly. */
  driveOnRoute(until, breaks, firstBreak, note) {
    const { route_spell_min, break_min } = this.vehicle;
    if (breaks > MOST_PAUSES_DRAWN)
      return this.spend("Driving", until, `${note}, with ${whole(breaks)} breaks`);
    for (let taken = 0; taken < breaks; taken++) {
      this.spend("Driving", firstBreak + taken * (route_spell_min + break_min), note);
      this.takeBreak();
    }
    this.spend("Driving", until, note);
  }

  takeBreak(note = "") {
    this.spend("Break", this.now + this.vehicle.break_min, note);
  }

  /** A line-haul leg. Each break or rest falls where the driving reaches its limit. */
  drive(until, breaks, note, rests = 0, activity = "Driving") {
    const { break_after_min = Infinity, break_min = 0 } = this.vehicle;
    const { rest_after_min = Infinity, rest_min = 0 } = this.vehicle;
    if (breaks + rests > MOST_PAUSES_DRAWN) {
      const driving = until - this.now - breaks * break_min - rests * rest_min;
      this.#awake += driving - (rests && rests * rest_after_min);
      this.#driven = this.#awake % break_after_min;
      const nights = rests ? ` and ${counted(rests, "rest")}` : "";
      this.spend(activity, until, `${note}, with ${whole(breaks)} breaks${nights}`);
      return;
    }
    while (breaks + rests > 0) {
      const [toBreak, toRest] = [break_after_min - this.#driven, rest_after_min - this.#awake];
      const resting = rests > 0 && (!breaks || toRest <= toBreak + SHORTEST_SPELL);
      this.#roll(this.now + (resting ? toRest : toBreak), activity, note);
      this.spend(resting ? "Rest" : "Break", this.now + (resting ? rest_min : break_min));
      this.#driven = 0;
      if (resting) [this.#awake, rests] = [0, rests - 1];
      else breaks--;
    }
    this.#roll(until, activity, note);
  }

  #roll(until, activity, note) {
    this.#driven += until - this.now;
    this.#awake += until - this.now;
    this.spend(activity, until, note);
  }
}

function followTrip(day, trip) {
  const depot = siteLabel(trip.path[0]);
  if (trip.break_before_reload) day.takeBreak(`at ${depot}`);
  day.spend("Reload", day.now + (trip.reload_min ?? 0), `at ${depot}`);
  day.spend("Waiting", trip.departure, `for goods at ${depot}`);
  for (const stop of trip.calls) {
    const site = siteLabel(recipientOf(stop.recipient));
    day.driveOnRoute(stop.arrival, roadBreaks(stop), stop.first_break, `to ${site}`);
    if (stop.break_on_arrival) day.takeBreak(`at ${site}`);
    day.spend("Waiting", stop.start, `at ${site}`);
    if (stop.late_min) day.spend("Late service", stop.end, `at ${site}, ${lateText(stop)}`);
    else day.spend("Service", stop.end, `at ${site}`);
  }
  day.driveOnRoute(trip.return, homewardBreaks(trip), trip.first_break_home, `to ${depot}`);
}

function followMove(day, move) {
  const [from, to] = move.path.map(siteLabel);
  const leaves = day.now + move.stand_min;
  day.spend("Reload", day.now + Math.min(day.vehicle.reload_min, move.stand_min), `at ${from}`);
  day.spend("Waiting", leaves, `for goods at ${from}`);
  const activity = move.shipment ? "Driving" : "Empty";
  day.drive(leaves + move.minutes, move.breaks ?? 0, `to ${to}`, move.rests ?? 0, activity);
}

/** A run with no clock starts at 00:00. One whose first moves have no time ends on time. */
function placedInTime(run) {
  const minutes = sum(run.moves, (move) => move.stand_min + move.minutes);
  const end = run.return ?? minutes;
  return { ...run, departure: end - minutes, return: end, picks: run };
}

function spellsOf(duty) {
  const day = new Day(duty);
  if (duty.trips) for (const trip of duty.trips) followTrip(day, trip);
  else if (duty.moves) for (const move of duty.moves) followMove(day, move);
  else {
    const note = `to ${siteLabel(duty.path[1])}${serviceText(duty)}`;
    day.drive(duty.arrival, duty.breaks ?? 0, note, duty.rests ?? 0);
  }
  return day.spells;
}
