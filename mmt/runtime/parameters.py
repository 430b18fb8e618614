"""How time is shared among jobs."""

from dataclasses import dataclass


@dataclass
class DispatchParams:
    """Times are in seconds."""

    poll: float = 0.05  # between looks at the workers, and so the delay in heeding Ctrl-C
    open_ended: float = 55.0  # a solve with no limit, which leaves time to write within 60 s
    longest_compile: float = 900.0  # about twenty times what it takes
    shortest_job: float = 0.15  # A shorter second run would be mostly set-up.
    grace: float = 0.3  # for results to arrive after the deadline
    least_for_ties: float = 0.4  # of the time that is kept back, unless that is over half of it
    overrun_share: float = 1.25  # A job is taken to hang after this much of its time,
    overrun_seconds: float = 2.0  # and this much more, since OR-Tools ends late.
    before_pooling: float = 0.65  # of the time, when several workers have one task
    gain: float = 2e-4  # of the cost; a run that saves less counts as fruitless
    # The longest useful first run. Good neighbours of a solution grow with the square of its size,
    # so 10 items get 0.6 s and 100 items 50 s.
    least_run: float = 0.1
    run_for_each_pair: float = 0.005
    # With no time limit a run is held to what a user will wait for: 1.2 s for 100 visits.
    least_open_run: float = 0.3
    open_run_for_each_item: float = 0.009
    run_growth: float = 1.5  # Each further run of a task may be this much longer.


DISPATCH = DispatchParams()
