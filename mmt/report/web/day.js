// A vehicle's day as spells of driving, waiting, service, breaks and reloads.

const SHORTEST_SPELL = 0.01; // minutes; the page's times are rounded
const MOST_BREAKS_DRAWN = 100; // on one leg. A very long one can have millions.

/** Follows a vehicle from its departure. Each call takes the day on to a later time. */
class Day {
  spells = [];
  #driven = 0; // since the last break

  constructor(duty) {
    this.now = duty.departure;
    this.vehicle = VEHICLES.get(duty.vehicle);
  }

  spend(activity, until, note = "") {
    if (until - this.now > SHORTEST_SPELL)
      this.spells.push({ activity, from: this.now, until, note });
    this.now = until;
  }

  /** A leg. Each of its breaks falls where the driving since the last one reaches the limit. */
  drive(until, breaks, note) {
    if (breaks > MOST_BREAKS_DRAWN) {
      const cycle = this.vehicle.break_after_min + this.vehicle.break_min;
      this.#driven += until - this.now - breaks * cycle;
      this.spend("Driving", until, `${note}, with ${whole(breaks)} breaks`);
      return;
    }
    for (let taken = 0; taken < breaks; taken++) {
      this.spend("Driving", this.now + this.vehicle.break_after_min - this.#driven, note);
      this.spend("Break", this.now + this.vehicle.break_min);
      this.#driven = 0;
    }
    this.#driven += until - this.now;
    this.spend("Driving", until, note);
  }
}

function followTrip(day, trip) {
  const depot = siteLabel(trip.path[0]);
  day.spend("Reload", day.now + (trip.reload_min ?? 0), `at ${depot}`);
  day.spend("Waiting", trip.departure, `for goods at ${depot}`);
  for (const stop of trip.calls) {
    const site = siteLabel(recipientOf(stop.recipient));
    day.drive(stop.arrival, stop.leg_breaks ?? 0, `to ${site}`);
    day.spend("Waiting", stop.start, `at ${site}`);
    day.spend("Service", stop.end, `at ${site}`);
  }
  const homeward = (trip.breaks ?? 0) - sum(trip.calls, (stop) => stop.leg_breaks ?? 0);
  day.drive(trip.return, homeward, `to ${depot}`);
}

function spellsOf(duty) {
  const day = new Day(duty);
  if (duty.trips) for (const trip of duty.trips) followTrip(day, trip);
  else day.drive(duty.arrival, duty.breaks ?? 0, `to ${siteLabel(duty.path[1])}${serviceText(duty)}`);
  return day.spells;
}
