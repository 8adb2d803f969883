"""The measures, each for many models at once.

`eta` is models × rows of linear predictors. `counts` is classes × rows, non-events first.
"""

import itertools

import numpy as np
from scipy.special import expit, logit

from paretolr.objectives.kernels import roc_start, weighted_concordant_pairs

_RATE_ROUNDING = 1e-12  # 1 − 0.9 is just under 0.1, yet one false positive in ten must pass
_GROUP_ROUNDING = 1e-9  # a row that exactly fills a group of risk must not be rounded into the next
_LEAST_VARIANCE = 1e-100  # keeps the statistic finite where a group is empty, or its risks are all 0 or 1


def logl(eta: np.ndarray, counts: np.ndarray) -> np.ndarray:
    # A non-event loses log(1 + exp(eta)) = log(1 + exp(−|eta|)) + (|eta| + eta) / 2, a form that cannot overflow.
    # An event loses the same with −eta, so the two classes share the first term.
    magnitude = np.abs(eta)
    shared_loss = np.log1p(np.exp(-magnitude)) @ (counts[0] + counts[1])
    wrong_side_loss = 0.5 * ((magnitude + eta) @ counts[0] + (magnitude - eta) @ counts[1])
    return -(shared_loss + wrong_side_loss)


def auc(eta: np.ndarray, counts: np.ndarray, tolerance: float = 0.0) -> np.ndarray:
    """The share of event–non-event pairs in the right order. A tie, to within `tolerance`, counts half."""
    eta = np.ascontiguousarray(eta)
    non_events, events = np.ascontiguousarray(counts)
    pairs = weighted_concordant_pairs(eta, np.argsort(eta, axis=1), non_events, events, tolerance)
    return pairs / (non_events.sum() * events.sum())


