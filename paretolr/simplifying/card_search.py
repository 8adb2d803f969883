"""Choosing a card's conditions: add the most promising, and then swap any for a better one."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.newton import SHORT_STEP, ascend
from paretolr.objectives.regression import unpenalized
from paretolr.simplifying.conditions import Conditions

_TRIED = 3  # sound cards, of the moves that promise most
_MOST_REJECTED = 30  # unsound ones, after which no move is looked for
_LEAST_NEW = 0.02  # the share of a condition's variance that the others must leave unexplained, or it repeats them
_NO_BETTER = 1e-10  # in logL for each case
_LEAST_VARIANCE = 1e-100  # the pseudo-inverse gives 0 for a condition whose rows all have a risk of 0 or 1


class Choice(NamedTuple):
    """Some conditions, by their places, and their fit without rounding. The intercept comes first."""

    conditions: tuple[int, ...]
    end: Point  # on cells: the kinds of row that the conditions tell apart
    places: np.ndarray  # each row's cell


class _Move(NamedTuple):
    added: int
    dropped: int | None = None  # its place on the card


class _Cells(NamedTuple):
    X: np.ndarray  # cells × the intercept and the conditions
    places: np.ndarray  # each row's cell


def by_cell(counts: np.ndarray, places: np.ndarray) -> np.ndarray:
    """From classes × rows to classes × cells."""
    return np.array([np.bincount(places, class_counts) for class_counts in counts])


class CardSearch:
    """`counts` holds each row's non-events and events, which may be expected ones.

    Only `columns` are used, and one in `kept` gets a condition if it has any. `directions` are those of `mend`.
    """

    def __init__(
        self,
        conditions: Conditions,
        columns: Collection[str],
        counts: np.ndarray,
        kept: Collection[str],
        directions: Mapping[str, int],
        on_fit: Callable[[], object],
    ) -> None:
        self._conditions = conditions
        self._counts = counts
        self._weights = counts.sum(axis=0)
        self._columns = np.array([condition.column for condition in conditions.all])
        self._is_allowed = np.isin(self._columns, list(columns))
        self._kept = [name for name in kept if name in self._columns]
        self._directions = directions
        self._on_fit = on_fit
        self._no_better = _NO_BETTER * self._weights.sum()

    def by_size(self, max_size: int) -> Iterator[list[Choice]]:
        """For each size in turn, the sound choices that were fitted, best first."""
        cells = self._cells_of(())
        best = self._fitted((), cells, np.zeros(1))
        adding, _ = self._gains(best, cells)
        for size in range(1, max_size + 1):
            if size <= len(self._kept):
                adding = np.where(self._columns == self._kept[size - 1], adding, -np.inf)
            found = self._tried(best, cells, (_Move(place) for place in _best_first(adding)))
            if not found:
                return
            leader = None
            while leader is None or found[0].end.value > leader.end.value + self._no_better:
                leader = found[0]
                cells = self._cells_of(leader.conditions)
                adding, swapping = self._gains(leader, cells)
                swaps = (_Move(*divmod(place, size)) for place in _best_first(swapping.ravel()))
                found = _in_order([*found, *self._tried(leader, cells, swaps)])
            best = leader
            if size >= len(self._kept):
                yield found

    def _cells_of(self, conditions: tuple[int, ...]) -> _Cells:
        cells = _Cells(np.ones((1, 1)), np.zeros(len(self._weights), dtype=int))
        for place in conditions:
            cells = _divided(cells, self._conditions.holds(place))
        return cells

    def _gains(self, choice: Choice, cells: _Cells) -> tuple[np.ndarray, np.ndarray]:
        """What a quadratic foretells of logL: for adding each condition, and for swapping it with each on the card."""
        theta = choice.end.theta
        risks = expit(cells.X @ theta)[cells.places]
        residuals = self._counts[1] - self._weights * risks
        variances = self._weights * risks * (1 - risks)
        sums = self._conditions.sums(np.column_stack([residuals, cells.X[cells.places] * variances[:, None]]))
        gradient, cross = sums[:, 0], sums[:, 1:]

        # A condition's information is its own, less what the card explains of it.
        covariance = np.linalg.pinv(choice.end.information, hermitian=True)
        regression = cross @ covariance
        own = cross[:, 0]
        unexplained = own - (regression * cross).sum(axis=1)
        is_new = unexplained > _LEAST_NEW * own * (1 - own / variances.sum()) + self._no_better
        is_new &= self._is_allowed
        unexplained = np.where(is_new, unexplained, np.inf)
        slopes = gradient / unexplained
        adding = np.where(is_new, gradient * slopes / 2, -np.inf)

        # Once it is added, dropping another costs half the square of that one's Wald statistic.
        others = theta[1:] - regression[:, 1:] * slopes[:, None]
        other_variances = np.diag(covariance)[1:] + regression[:, 1:] ** 2 / unexplained[:, None]
        other_variances = np.maximum(other_variances, _LEAST_VARIANCE)
        return adding, adding[:, None] - others**2 / other_variances / 2

    def _tried(self, choice: Choice, cells: _Cells, moves: Iterator[_Move]) -> list[Choice]:
        """The sound choices that the first few moves give."""
        found = []
        n_rejected = 0
        for move in moves:
            stays = [k for k in range(len(choice.conditions)) if k != move.dropped]
            conditions = (*(choice.conditions[k] for k in stays), move.added)
            if not self._may_stand_together(conditions):
                continue
            terms = [0, *(k + 1 for k in stays)]
            divided = _divided(_Cells(cells.X[:, terms], cells.places), self._conditions.holds(move.added))
            new = self._fitted(conditions, divided, np.append(choice.end.theta[terms], 0))
            if self._has_sound_signs(new):
                found.append(new)
            else:
                n_rejected += 1
            if len(found) == _TRIED or n_rejected == _MOST_REJECTED:
                break
        return _in_order(found)

    def _fitted(self, conditions: tuple[int, ...], cells: _Cells, start: np.ndarray) -> Choice:
        regression = unpenalized(cells.X, by_cell(self._counts, cells.places))
        end = ascend(regression, start=start, tol=SHORT_STEP).end
        self._on_fit()
        return Choice(conditions, end, cells.places)

    def _may_stand_together(self, places: tuple[int, ...]) -> bool:
        """The kept columns are there, and the last condition names no level that another does."""
        *others, last = (self._conditions.all[place] for place in places)
        if any(other.column == last.column and other.levels & last.levels for other in others):
            return False
        return {*self._kept[: len(places)]} <= {last.column, *(other.column for other in others)}

    def _has_sound_signs(self, choice: Choice) -> bool:
        """On either side of its typical value a column's points all go one way, which a direction may fix."""
        signs: dict[tuple[str, int], float] = {}
        for place, sign in zip(choice.conditions, np.sign(choice.end.theta[1:]), strict=True):
            condition = self._conditions.all[place]
            if not condition.side:
                continue
            required = condition.side * self._directions.get(condition.column, 0)
            if signs.setdefault((condition.column, condition.side), required or sign) != sign:
                return False
        return True


def _divided(cells: _Cells, holds: np.ndarray) -> _Cells:
    """Each cell is halved by one more condition. Halves without rows are left out."""
    halves = 2 * cells.places + holds
    is_filled = np.bincount(halves) > 0
    whole, value = np.divmod(np.flatnonzero(is_filled), 2)
    return _Cells(np.column_stack([cells.X[whole], value]), (np.cumsum(is_filled) - 1)[halves])


def _best_first(gains: np.ndarray) -> Iterator[int]:
    """The places of the moves that are possible. Few are ever asked for, so they are not sorted."""
    left = np.where(np.isfinite(gains), gains, -np.inf)
    while left[best := int(left.argmax())] > -np.inf:
        yield best
        left[best] = -np.inf


def _in_order(choices: list[Choice]) -> list[Choice]:
    """Each once, and the best first."""
    distinct = {frozenset(choice.conditions): choice for choice in reversed(choices)}
    return sorted(distinct.values(), key=lambda choice: -choice.end.value)
