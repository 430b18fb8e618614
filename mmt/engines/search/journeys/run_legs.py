"""Extends a label by the vehicles that work in runs: on calls that they make, or on new ones."""

from mmt.engines.search.control import NONE, SLACK, below, uniform
from mmt.engines.search.jit import Records, kernel, noinline
from mmt.engines.search.journeys import labels, prices, runs
from mmt.engines.search.journeys.labels import Request, Step
from mmt.engines.search.journeys.parameters import RUNS_SCANNED, SMALL
from mmt.engines.search.journeys.state import Journeys, first_call
from mmt.engines.search.vectors import minus, plus, read


@noinline
def extend(s: Journeys, at: int, request: Request) -> None:
    """Tries a new run to the end, the runs in use, and new runs to the cross-docks."""
    now = s.now[0]
    _try_new_runs(s, at, request.end, request)
    many = now.in_use > RUNS_SCANNED  # Then those that this round has changed come first.
    changed, first = now.touched_runs * many, below(s.control, now.in_use)
    for turn in range(changed + min(now.in_use, RUNS_SCANNED)):
        run = s.touched_runs[turn] if turn < changed else s.slots[(first + turn) % now.in_use]
        own = s.run[run]
        if own.riders and own.pool != NONE and not own.locked and not _has_ridden(s, at, run):
            _try_run(s, at, run, request)
    for depot in range(len(s.depot) if s.label[at].legs + 1 < now.max_legs else 0):
        if depot != request.end:
            _try_new_runs(s, at, depot, request)


@kernel
def _has_ridden(s: Journeys, label: int, run: int) -> bool:
    while s.label[label].legs and s.label[label].run != run:
        label = s.label[label].parent
    return bool(s.label[label].legs)


@noinline
def _try_new_runs(s: Journeys, at: int, depot: int, request: Request) -> None:
    """One of each type, from the home with a spare vehicle that has least far to drive empty."""
    origin = s.label[at].depot
    if labels.terms_at(s, at, depot, request)[1] <= 0:
        return
    for kind in range(len(s.run_type)):
        terms, ways, best, least = s.run_type[kind], s.way[kind], NONE, 1e7
        if ways[origin, depot].via == NONE:
            continue
        for pool in range(terms.first_pool, terms.end_pool):
            home = s.pool[pool].home
            empty = ways[home, origin].km + terms.comes_home * ways[depot, home].km
            if s.spare[pool] > 0 and empty < least and uniform(s.control) > s.now[0].blink:
                best, least = pool, empty
        if best != NONE:
            share = prices.share_of_a_new_run(s, origin, depot)
            driving = terms.fixed + terms.per_km * least
            if ways[origin, depot].lane != NONE:
                driving += ways[origin, depot].cost
            _try(s, at, depot, Step(NONE, NONE, best, 0, 0, 0.0), share * driving, request)
            if ways[origin, depot].shortcut != ways[origin, depot].via:
                _try(s, at, depot, Step(NONE, NONE, best, 1, 1, 0.0), 0.0, request)


