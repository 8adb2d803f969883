"""The few highest values that each cost has bought so far."""

import numpy as np

from paretolr.fronts.selection import SAME_COST

NO_BETTER = 1e-7  # in logL


class Leaders:
    """A subset leads if fewer than `count` others fit as well at no more cost."""

    def __init__(self, count: int) -> None:
        self._costs = np.array([-np.inf])
        self._values = np.full((1, count), -np.inf)  # a rising row for each of the rising costs

    def to_join(self, cost: float | np.ndarray) -> np.ndarray:
        """The value that a subset of this cost must exceed to lead."""
        return self._values[self._place(cost), 0] + NO_BETTER

    def to_win(self, cost: float | np.ndarray) -> np.ndarray:
        """The same, to be the best."""
        return self._values[self._place(cost), -1] + NO_BETTER

    def admit(self, cost: float, value: float) -> bool:
        """Returns whether the subset leads."""
        if value <= self.to_join(cost):
            return False
        dearer = self._from(cost)
        dearer[:, 0] = np.maximum(dearer[:, 0], value)
        dearer.sort()
        return True

    def end_at(self, cost: float) -> None:
        """Nothing dearer than this can lead."""
        self._from(cost * (1 + 2 * SAME_COST) + np.finfo(float).tiny)[:] = np.inf

    def _place(self, cost: float | np.ndarray) -> np.intp | np.ndarray:
        return self._costs.searchsorted(cost * (1 + SAME_COST), side="right") - 1

    def _from(self, cost: float) -> np.ndarray:
        """A view of the rows from this cost on. It gets a row of its own."""
        place = self._costs.searchsorted(cost)
        self._costs = np.insert(self._costs, place, cost)
        self._values = np.insert(self._values, place, self._values[place - 1], axis=0)
        return self._values[place:]
