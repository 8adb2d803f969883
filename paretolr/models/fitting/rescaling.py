"""Refitting a model's intercept and scale, which raises logL and leaves its ranking of cases as it was."""

import numpy as np

from paretolr._runtime import compiled, run_in_threads
from paretolr.objectives.kernels import exp_minus_abs
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import blocks

# Under gross outliers the best scale can be zero or negative, which would erase or flip the ranking.
MIN_SLOPE_NORM = 1e-3

_MOST_PASSES = 100  # over the rows, for one model
_SETTLED = 1e-8  # a mean squared step in log odds, with the rows weighted by their information
_TINY = 1e-300  # keeps a divisor from zero
# Where probabilities have saturated the information vanishes, and Newton's step is absurdly long. So in one step:
_MOST_SHRINKING = 0.9  # the scale loses at most this share of itself,
_MOST_GROWTH = 20  # or grows by at most so many times itself,
_MOST_SHIFT_STEP = 4  # and the shift moves by at most its own size and so many log odds.


def rescaled(sample: Sample, thetas: np.ndarray, by_brier: bool = False, pivot: float | None = None) -> np.ndarray:
    """Each model with the intercept and positive scale that give the best penalised logL, or Brier score.

    With a `pivot` only the scale changes, about those log odds, so that the same cases lie above them.
    """
    # Each model is written as shift + scale × (what is left of it without the shift), at first with a scale of 1.
    shift_is_free = sample.intercept and pivot is None
    if shift_is_free:
        shifts = thetas[:, 0]
    elif pivot is None:
        shifts = np.zeros(len(thetas))
    else:
        shifts = np.full(len(thetas), pivot)
    slopes = thetas.copy()
    slopes[:, 0] -= shifts
    norms = np.linalg.norm(slopes, axis=1)
    least_scales = MIN_SLOPE_NORM / np.where(norms > 0, norms, 1)
    lines = np.column_stack([shifts, np.maximum(1, least_scales)])  # a shift and a scale for each model
    weights = sample.weights
    events = sample.counts[1]

    def fit_block(block: slice) -> None:
        eta = slopes[block] @ sample.X.T
        ridges = sample.penalty.curvature(slopes[block])
        if by_brier:  # the penalty belongs to logL alone
            ridges[:] = 0
        _fit_lines(eta, weights, events, ridges, least_scales[block], shift_is_free, by_brier, lines[block])

    run_in_threads(fit_block, blocks(len(thetas), len(sample.X)), len(sample.X))
    slopes *= lines[:, 1:]
    slopes[:, 0] += lines[:, 0]
    return slopes


def reversed_ranking(sample: Sample, theta: np.ndarray) -> np.ndarray:
    """The best model that ranks the other way round. With a single predictor it is the only rival."""
    flipped = theta.copy()
    flipped[sample.is_slope] *= -MIN_SLOPE_NORM
    return rescaled(sample, flipped[None])


@compiled
def _fit_lines(
    unscaled: np.ndarray,
    weights: np.ndarray,
    events: np.ndarray,
    ridges: np.ndarray,
    least_scales: np.ndarray,
    shift_is_free: bool,
    by_brier: bool,
    lines: np.ndarray,
) -> None:
    """Newton's method on each model's shift and scale, in eta = shift + scale × unscaled. It updates `lines` in place.

    `unscaled` is models × rows, and a model's penalty is ½ ridge × scale².

    It runs for every model that trace scores, so it is compiled and cannot call `ascend`. It judges a step by the
    gradient, not the value, which saves a logarithm for each row.
    The search that calls it is chaotic: any change in the order of these operations changes the front for a seed.
    """
    for model in range(len(unscaled)):
        x = unscaled[model]
        shift = lines[model, 0]
        scale = lines[model, 1]
        shift_step = scale_step = predicted_rise = 0.0
        for _ in range(_MOST_PASSES):
            # The gradient and the 2 × 2 information of a logistic regression on x.
            grad_shift = grad_scale = info_shift = info_mixed = info_scale = 0.0
            for i in range(len(x)):
                eta = shift + scale * x[i]
                odds = exp_minus_abs(eta)  # of the less likely class
                p_likely = 1 / (1 + odds)
                residual = events[i] - weights[i] * (p_likely if eta > 0 else odds * p_likely)
                variance = weights[i] * odds * p_likely * p_likely
                if by_brier:
                    # For squared error, the Gauss–Newton method has one more factor of dp/d(eta) = p(1 − p) in each.
                    residual *= odds * p_likely * p_likely
                    variance *= odds * p_likely * p_likely
                grad_shift += residual
                grad_scale += residual * x[i]
                info_shift += variance
                info_mixed += variance * x[i]
                info_scale += variance * x[i] * x[i]
            grad_scale = grad_scale - ridges[model] * scale
            info_scale = info_scale + ridges[model]
            info_shift = info_shift + _TINY

            # If the objective now falls along the last step over half as steeply as it rose at that step's start,
            # the step went well past the top. Take back half of it.
            if grad_shift * shift_step + grad_scale * scale_step < -0.5 * predicted_rise:
                shift_step, scale_step = shift_step / 2, scale_step / 2
                shift, scale = shift - shift_step, scale - scale_step
                continue

            # Solve for the scale's step with the shift eliminated, and limit it. Then solve for the shift's, given it.
            if not shift_is_free:
                grad_shift = info_mixed = 0.0
            net_grad = grad_scale - grad_shift * info_mixed / info_shift
            net_info = info_scale - info_mixed * info_mixed / info_shift
            scale_step = net_grad / max(net_info, 1e-12 * info_scale + _TINY)  # net_info cancels if x is constant
            scale_step = max(scale_step, least_scales[model] - scale, -_MOST_SHRINKING * scale)
            scale_step = min(scale_step, _MOST_GROWTH * scale)
            shift_step = (grad_shift - info_mixed * scale_step) / info_shift
            shift_step = min(max(shift_step, -_MOST_SHIFT_STEP - abs(shift)), _MOST_SHIFT_STEP + abs(shift))

            predicted_rise = grad_shift * shift_step + grad_scale * scale_step
            shift, scale = shift + shift_step, scale + scale_step
            if abs(predicted_rise) < _SETTLED * info_shift:
                break
        lines[model, 0], lines[model, 1] = shift, scale
