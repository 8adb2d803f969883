"""Finding the best subset at each cost: by exchanges, and then by branch and bound."""

import dataclasses
import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretolr.simplifying.forecast import Additions, Forecast
from paretolr.simplifying.leaders import Leaders
from paretolr.simplifying.prices import Costs
from paretolr.simplifying.subset_fits import Fit, Subset, SubsetFits

N_LEADERS = 5
_UNDERRATED = 1.2  # a column that gains so many times its forecast
_TRIED_ALONE = 50  # the most promising columns
_MOST_TO_BOUND = 100  # columns. A bound needs fits of nearly all of them.


@dataclass(frozen=True)
class Effort:
    most_for_proof: int  # columns to choose among. At worst, each more doubles the work.
    n_broad_fits: int  # until so many are made, all leaders are followed up; after that, only the best
    least_gain: float = 0.0  # after that too, the share of the logL that a move must promise
    n_bounding_fits: int = 0  # the most for branch and bound, among more columns


THOROUGH = Effort(most_for_proof=15, n_broad_fits=600)
# Without a least gain, hundreds of costs would each buy a trifle.
PRICED = dataclasses.replace(THOROUGH, n_broad_fits=300, least_gain=4e-5)
BOUNDING = dataclasses.replace(PRICED, n_bounding_fits=300)
QUICK = Effort(most_for_proof=8, n_broad_fits=100)


class Branch(NamedTuple):
    """The subsets that hold `fixed` and lie within `largest`. None costs less than `cost`, or fits above `bound`."""

    cost: float
    bound: float
    fixed: Subset
    largest: Subset


