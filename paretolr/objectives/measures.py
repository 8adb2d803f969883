"""The measures, each for many models at once.

`scores` is models × rows of linear predictors. `counts` is classes × rows, non-events first.
"""

import itertools

import numpy as np
from scipy.special import expit, logit

from paretolr.objectives.kernels import roc_start, weighted_concordant_pairs


def logl(scores: np.ndarray, counts: np.ndarray) -> np.ndarray:
    size = np.abs(scores)
    shared = np.log1p(np.exp(-size)) @ (counts[0] + counts[1])
    return -(shared + 0.5 * ((size + scores) @ counts[0] + (size - scores) @ counts[1]))


def auc(scores: np.ndarray, counts: np.ndarray, tolerance: float = 0.0) -> np.ndarray:
    scores = np.ascontiguousarray(scores)
    counts = np.ascontiguousarray(counts)
    pairs = weighted_concordant_pairs(scores, np.argsort(scores, axis=1), counts[0], counts[1], tolerance)
    return pairs / (counts[0].sum() * counts[1].sum())


def brier(scores: np.ndarray, counts: np.ndarray) -> np.ndarray:
    p = expit(scores)
    return (p**2 @ counts[0] + (1 - p) ** 2 @ counts[1]) / counts.sum()


def net_benefit(scores: np.ndarray, counts: np.ndarray, threshold: float) -> np.ndarray:
    """True positives less false positives at the threshold's odds, for each case."""
    return (scores >= logit(threshold)) @ (counts[1] - counts[0] * threshold / (1 - threshold)) / counts.sum()


def merged_ties(scores: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One model's distinct scores in rising order, and the counts at each."""
    distinct, place = np.unique(scores, return_inverse=True)
    return distinct, np.array([np.bincount(place, count) for count in counts])


def roc(scores: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """False and true positive rates from (0, 0) to (1, 1). Tied rows repeat their group's point."""
    order, ends = _ranking(-scores)
    totals = (np.take_along_axis(np.cumsum(count[order], axis=1), ends, axis=1) for count in counts)
    fpr, tpr = (np.pad(total / total[:, -1:], ((0, 0), (1, 0))) for total in totals)
    return fpr, tpr


def partial_auc(scores: np.ndarray, counts: np.ndarray, max_fpr: float) -> np.ndarray:
    """The area under the ROC curve up to `max_fpr`, not rescaled."""
    return _roc_start(scores, counts, max_fpr)[0] / counts.sum(axis=1).prod()


def sensitivity(scores: np.ndarray, counts: np.ndarray, specificity: float) -> np.ndarray:
    """The best sensitivity of any cutoff that has at least this specificity."""
    return _roc_start(scores, counts, 1 - specificity + 1e-12)[1] / counts[1].sum()


def _roc_start(scores: np.ndarray, counts: np.ndarray, max_fpr: float) -> np.ndarray:
    scores = np.ascontiguousarray(scores)
    non_events, events = np.ascontiguousarray(counts)
    return roc_start(scores, np.argsort(scores, axis=1), non_events, events, max_fpr * non_events.sum())


def risk_groups(scores: np.ndarray, counts: np.ndarray, groups: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cases, observed events and expected events in equally large groups of rising risk. Ties stay together."""
    order, ends = _ranking(scores)
    weights = counts.sum(axis=0)[order]
    reached = np.take_along_axis(np.cumsum(weights, axis=1), ends, axis=1) / counts.sum()
    group = np.clip(np.ceil(reached * groups - 1e-9).astype(int) - 1, 0, groups - 1)
    cell = (group + groups * np.arange(len(scores))[:, None]).ravel()
    expected = weights * expit(np.take_along_axis(scores, order, axis=1))
    size, observed, expected = (
        np.bincount(cell, value.ravel(), groups * len(scores)).reshape(-1, groups)
        for value in (weights, counts[1][order], expected)
    )
    return size, observed, expected


def hosmer_lemeshow(scores: np.ndarray, counts: np.ndarray, groups: int) -> np.ndarray:
    size, observed, expected = risk_groups(scores, counts, groups)
    variance = expected * (1 - expected / np.where(size > 0, size, 1))
    return ((observed - expected) ** 2 / np.maximum(variance, 1e-100)).sum(axis=1)


def _ranking(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rising order of each model's scores, and the place at which each place's run of ties ends."""
    order = np.argsort(scores, axis=1)
    last = np.diff(np.take_along_axis(scores, order, axis=1), append=np.inf) > 0
    places = np.where(last, np.arange(scores.shape[1]), scores.shape[1] - 1)
    return order, np.minimum.accumulate(places[:, ::-1], axis=1)[:, ::-1]


# With more than two classes, `log_p` is models × classes × rows.


def log_probabilities(scores: np.ndarray) -> np.ndarray:
    """From the linear predictors of the modelled classes, to all classes with the reference first."""
    eta = np.concatenate([np.zeros_like(scores[..., :1, :]), scores], axis=-2)
    eta -= eta.max(axis=-2, keepdims=True)
    # Leaving the leading 1 out of the sum keeps probabilities near 1 apart.
    rest = np.where(eta < 0, np.exp(eta), 0).sum(axis=-2, keepdims=True) + ((eta == 0).sum(axis=-2, keepdims=True) - 1)
    return eta - np.log1p(rest)


def multinomial_logl(log_p: np.ndarray, counts: np.ndarray) -> np.ndarray:
    return np.einsum("mki,ki->m", log_p, counts)


def hand_till_auc(log_p: np.ndarray, counts: np.ndarray, tolerance: float = 0.0) -> np.ndarray:
    """The mean, over ordered pairs of classes, of the AUC of the first class's probability."""
    present = np.flatnonzero(counts.sum(axis=1))
    pairs = itertools.permutations(present, 2)
    return np.mean([auc(log_p[:, k], counts[[other, k]], tolerance) for k, other in pairs], axis=0)


def multinomial_brier(log_p: np.ndarray, counts: np.ndarray) -> np.ndarray:
    p = np.exp(log_p)
    return 1 + ((p**2).sum(axis=1) @ counts.sum(axis=0) - 2 * np.einsum("mki,ki->m", p, counts)) / counts.sum()
