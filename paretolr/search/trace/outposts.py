"""Runners-up beyond the front's AUC end."""

import numpy as np

from paretolr.search.run import Run

_KEPT = 10
_BEYOND = 1.5  # times the loss of logL at the AUC end


class Outposts:
    """The best-ranking models that walkers reached well beyond the AUC end.

    The archive drops them as dominated. Yet a first visit to a better basin often ends a few pairs
    short, so it is worth setting out from there again.
    """

    def __init__(self, run: Run) -> None:
        self._run, self.thetas, self._gains = run, run.thetas[:0], run.gains[:0]

    def update(self, thetas: np.ndarray, gains: np.ndarray) -> None:
        thetas, gains = np.concatenate([self.thetas, thetas]), np.concatenate([self._gains, gains])
        best, end = self._run.gains[[0, -1], 0]
        beyond = np.flatnonzero(best - gains[:, 0] > _BEYOND * (best - end))
        kept = beyond[np.argsort(-gains[beyond, 1], kind="stable")[:_KEPT]]
        self.thetas, self._gains = thetas[kept], gains[kept]
