"""What it costs to measure a set of columns."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from paretolr.fronts.thinning import best_subset
from paretolr.simplifying.subset_fits import Subset


class Price(NamedTuple):
    """An amount that is paid once if any of these columns is used."""

    columns: tuple[str, ...]
    amount: float


Prices = tuple[Price, ...]


def cost_of(columns: Collection[str], prices: Prices) -> float:
    return _total([price.amount for price in prices if any(name in columns for name in price.columns)])


def landmark_steps(costs: np.ndarray, values: np.ndarray, count: int) -> list[int]:
    """The places of a few steps that span a staircase, on which both rise: its ends, and those that hold most area."""
    if len(costs) <= count:
        return list(range(len(costs)))
    # The logarithm gives cheap models their share, beside a few dear columns.
    points = np.column_stack([-np.log(costs + costs[1]), values])
    return best_subset(points, count, points.min(axis=0) - np.ptp(points, axis=0) / count, keep_ends=True).tolist()


class Costs:
    """Prices by the columns' places among `names`, for a search. Without any, each column costs 1."""

    def __init__(self, prices: Prices | None, names: Sequence[str]) -> None:
        self._own = np.ones(len(names)) if prices is None else np.zeros(len(names))
        self.shared: list[tuple[Subset, float]] = []
        place_of = {name: place for place, name in enumerate(names)}
        for price in prices or ():
            places = [place_of[name] for name in price.columns if name in place_of]
            if len(places) == 1:
                self._own[places] += price.amount
            elif price.amount:
                self.shared.append((frozenset(places), price.amount))

    def of(self, subset: Subset) -> float:
        paid = [amount for columns, amount in self.shared if not columns.isdisjoint(subset)]
        return _total([*self._own[list(subset)], *paid])

    def extra(self, subset: Subset) -> np.ndarray:
        """For each column outside the subset, what adding it would cost."""
        extra = self._own.copy()
        for columns, amount in self.shared:
            if columns.isdisjoint(subset):
                extra[list(columns)] += amount
        return extra


def _total(amounts: Sequence[float]) -> float:
    """Without the last bit's error, so that 0.1 and 0.2 cost 0.3."""
    return float(f"{math.fsum(amounts):.15g}")