class SubsetSearch:
    """Fits subsets of at most `max_size` columns that hold `kept`, until the best at each cost are among them.

    None is dearer than the first that separates the classes, since nothing fits better than that.
    """

    def __init__(self, fits: SubsetFits, costs: Costs, kept: Subset, max_size: int, effort: Effort) -> None:
        self._fits = fits
        self._costs = costs
        self._max_size = max_size
        self._effort = effort
        self._additions = Additions(fits)
        self._leaders = Leaders(N_LEADERS)
        self._offered: set[Subset] = set()
        self._order = itertools.count()  # settles ties in a heap
        self._kept = kept
        if max_size >= len(fits.columns):  # a column that costs nothing then has no drawback
            self._kept |= set(np.flatnonzero(costs.extra(kept) == 0).tolist())

    def run(self) -> list[Branch]:
        """Returns the branches that may still hold a better subset than was found."""
        self._exchange()
        n_fits: float = 0
        if len(self._fits.columns - self._kept) <= self._effort.most_for_proof:
            n_fits = math.inf
        elif len(self._fits.columns) <= _MOST_TO_BOUND:
            n_fits = self._effort.n_bounding_fits
        return self._branch_and_bound(len(self._fits.fitted) + n_fits)

    def _offer(self, subset: Subset, near: Fit | None) -> bool:
        """Fit the subset, and return whether it is a new leader."""
        if subset in self._offered:
            return False
        self._offered.add(subset)
        fit = self._fits.fit(subset, near)
        cost = self._costs.of(subset)
        if len(subset) > self._max_size or not self._leaders.admit(cost, fit.value):
            return False
        if self._fits.separates(fit):
            self._leaders.end_at(cost)
        return True

    # Exchanges

    def _exchange(self) -> None:
        """Fit each neighbour of a leader that may lead too. The cheapest come first, so that few leaders fall later."""
        optimism = self._optimism()
        waiting: list[tuple[float, float, int, Subset, Fit | None]] = [(0, -math.inf, -1, self._kept, None)]
        while waiting:
            cost, minus_hope, _, subset, near = heapq.heappop(waiting)
            to_beat = self._to_beat(cost)
            if -minus_hope <= to_beat or not self._offer(subset, near):
                continue
            fit = self._fits.fitted[subset]
            if fit.value > to_beat:
                for cost, hope, neighbour, guess in self._neighbours(fit, optimism):
                    heapq.heappush(waiting, (cost, -hope, next(self._order), neighbour, guess))

    def _to_beat(self, cost: float | np.ndarray) -> np.ndarray:
        if len(self._fits.fitted) < self._effort.n_broad_fits:
            return self._leaders.to_join(cost)
        return self._leaders.to_win(cost) * (1 - self._effort.least_gain)

    def _optimism(self) -> np.ndarray:
        """For each column, how many times its forecast it may gain. A long tail hides much from the score test."""
        first = self._fits.fit(self._kept)
        (gains,) = Forecast(self._fits, first, [frozenset()]).gains(self._additions)
        ratios = np.ones(len(gains))
        for column in np.argsort(-gains, kind="stable")[:_TRIED_ALONE].tolist():
            gain = self._fits.fit(self._kept | {column}, first).value - first.value
            ratios[column] = (gain + 1) / (gains[column] + 1)  # the 1s steady a ratio of two trifles
        return np.where(ratios > _UNDERRATED, ratios, 1)

    def _neighbours(self, fit: Fit, optimism: np.ndarray) -> Iterator[tuple[float, float, Subset, Fit]]:
        """With the cost, the value to hope for and a start. One may come; and one go, or all that share a price."""
        optional = fit.subset - self._kept
        dropped = [frozenset[int](), *(frozenset([column]) for column in sorted(optional))]
        dropped += [columns & optional for columns, _ in self._costs.shared if len(columns & optional) > 1]
        forecast = Forecast(self._fits, fit, dropped)
        gains = forecast.gains(self._additions)
        is_outside = ~np.isin(np.arange(len(optimism)), list(fit.subset))
        for drop, columns in enumerate(dropped):
            smaller = fit.subset - columns
            cost = self._costs.of(smaller)
            hope = fit.value - forecast.losses[drop]
            guess = forecast.guess(drop)
            if hope > self._to_beat(cost):
                yield cost, hope, smaller, guess
            if len(smaller) < self._max_size:
                costs = cost + self._costs.extra(smaller)
                hopes = hope + optimism * gains[drop]
                for added in np.flatnonzero(is_outside & (hopes > self._to_beat(costs))).tolist():
                    yield costs[added], hopes[added], smaller | {added}, guess

    # Proof

    def _branch_and_bound(self, most_fitted: float) -> list[Branch]:
        """After Furnival and Wilson (1974): no subset fits better than one that contains it, or costs more."""
        whole = Branch(self._costs.of(self._kept), 0.0, self._kept, self._fits.columns)
        waiting: list[tuple[float, int, Branch, Fit | None]] = [(0, -1, whole, None)]
        while waiting and len(self._fits.fitted) < most_fitted:
            _, _, branch, near = heapq.heappop(waiting)
            if self._is_open(branch):
                for part, guess in self._parts(branch, near):
                    heapq.heappush(waiting, (part.cost, next(self._order), part, guess))
        return [branch for _, _, branch, _ in waiting if self._is_open(branch)]

    def _is_open(self, branch: Branch) -> bool:
        return len(branch.fixed) <= self._max_size and bool(branch.bound > self._leaders.to_win(branch.cost))

    def _parts(self, branch: Branch, near: Fit | None) -> Iterator[tuple[Branch, Fit]]:
        """Fit the branch's largest subset, and share out the others. Each part comes with a start."""
        # A column is of no use here if its price would buy a better fit elsewhere.
        may_pay = branch.bound > self._leaders.to_win(branch.cost + self._costs.extra(branch.fixed))
        optional = [column for column in sorted(branch.largest - branch.fixed) if may_pay[column]]
        if len(branch.fixed) == self._max_size:
            optional = []
        largest = branch.fixed.union(optional)
        self._offer(largest, near)
        fit = self._fits.fitted[largest]
        if not optional or not self._is_open(Branch(branch.cost, fit.value, branch.fixed, branch.largest)):
            return

        # A part drops one column and fixes all that matter more. So the largest parts lack the most, and are the
        # likeliest to be cut.
        forecast = Forecast(self._fits, fit, [frozenset([column]) for column in optional])
        fixed = branch.fixed
        for drop in np.argsort(-forecast.losses, kind="stable"):
            part = Branch(self._costs.of(fixed), fit.value, fixed, largest - {optional[drop]})
            if self._is_open(part):
                yield part, forecast.guess(drop)
            fixed = fixed | {optional[drop]}
