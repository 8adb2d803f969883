"""RM-MEDA's survival rule.

pymoo's `RankAndCrowding(crowding_func="pcd")` describes the same rule, but in 0.6.2 its compiled code
can crash the interpreter with three objectives.
"""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

_END_GAP = 1e9  # the ends of a front go last. It is finite, so that an end can still go if it must


class PruningSurvival(Survival):
    """Sort by dominance, and drop the most crowded point of the last front, one at a time."""

    def _do(self, problem: Any, pop: Population, *args: Any, n_survive: int, **kwargs: Any) -> Population:
        F = pop.get("F")
        survivors = np.zeros(0, dtype=int)
        for front in NonDominatedSorting().do(F, n_stop_if_ranked=n_survive):
            kept = least_crowded(F[front], n_survive - len(survivors))
            survivors = np.append(survivors, front[kept])
        return pop[survivors]


def least_crowded(F: np.ndarray, size: int) -> np.ndarray:
    """The places of the `size` points that remain when the most crowded is dropped, again and again."""
    ranges = np.ptp(F, axis=0)
    scaled = (F / np.where(ranges > 0, ranges, 1)).T  # objectives × points
    order = np.argsort(scaled, axis=1, kind="stable")  # of the remaining points, on each objective
    is_kept = np.ones(len(F), dtype=bool)
    for _ in range(len(F) - size):
        # A point's crowding distance is the gap between its two neighbours, summed over the objectives (Deb 2002).
        values = np.take_along_axis(scaled, order, axis=1)
        gaps = np.full(order.shape, _END_GAP)
        gaps[:, 1:-1] = values[:, 2:] - values[:, :-2]
        distances = np.bincount(order.ravel(), weights=gaps.ravel(), minlength=len(F))

        dropped = np.where(is_kept, distances, np.inf).argmin()
        is_kept[dropped] = False
        order = order[order != dropped].reshape(len(order), -1)
    return np.flatnonzero(is_kept)
