"""Scoring a population of coefficient vectors, in blocks that stay in the processor's cache."""

from collections.abc import Iterator, Sequence

import numpy as np

from paretolr._runtime import run_in_threads
from paretolr.objectives import kernels, measures
from paretolr.objectives.catalogue import AUC, LOGL, PENALIZED_LOGL, Measure, Objective, values_of
from paretolr.objectives.sample import Sample

_BLOCK_CELLS = 1 << 16
_MIN_BLOCK = 4  # even with many rows, one pass over X should serve several models
_MAX_REPEATS = 3  # beyond this many cases for each distinct row, carrying weights beats repeating rows


class Scorer:
    def __init__(self, sample: Sample, objectives: Sequence[Objective] = (LOGL, AUC)) -> None:
        self.sample = sample
        self.objectives = tuple(objectives)
        self.signs = np.array([1 if objective.maximize else -1 for objective in objectives])
        self._is_thread_safe = all(isinstance(objective, Measure) for objective in objectives)  # a user's may not be
        self._unit_cases = _unit_cases(sample)

    def fitness(self, thetas: np.ndarray) -> np.ndarray:
        """The objectives' values, signed so that larger is better."""
        return self(thetas) * self.signs

    def __call__(self, thetas: np.ndarray) -> np.ndarray:
        """The objectives' values, models × objectives, each in its own direction."""
        sample = self.sample
        values = np.empty((len(thetas), len(self.objectives)))

        def score(block: slice) -> None:
            scores = scores_of(sample, thetas[block])
            known = self._logl_and_auc(scores) if AUC in self.objectives else {}
            for k, objective in enumerate(self.objectives):
                name = LOGL.name if objective == PENALIZED_LOGL else objective.name
                values[block, k] = (
                    known[name] if name in known else values_of(objective, scores, sample.counts, sample.classes)
                )

        cells = len(sample.X) * (len(sample.counts) - 1)
        run_in_threads(score, blocks(len(thetas), cells), cells if self._is_thread_safe else 0)
        if PENALIZED_LOGL in self.objectives:
            values[:, self.objectives.index(PENALIZED_LOGL)] -= sample.penalty.value(thetas)
        return values

    def _logl_and_auc(self, scores: np.ndarray) -> dict[str, np.ndarray]:
        """The tuned path: one fused pass, NumPy's vectorised sort, and a sum of ranks."""
        if self._unit_cases is None:
            return {}
        repeats, y, n_pairs = self._unit_cases
        keys = np.empty((len(scores), len(y)), dtype=np.int64)
        logl = kernels.logl_and_keys(scores, repeats, y, keys)
        keys.sort(axis=1)
        return {LOGL.name: logl, AUC.name: kernels.concordant_pairs(keys) / n_pairs}


def blocks(models: int, rows: int) -> Iterator[slice]:
    size = max(_MIN_BLOCK, _BLOCK_CELLS // rows)
    return (slice(start, start + size) for start in range(0, models, size))


def scores_of(sample: Sample, thetas: np.ndarray) -> np.ndarray:
    """What the measures take: linear predictors, or log-probabilities if there are more than two classes."""
    scores = thetas.reshape(-1, sample.X.shape[1]) @ sample.X.T
    if sample.is_binary:
        return scores
    return measures.log_probabilities(scores.reshape(len(thetas), -1, len(sample.X)))


def score_one(sample: Sample, theta: np.ndarray) -> tuple[float, float]:
    """logL and AUC of a fitted model.

    Symmetric data give a fit exact ties between different rows. Rounding must not break those either way.
    """
    scores = scores_of(sample, theta[None])
    tolerance = 1e-14 * (1 + np.abs(theta).sum())
    auc = measures.auc if sample.is_binary else measures.hand_till_auc
    return float(values_of(LOGL, scores, sample.counts)[0]), float(auc(scores, sample.counts, tolerance)[0])


def _unit_cases(sample: Sample) -> tuple[np.ndarray, np.ndarray, float] | None:
    """Whole counts as single cases: the rows to repeat, every case's class, and the number of pairs."""
    counts = sample.counts
    if not sample.is_binary or (counts % 1).any() or counts.sum() > _MAX_REPEATS * len(sample.X):
        return None
    first = (counts[1] > 0).astype(np.int64)
    further = counts.astype(np.int64) - np.stack([1 - first, first])
    y, rows = np.nonzero(further)
    times = further[y, rows]
    return (np.repeat(rows, times), np.concatenate([first, np.repeat(y, times)]), float(counts.sum(axis=1).prod()))
