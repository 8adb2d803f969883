"""Every number that steers trace, with its reason. None changes a score, only which models get scored.

No one value suits all data, so most settings are ranges, and the walkers of a round cover them.
"""

from typing import NamedTuple

import numpy as np


class Range(NamedTuple):
    low: float
    high: float

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        """Random values that cover the range evenly on a log scale."""
        # One value from each of `size` equal strata, in random order.
        quantiles = (np.arange(size) + rng.random(size)) / size
        return self.low * (self.high / self.low) ** rng.permutation(quantiles)

    def clip(self, value: float) -> int:
        """The value, brought within the range and rounded down."""
        return int(min(max(value, self.low), self.high))


# The budget. With more rows AUC is smoother, so fewer evaluations find as much.
EVALS = Range(2000, 80_000)
TYPICAL_ROWS = 3000
TYPICAL_EVALS = 60_000
EVALS_DECAY = 0.75  # the power of the rows by which the budget falls

CLASSES_COST = 2.5  # the budget is divided by this with more than two classes, whose evaluations are dearer

# Its division. Each round builds on the last, so a small budget buys fewer and shorter walks, not fewer rounds.
ROUNDS = 12
WALKERS = Range(4, 32)  # enough to cover the prices; more only share one matrix product
STEPS = Range(24, 90)  # enough to shrink the bandwidth gradually
MOVE_SHARE = 0.1  # of a round's work, for models tried without a walk
ROTATION_SHARE = 0.25  # of those local moves, for random rotations; the rest are interpolations

# The whitening.
WHITENING_RIDGE = Range(0.02, 1.5)  # correlated predictors do best with a light ridge, and rare levels with a heavy one
WHITENING_ROWS = 50_000  # are enough to estimate the covariance
BOUNDARY_WIDTH = 0.5  # two rows count as close within this many median distances from the boundary
BOUNDARY_REACH = 4  # rows further off than this many are outliers, which must not shape the whitening
BOUNDARY_FLOOR = 1e-3  # a little weight on every row keeps the whitening defined when the classes hardly overlap
CROSSINGS_PER_ROW = 1.0  # at a threshold; set high, since a front of few models needs each found closely
PAIR_WIDTH = 0.25  # in standard deviations of the projections: the cells in which close pairs are counted

# Where a walker starts, and what the fit is worth to it.
PRICES = Range(0.04, 25)  # times the front's mean price: from its flat far end to its steep start
UNNOTICED_LOSS_P = 0.05  # a loss that a likelihood-ratio test would not notice always comes cheap
LEAST_GAIN = 1e-9  # keeps prices above zero while the front is a single model
RANDOM_START_SHARE = 0.25  # no price favours a hollow in the front, so some start from any of its models
RUNNER_UP_SHARE = 0.45  # start from a runner-up, since the far end is the hardest part to find
RUNNERS_UP = 10  # how many are remembered
RUNNER_UP_LOSS = 1.5  # times the far end's loss of fit: nearer ones lie in the basin that is already known

# How it moves. Lengths are in bandwidths, which are angles on the sphere of directions.
FIRST_JUMPS = Range(0.1, 1)  # a random first move, so that walkers from one model part ways
STEP_LENGTHS = Range(0.08, 0.5)  # a step must stay inside the width over which the gradient was averaged
MOMENTUM = 0.65  # averages the grid's noise over about three steps
SCORED_EVERY = 5  # steps; neighbouring steps give much the same model
UNSCORED_PART = 3  # the first third of a walk is too coarse to be worth scoring

# Its bandwidths. The extent is the larger of the sampling error in direction and half the front's angle.
STANDARD_ERRORS = 2  # that make up the sampling error
LEAST_SCALE = 0.3  # a model of almost no slope would otherwise have an endless error
BANDWIDTHS = Range(0.05, 2)  # times the extent
WIDE_FROM = 0.3  # times the extent, up to the whole sphere: a wide bandwidth sees distant basins
WIDE_SHARE = 0.12  # of the walkers
WIDE_SHARE_AT_FIRST = 0.5  # from a new starting point, where no basin is known yet
FINAL_PAIRS = 0.2  # for each dimension, within the last bandwidth: by then single pairs decide
NARROWING = Range(4, 300)  # from the first bandwidth to the last: always some, and never faster than a walk can follow

# Local moves.
ROTATIONS = Range(0.03, 3)  # from a slight rotation to half the sphere, which with few terms finds every branch
NEIGHBOUR_SHARE = 0.5  # of the interpolations join neighbours; the others join distant models, and extend a branch
SHORTEST_MOVE = 0.01  # as a share of the way to a distant model
FEW_MODELS = 12  # on a front of so few models each one counts, so each is tightened
TIGHTENINGS = 3  # passes, since moving a model moves its neighbour's target
TIGHTENING_MOVES = np.geomspace(1e-5, 0.5, 16)  # shares of the way to the neighbour
PULLS = 4  # tries at bringing a model within max_loss
PULL_MARGIN = 0.97  # aims a little inside the limit, or the tries would only ever approach it