def brier(eta: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The mean squared difference between the risk and the outcome."""
    p = expit(eta)
    return (p**2 @ counts[0] + (1 - p) ** 2 @ counts[1]) / counts.sum()


def net_benefit(eta: np.ndarray, counts: np.ndarray, threshold: float) -> np.ndarray:
    """True positives less false positives at the threshold's odds, for each case (Vickers and Elkin 2006)."""
    is_treated = eta >= logit(threshold)
    # Counting first is exact, so models that treat as many cases of each class tie to the last bit.
    false_positives, true_positives = counts @ is_treated.T
    return (true_positives - false_positives * threshold / (1 - threshold)) / counts.sum()


def merged_ties(eta: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One model's distinct linear predictors in rising order, and the counts at each."""
    distinct, place = np.unique(eta, return_inverse=True)
    return distinct, np.array([np.bincount(place, class_counts) for class_counts in counts])


def roc(eta: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """False and true positive rates from (0, 0) to (1, 1). Tied rows repeat their group's point."""
    order, tie_ends = _ranking(-eta)

    def positive_rate(class_counts: np.ndarray) -> np.ndarray:
        positives = _running_total(class_counts[order], tie_ends)
        rates = positives / positives[:, -1:]
        return np.pad(rates, ((0, 0), (1, 0)))  # the curve starts at 0

    return positive_rate(counts[0]), positive_rate(counts[1])


def partial_auc(eta: np.ndarray, counts: np.ndarray, max_fpr: float) -> np.ndarray:
    """The area under the ROC curve up to `max_fpr`, not rescaled."""
    area, _ = _roc_start(eta, counts, max_fpr)
    n_pairs = counts.sum(axis=1).prod()
    return area / n_pairs


def sensitivity(eta: np.ndarray, counts: np.ndarray, specificity: float) -> np.ndarray:
    """The best sensitivity of any cutoff that has at least this specificity."""
    _, true_positives = _roc_start(eta, counts, 1 - specificity + _RATE_ROUNDING)
    return true_positives / counts[1].sum()


def _roc_start(eta: np.ndarray, counts: np.ndarray, max_fpr: float) -> np.ndarray:
    eta = np.ascontiguousarray(eta)
    non_events, events = np.ascontiguousarray(counts)
    return roc_start(eta, np.argsort(eta, axis=1), non_events, events, max_fpr * non_events.sum())


def risk_groups(eta: np.ndarray, counts: np.ndarray, groups: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cases, observed events and expected events in equally large groups of rising risk: each models × groups.

    Ties stay together, so a group may be empty.
    """
    n_models = len(eta)
    order, tie_ends = _ranking(eta)
    weights = counts.sum(axis=0)[order]
    risks = expit(np.take_along_axis(eta, order, axis=1))

    # A row's group follows from the share of the cases whose risk is no higher than its own.
    share_reached = _running_total(weights, tie_ends) / counts.sum()
    group = np.ceil(share_reached * groups - _GROUP_ROUNDING).astype(int) - 1
    group = np.clip(group, 0, groups - 1)
    # Numbering the groups on from one model to the next lets one bincount serve all models.
    cell = (group + groups * np.arange(n_models)[:, None]).ravel()

    def group_sums(values: np.ndarray) -> np.ndarray:
        return np.bincount(cell, values.ravel(), groups * n_models).reshape(n_models, groups)

    return group_sums(weights), group_sums(counts[1][order]), group_sums(weights * risks)


def hosmer_lemeshow(eta: np.ndarray, counts: np.ndarray, groups: int) -> np.ndarray:
    """The sum over groups of risk of (observed − expected)² over the binomial variance at the group's mean risk."""
    n_cases, observed, expected = risk_groups(eta, counts, groups)
    mean_risk = expected / np.where(n_cases > 0, n_cases, 1)
    variance = np.maximum(expected * (1 - mean_risk), _LEAST_VARIANCE)
    return ((observed - expected) ** 2 / variance).sum(axis=1)


def _ranking(eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rising order of each model's eta, and for each place in it, the place at which its run of ties ends."""
    n_rows = eta.shape[1]
    order = np.argsort(eta, axis=1)
    ends_a_run = np.diff(np.take_along_axis(eta, order, axis=1), append=np.inf) > 0
    # Mark each end with its own place. A running minimum from the right then carries it back over its run.
    marks = np.where(ends_a_run, np.arange(n_rows), n_rows - 1)
    tie_ends = np.minimum.accumulate(marks[:, ::-1], axis=1)[:, ::-1]
    return order, tie_ends


def _running_total(ranked_weights: np.ndarray, tie_ends: np.ndarray) -> np.ndarray:
    """The weight up to each place of a ranking, with all that is tied with that place."""
    return np.take_along_axis(np.cumsum(ranked_weights, axis=1), tie_ends, axis=1)


# With more than two classes, `log_p` is models × classes × rows.


def log_probabilities(eta: np.ndarray) -> np.ndarray:
    """From the linear predictors of the modelled classes, to all classes with the reference first."""
    reference = np.zeros_like(eta[..., :1, :])
    shifted = np.concatenate([reference, eta], axis=-2)
    shifted -= shifted.max(axis=-2, keepdims=True)  # so that exp cannot overflow
    # The softmax's denominator is 1, for the likeliest class, plus the rest. Passing only the rest to log1p
    # keeps probabilities near 1 apart. Each further class that ties with the likeliest adds 1 to the rest.
    less_likely = np.where(shifted < 0, np.exp(shifted), 0).sum(axis=-2, keepdims=True)
    n_tied = (shifted == 0).sum(axis=-2, keepdims=True) - 1
    return shifted - np.log1p(less_likely + n_tied)


def multinomial_logl(log_p: np.ndarray, counts: np.ndarray) -> np.ndarray:
    return np.einsum("mki,ki->m", log_p, counts)


def hand_till_auc(log_p: np.ndarray, counts: np.ndarray, tolerance: float = 0.0) -> np.ndarray:
    """The mean, over ordered pairs of classes, of the AUC of the first class's probability (Hand and Till 2001)."""
    present = np.flatnonzero(counts.sum(axis=1))
    pair_aucs = []
    for event, non_event in itertools.permutations(present, 2):
        pair_aucs.append(auc(log_p[:, event], counts[[non_event, event]], tolerance))
    return np.mean(pair_aucs, axis=0)


def multinomial_brier(log_p: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The mean squared distance from the probabilities to the outcome, summed over the classes."""
    # For a case of class c, that distance is 1 + Σ p² − 2 p[c].
    p = np.exp(log_p)
    squares = (p**2).sum(axis=1) @ counts.sum(axis=0)
    on_true_class = np.einsum("mki,ki->m", p, counts)
    return 1 + (squares - 2 * on_true_class) / counts.sum()