@kernel
def _try_run(s: Journeys, at: int, run: int, request: Request) -> None:
    """Each place to board, with each later place to alight for as long as the vehicle has room."""
    own, first, origin = s.run[run], first_call(s, run), s.label[at].depot
    pool = s.pool[own.pool]
    terms, ways, places = s.run_type[pool.type], s.way[pool.type], 2 * own.calls + 1
    spare = terms.max_shipments - own.shipments
    for board in range(places):
        before, after = _around(s, run, board)
        if board % 2:
            if s.call[first + board // 2].depot != origin:
                continue
            added, detour = 0, 0.0
        else:
            if (board and origin == before) or (board < places - 1 and origin == after):
                continue
            added, detour = 1, _detour(ways, before, origin, after)
        for alight in range(board + board % 2, places):
            call = s.call[first + alight // 2]
            if added > spare or detour * (1 - s.now[0].guidance) >= s.now[0].ceiling:
                break
            if alight % 2:
                _try(
                    s,
                    at,
                    call.depot,
                    Step(run, NONE, own.pool, board, alight, 0.0),
                    detour,
                    request,
                )
                if call.depot in (origin, request.end):
                    break
                continue
            loaded = 0 < alight < places - 1 and s.call[first + alight // 2 - 1].aboard > 0
            load = request.load
            if loaded:
                load = plus(load, read(s.call[first + alight // 2 - 1].load))
            if max(minus(load, read(terms.room))) > SLACK:
                break
            if added + (alight > board or loaded) <= spare:
                _try_new_calls(s, at, run, board, alight, detour, request)
            added += alight > board and not loaded


@kernel
def _around(s: Journeys, run: int, place: int) -> tuple[int, int]:
    """The depots before and after a place for a new call. After the last there may be NONE."""
    own, first = s.run[run], first_call(s, run)
    pool = s.pool[own.pool]
    before = s.call[first + place // 2 - 1].depot if place > 1 else pool.home
    if place < 2 * own.calls:
        return before, s.call[first + place // 2].depot
    return before, pool.home if s.run_type[pool.type].comes_home else NONE


@kernel
def _detour(ways: Records, before: int, depot: int, after: int) -> float:
    """What driving costs more with a call at a depot between two others."""
    cost = ways[before, depot].cost
    if after != NONE:
        cost += ways[depot, after].cost - ways[before, after].cost
    return float(cost)


@kernel
def _try_new_calls(
    s: Journeys, at: int, run: int, board: int, alight: int, detour: float, request: Request
) -> None:
    """To alight at the end, or at the cross-dock that the round favours. A small task tries all."""
    now, own = s.now[0], s.run[run]
    before, after = _around(s, run, alight)
    before = s.label[at].depot if alight == board else before
    everywhere = len(s.order) <= SMALL and now.max_legs > 1
    for turn in range(len(s.depot) if everywhere else 1 + (now.favoured != NONE)):
        depot = turn
        if not everywhere:
            depot = now.favoured % len(s.depot) if turn else request.end
        if depot != before and (depot != after or alight == 2 * own.calls):
            more = detour + _detour(s.way[s.pool[own.pool].type], before, depot, after)
            _try(s, at, depot, Step(run, NONE, own.pool, board, alight, 0.0), more, request)


@kernel
def _try(s: Journeys, at: int, depot: int, step: Step, driving: float, request: Request) -> None:
    """Prices a step exactly, unless the cost of its further `driving` rules it out."""
    least = driving * (1 - s.now[0].guidance)
    if least < s.now[0].ceiling - s.label[at].cost:
        spent, limit, due = labels.terms_at(s, at, depot, request)
        if limit > 0 and least < limit:
            _price(s, at, depot, step, spent, limit, due, request)


@noinline
def _price(
    s: Journeys,
    at: int,
    depot: int,
    step: Step,
    spent: float,
    limit: float,
    due: float,
    request: Request,
) -> None:
    now, label, trial = s.now[0], s.label[at], runs.trial_run(s)
    on, off = runs.try_calls(s, step.run, step.pool, label.depot, step.board, depot, step.alight)
    if on == NONE:
        return
    runs.load_calls(s, on, off, request.load, 1)
    s.call[on].ready, s.call[off].due = max(s.call[on].ready, label.time), min(s.call[off].due, due)
    price, rebate, short, late = runs.assess(s, trial, True)
    if step.run == NONE:
        cost = (price - rebate) * prices.share_of_a_new_run(s, label.depot, depot)
    else:
        cost = max(price - rebate - (s.run[step.run].price - s.run[step.run].rebate), 0.0)
    first = first_call(s, trial)
    for call in s.call[first + 1 : first + s.run[trial].calls * now.timed]:
        late = late or call.arrives > call.due + SLACK
    if cost < limit and not (short or late) and uniform(s.control) > now.blink:
        time = s.call[off].arrives if now.timed else label.time
        step = Step(step.run, NONE, step.pool, step.board, step.alight, s.run[trial].leaves)
        labels.reach(s, at, depot, step, spent + cost, time, request.end)
