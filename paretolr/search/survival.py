"""RM-MEDA's survival rule.

pymoo's `RankAndCrowding(crowding_func="pcd")` describes the same rule, but in 0.6.2 its compiled code
can crash the interpreter with three objectives.
"""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting


class PruningSurvival(Survival):
    """Sort by dominance, and drop the most crowded point of the last front, one at a time."""

    def _do(self, problem: Any, pop: Population, *args: Any, n_survive: int, **kwargs: Any) -> Population:
        F = pop.get("F")
        survivors = np.zeros(0, dtype=int)
        for front in NonDominatedSorting().do(F, n_stop_if_ranked=n_survive):
            survivors = np.append(survivors, front[least_crowded(F[front], n_survive - len(survivors))])
        return pop[survivors]


def least_crowded(F: np.ndarray, size: int) -> np.ndarray:
    """The places of the `size` points that remain."""
    ranges = np.ptp(F, axis=0)
    scaled = (F / np.where(ranges > 0, ranges, 1)).T
    order = np.argsort(scaled, axis=1, kind="stable")
    kept = np.ones(len(F), dtype=bool)
    for _ in range(len(F) - size):
        values = np.take_along_axis(scaled, order, axis=1)
        gaps = np.full(order.shape, 1e9)  # the ends go last
        gaps[:, 1:-1] = values[:, 2:] - values[:, :-2]
        crowding = np.bincount(order.ravel(), gaps.ravel(), len(F))
        dropped = np.where(kept, crowding, np.inf).argmin()
        kept[dropped] = False
        order = order[order != dropped].reshape(len(order), -1)
    return np.flatnonzero(kept)
