"""Run: what every search shares. It keeps the best models met so far and counts the cost."""

import time
from collections.abc import Sequence
from typing import Any

import moocore
import numpy as np

from paretolr._runtime import compiled
from paretolr.fronts.record import Snapshot
from paretolr.objectives.catalogue import AUC, LOGL, PENALIZED_LOGL, Objective
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import Scorer, score_one

_HISTORY_GROWTH = 1.15  # snapshots are spaced evenly on a logarithmic axis of evaluations


class Stop(Exception):
    """Unwinds a search whose evaluations or time have run out, or that was interrupted."""


class Run:
    """The non-dominated set of all models visited. Its `fitness` is the objectives, signed so that larger is better."""

    def __init__(
        self,
        sample: Sample,
        anchor: np.ndarray,
        objectives: Sequence[Objective],
        seed: int,
        max_evals: float = np.inf,
        time_limit: float | None = None,
        history: bool = False,
        bar: Any = None,
    ) -> None:
        self.sample = sample
        self.anchor = anchor
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.scorer = Scorer(sample, objectives)
        self.max_evals = max_evals
        self.n_evals = 0
        self.stopped_by: str | None = None
        self.history: list[Snapshot] | None = [] if history else None
        self._started = time.perf_counter()
        self._time_limit = time_limit
        self._bar = bar
        self._likelihood = [k for k, objective in enumerate(objectives) if objective in (LOGL, PENALIZED_LOGL)]
        self.anchor_fitness = self.scorer.fitness(anchor[None])[0]
        logl, auc = score_one(sample, anchor)  # to the last bit what the fitted model reports
        for objective, value in ((LOGL, logl), (AUC, auc)):
            self.anchor_fitness[[objective == other for other in objectives]] = value
        self._best = (anchor[None], self.anchor_fitness[None])  # one attribute, so that Ctrl-C cannot split the pair
        self.plan(max_evals)

    @property
    def thetas(self) -> np.ndarray:
        """The archive's models, best first on the first objective."""
        return self._best[0]

    @property
    def fitness(self) -> np.ndarray:
        return self._best[1]

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def plan(self, evals: float) -> None:
        """Tell the progress bar how many evaluations to expect."""
        if self._bar is not None and evals < np.inf:
            self._bar.total = int(evals)

    def evaluate(self, thetas: np.ndarray) -> np.ndarray:
        """Score models and archive those that nothing dominates."""
        fitness = np.empty((len(thetas), len(self.anchor_fitness)))
        done = 0
        size = max(16, 8_000_000 // len(self.sample.X))  # few enough to look at the clock often
        while done < len(thetas):
            part = slice(done, min(done + int(min(size, self.max_evals - self.n_evals)), len(thetas)))
            fitness[part] = self.scorer.fitness(thetas[part])
            self._archive(thetas[part], fitness[part].copy())
            self.spend(part.stop - done)
            done = part.stop
        return fitness

    def spend(self, evals: int) -> None:
        self.n_evals += evals
        if self._bar is not None:
            self._bar.update(evals)
        if self.history is not None and (not self.history or self.n_evals >= _HISTORY_GROWTH * self.history[-1].evals):
            self.history.append(Snapshot(self.n_evals, self.seconds, self.fitness * self.scorer.signs))
        if self._time_limit and self.n_evals < self.max_evals and self.seconds > self._time_limit:
            self.stopped_by = "the time limit"
        if self.stopped_by or self.n_evals >= self.max_evals:
            raise Stop

    def _archive(self, thetas: np.ndarray, fitness: np.ndarray) -> None:
        for k in self._likelihood:  # only rounding can lift a model above the maximum, and it must not oust it
            top = self.anchor_fitness[k]
            if (fitness[:, k] >= top).any():
                fitness[(fitness[:, k] >= top) & (fitness[:, k] < top + 1e-10 * abs(top)), k] = np.nextafter(
                    top, -np.inf
                )
        finite = np.isfinite(fitness).all(axis=1)
        thetas = np.concatenate([self.thetas, thetas[finite]])
        fitness = np.concatenate([self.fitness, fitness[finite]])
        kept = _staircase(fitness) if fitness.shape[1] == 2 else _front(fitness)
        self._best = thetas.take(kept, axis=0), fitness.take(kept, axis=0)


@compiled
def _staircase(fitness: np.ndarray) -> np.ndarray:
    """The non-dominated rows of two objectives, best first. Of equal rows, the first counts."""
    order = np.argsort(-fitness[:, 0], kind="mergesort")
    size = 0
    for row in order:
        if size and fitness[row, 1] <= fitness[order[size - 1], 1]:
            continue
        if size and fitness[row, 0] == fitness[order[size - 1], 0]:
            size -= 1
        order[size] = row
        size += 1
    return order[:size]


def _front(fitness: np.ndarray) -> np.ndarray:
    kept = np.flatnonzero(moocore.is_nondominated(fitness, maximise=True))
    return kept[np.argsort(-fitness[kept, 0], kind="stable")]