# Moves about a threshold, for sensitivity and net benefit.
EXCHANGE_SHARE = 0.8  # of the walks' work in each round; the walks must still find the basins
EXCHANGE_BATCH = 16  # moves between each look at the front
PROGRAMME_COST = 10  # evaluations, for one quadratic programme
PROGRAMME_TERMS = 15  # beyond so many, its cost grows with their square
ROWS_PER_TERM = 10  # those nearest the threshold are held; one further off that crosses only makes the move fail
MOST_EXCHANGED = 2  # rows that one move frees, and rows that it demands
MEAN_REACH = 5  # a demanded row is on average the fifth nearest of the wrong ones
FAR_END_CHANCE = 0.1  # of all the others together, since no gap lies beyond it to draw moves

# Ranging widely, where few rows decide the ranking objective and its basins are many and small.
RANGING_EVALS = 10_000  # for a partial AUC, a smaller budget is better spent near the front
RANGING_JUMPS = Range(0.3, 4)  # in place of FIRST_JUMPS
RANGING_RUNNER_UP_LOSS = 0.6  # in place of RUNNER_UP_LOSS


# Many rows. AUC is then nearly smooth, so a subsample finds the way, and a few short walks on all rows correct it.
MANY_ROWS = 50_000
MANY_WIDE_ROWS = 20_000  # count as many too, if rows × terms is at least
MANY_CELLS = 2_000_000
MANY_ROWS_EVALS = Range(560, 3000)
MANY_ROWS_WORK = 0.9e8  # evaluations × rows, so that the time stays level until the least budget is reached
LIGHT_EVALS = 380  # for a validation's fold, which needs two rounds but only a few models between them
PILOT_ROWS = 2000  # of each class
PILOT_EVALS = 1000  # it need only find the right branch
PILOT_RIDGE = 0.01  # in its first fit, since its rows may lack a rare level
PILOT_TOL = 1e-3  # of that fit, which is only a starting point
PILOT_MODELS = 6  # of its front are scored on all rows
CORRECTION_PRICES = Range(0.01, 20)  # times the front's mean price
CORRECTION_WALKERS = 8  # with the fill between them, enough for a smooth front
CORRECTION_STEPS = 16  # they start near their ends
CORRECTION_STEP_LENGTH = 0.2  # in bandwidths
CORRECTION_NARROWING = 35  # within a walk
NEXT_BANDWIDTH = 0.3  # times the last round's, since its errors are smaller
NARROWING_ROUNDS = 4  # after which single pairs decide, so the next round starts wide again
FILL_BATCH = 16  # models between each look at where the front's gaps are largest
FILL_SHARE = 0.4  # of the budget; a smooth front of n models falls short by about 0.4 / n

# A gap between groups. Widths are shares of the cases' median distance from the threshold.
CLOSING_EVALS = 4000
# A longer search for a selection gap gains only by the luck of rows near the threshold, which new rows do not share.
SELECTION_EVALS = 1600
CLOSING_MANY_ROWS_EVALS = 350  # they hold little luck, so one path is enough
LIGHT_CLOSING_EVALS = 1000  # for a validation's fold
CLOSING_STEP_COST = 4  # evaluations, for the information, the derivatives and the programme
PATH_SHARE = 0.78  # of the budget, until there is a path for each of these widths:
PATH_WIDTHS = (0.3, 0.1, 0.03)
AIMS = Range(5, 30)  # along a path
HELD_AT_ZERO = 0.25  # aims, for each that is above zero
STEPS_TO_AIM = 3
STEP_SHARE = 0.4  # of the way to the fit's top that a step goes,
STEP_PER_WIDTH = 8  # or this times the width, if that is less
LONGEST_STEP = 0.3  # in log odds, as a root mean square over the cases: the rates are linear only so far
WALK_WIDTHS = Range(0.005, 0.3)  # at a walk's start
WALK_NARROWING = np.geomspace(1, 0.2, 8)  # times that, for each of its steps
AIM_LOWERING = (-0.03, 0.06)  # from the start's own gap, as a share of the front's gain
CLOSING_MOVES = 96  # between two walks
CLOSING_SHARES = Range(0.02, 1)  # of the way to another model
CLOSING_JITTER = Range(0.01, 3)  # in standard errors: from a few rows crossing, to another basin
CLOSED_SHARE = 0.01  # of the MLE's gap
