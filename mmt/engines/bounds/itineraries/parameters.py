"""The settings of the bound over itineraries. None changes what it means, only how tight it is."""

from dataclasses import dataclass


@dataclass
class RelaxationParams:
    """The linear program over paths."""

    most_cells: int = 6_500_000  # commodities times links; a few arrays have that size
    chunk: int = 500_000  # items times links that are priced at once, between looks at the clock
    blocks: int = 3  # of items of like density in a commodity, which get their columns apart
    most_blocks: int = 600  # Each is a row, so beyond this commodities get fewer.
    unserved: float = 3.0  # the price of leaving an item out, in dearest itineraries
    converged: float = 0.003  # Cuts are sought once pricing could save less than this share.
    stalled: float = 1e-4  # the share that a round of cuts has to gain
    patience: int = 4  # rounds that may gain less
    untimed_pivots: int = 20_000  # for one solve, when only iterations limit the work


@dataclass
class CutParams:
    """Which inequalities are tried, and how many join the program in a round."""

    violation: float = 0.01  # in vehicles
    least_fraction: float = 0.02  # Rounding up less than this gives huge coefficients.
    divisors: int = 5  # the most used sizes of vehicle, by which a demand is rounded
    alone: int = 3  # cuts on one commodity each, for a link
    most_sets: int = 700  # of depots, from the smallest and their complements up
    cut_sets: int = 30  # the most violated


@dataclass
class BranchParams:
    """Branching on counts of vehicles, in the time that the cuts leave."""

    fraction: float = 0.05  # A count that is nearer than this to a whole number is taken as whole.
    converged: float = 0.0005  # A node is done once pricing could save less than this share.
    prior: float = 1.0  # The median gain counts as this many branchings on a count.


@dataclass
class ProgramParams:
    """The integer program, whose size is counted in choices of an item and a vehicle."""

    most_choices: int = 2500
    untimed_choices: int = 400  # when only iterations limit the work
    untimed_nodes: int = 200
    relaxation_share: float = 0.4  # of the time, for the linear program and its tree
    pooled_share: float = 0.5  # of the rest, before each vehicle is modelled apart


RELAXATION, CUTS = RelaxationParams(), CutParams()
BRANCHING, PROGRAM = BranchParams(), ProgramParams()
