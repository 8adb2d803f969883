"""Scoring a population of coefficient vectors, in blocks that stay in the processor's cache."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from paretolr._runtime import run_in_threads
from paretolr.objectives import kernels, measures
from paretolr.objectives.catalogue import AUC, LOGL, PENALIZED_LOGL, Measure, Objective, sign_of, values_of
from paretolr.objectives.sample import Sample

_BLOCK_CELLS = 1 << 16  # linear predictors in a block: half a megabyte
_MIN_BLOCK = 4  # even with many rows, one pass over X should serve several models
_MAX_REPEATS = 3  # beyond this many cases for each distinct row, carrying weights beats repeating rows
_ETA_ROUNDING = 1e-14  # a bound on eta's rounding error, relative to the size of theta


class Scorer:
    """The objectives' values on one Sample, for many models at once."""

    def __init__(self, sample: Sample, objectives: Sequence[Objective] = (LOGL, AUC)) -> None:
        self.sample = sample
        self.objectives = tuple(objectives)
        self.signs = np.array([sign_of(objective) for objective in objectives])
        self._is_thread_safe = all(isinstance(objective, Measure) for objective in objectives)  # a user's may not be
        self._unit_cases = _unit_cases(sample)

    def fitness(self, thetas: np.ndarray) -> np.ndarray:
        """The objectives' values, signed so that larger is better."""
        return self(thetas) * self.signs

    def __call__(self, thetas: np.ndarray) -> np.ndarray:
        """The objectives' values, models × objectives, each in its own direction."""
        sample = self.sample
        scores = np.empty((len(thetas), len(self.objectives)))

        def score_block(block: slice) -> None:
            eta = eta_of(sample, thetas[block])
            fused_scores = self._fused_logl_and_auc(eta)
            for k, objective in enumerate(self.objectives):
                name = LOGL.name if objective == PENALIZED_LOGL else objective.name  # the penalty comes off below
                if name in fused_scores:
                    scores[block, k] = fused_scores[name]
                else:
                    scores[block, k] = values_of(objective, eta, sample.counts, sample.classes, sample.cases)

        cells_per_model = len(sample.X) * (len(sample.counts) - 1)
        threaded_rows = cells_per_model if self._is_thread_safe else 0  # no thread is started for 0 rows
        run_in_threads(score_block, blocks(len(thetas), cells_per_model), threaded_rows)
        if PENALIZED_LOGL in self.objectives:
            scores[:, self.objectives.index(PENALIZED_LOGL)] -= sample.penalty.value(thetas)
        return scores

    def _fused_logl_and_auc(self, eta: np.ndarray) -> dict[str, np.ndarray]:
        """The fast path: one pass for both, NumPy's vectorised sort, and a sum of ranks. Empty if it does not apply."""
        cases = self._unit_cases
        if cases is None or AUC not in self.objectives:
            return {}
        keys = np.empty((len(eta), len(cases.y)), dtype=np.int64)
        logl = kernels.logl_and_keys(eta, cases.repeats, cases.y, keys)
        keys.sort(axis=1)
        return {LOGL.name: logl, AUC.name: kernels.concordant_pairs(keys) / cases.n_pairs}


def blocks(models: int, rows: int) -> Iterator[slice]:
    """Slices of the models, each of so few that their linear predictors on these rows fit the cache."""
    size = max(_MIN_BLOCK, _BLOCK_CELLS // rows)
    for start in range(0, models, size):
        yield slice(start, start + size)


def eta_of(sample: Sample, thetas: np.ndarray) -> np.ndarray:
    """What the measures take: linear predictors, normalised to log-probabilities if there are more than two classes."""
    n_rows, n_terms = sample.X.shape
    eta = thetas.reshape(-1, n_terms) @ sample.X.T
    if sample.is_binary:
        return eta
    return measures.log_probabilities(eta.reshape(len(thetas), -1, n_rows))


def score_one(sample: Sample, theta: np.ndarray) -> tuple[float, float]:
    """logL and AUC of a fitted model.

    Symmetric data give a fit exact ties between different rows. Rounding must not break those either way.
    """
    eta = eta_of(sample, theta[None])
    logl = values_of(LOGL, eta, sample.counts)
    tolerance = _ETA_ROUNDING * (1 + np.abs(theta).sum())
    if sample.is_binary:
        auc = measures.auc(eta, sample.counts, tolerance)
    else:
        auc = measures.hand_till_auc(eta, sample.counts, tolerance)
    return float(logl[0]), float(auc[0])


class _UnitCases(NamedTuple):
    """A Sample as cases of weight 1: first one case of each row, then the rows' further cases."""

    repeats: np.ndarray  # the row of each further case
    y: np.ndarray  # every case's class
    n_pairs: float  # of an event and a non-event


def _unit_cases(sample: Sample) -> _UnitCases | None:
    """None unless there are two classes, with counts that are whole and mostly small."""
    counts = sample.counts
    if not sample.is_binary or (counts % 1).any() or counts.sum() > _MAX_REPEATS * len(sample.X):
        return None
    # A row's first case is an event if it has any.
    first_y = (counts[1] > 0).astype(np.int64)
    further_counts = counts.astype(np.int64) - np.stack([1 - first_y, first_y])
    classes, rows = np.nonzero(further_counts)
    times = further_counts[classes, rows]
    return _UnitCases(
        repeats=np.repeat(rows, times),
        y=np.concatenate([first_y, np.repeat(classes, times)]),
        n_pairs=float(counts.sum(axis=1).prod()),
    )
