"""The true front for one or two predictors.

The ranking depends on the slopes' angle alone, and AUC changes only where a pair of rows crosses. The
best logL at an angle falls steadily away from the MLE's angle, because logL is concave. So on each
side, only an arc whose AUC beats all nearer ones can be on the front, and its best point is its near end.
"""

import numpy as np

from paretolr._errors import InputError
from paretolr.models.fitting.rescaling import rescaled, reversed_ranking
from paretolr.models.fitting.resistant import typical_values
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run

MAX_PAIRS = 20_000_000  # all pairs are held in memory
_MARGIN = 1e-9  # radians between a model and the crossing that it sits against
_BATCH = 2048  # models that are refitted together
_FALLBACK_NORM = 1e-3  # of the slopes from which a refit starts, if the last model has none


def check_exact(sample: Sample) -> None:
    """Refuse a problem that is too large for `exact`."""
    n_slopes = sample.n_coef - sample.intercept
    n_pairs = (sample.counts > 0).sum(axis=1).prod()
    if n_slopes > 2:
        raise InputError(f"exact handles at most two predictor terms; this model has {n_slopes}. Use trace.")
    if n_slopes == 2 and n_pairs > MAX_PAIRS:
        raise InputError(
            f"exact handles {MAX_PAIRS:,} distinct event–non-event pairs; these data have {n_pairs:,}. Use trace."
        )


def exact(run: Run) -> None:
    """Score every model that can be on the front."""
    sample = run.sample
    n_intercepts = int(sample.intercept)
    if sample.n_coef - n_intercepts < 2:
        run.evaluate(reversed_ranking(sample, run.mle_theta))
        return

    # Angles are measured with each column in its typical spread, so that far-off values do not squeeze them together.
    _, spreads = typical_values(sample)
    spreads = spreads[n_intercepts:]
    x, y = run.mle_theta[n_intercepts:] * spreads
    mle_angle = np.arctan2(y, x)

    # Going the other way round, the crossings come in reverse, and each undoes its change.
    crossings, changes = _crossings(sample.X[:, n_intercepts:] / spreads, sample.counts, mle_angle)
    anticlockwise = _improving_angles(crossings, changes)
    clockwise = _improving_angles(2 * np.pi - crossings[::-1], -changes[::-1])

    run.plan(2 * (len(anticlockwise) + len(clockwise)))  # a refit and a score for each
    _evaluate_angles(run, mle_angle + anticlockwise, spreads)
    _evaluate_angles(run, mle_angle - clockwise, spreads)


def _crossings(X: np.ndarray, counts: np.ndarray, start: float) -> tuple[np.ndarray, np.ndarray]:
    """The angles from `start`, rising to 2π, at which pairs cross; and the change in concordant pairs at each."""
    non_events = np.flatnonzero(counts[0])
    events = np.flatnonzero(counts[1])
    dx = np.subtract.outer(X[events, 0], X[non_events, 0]).ravel()
    dy = np.subtract.outer(X[events, 1], X[non_events, 1]).ravel()
    weights = np.outer(counts[1, events], counts[0, non_events]).ravel()
    weights[(dx == 0) & (dy == 0)] = 0  # a row ties with itself at every angle

    # A pair is concordant within π/2 of the direction of its difference, so it crosses twice, π apart.
    # Sort the crossings of the first half circle; the second half repeats them with the opposite effect.
    half_circles, angles = np.divmod(np.arctan2(dy, dx) - np.pi / 2 - start, np.pi)
    order = np.argsort(angles)
    angles = angles[order]
    becomes_discordant = half_circles % 2 == 1
    changes = np.where(becomes_discordant, -weights, weights)[order]
    return np.concatenate([angles, angles + np.pi]), np.concatenate([changes, -changes])


def _improving_angles(crossings: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """An angle just inside each arc between crossings whose AUC beats that of all arcs before it."""
    starts = np.append(0, crossings)
    gains = np.append(0, np.cumsum(changes))

    # Pairs that cross at the same angle leave arcs between them that exist only through rounding.
    is_wide = np.diff(starts, append=2 * np.pi) > 2 * _MARGIN
    starts = starts[is_wide]
    gains = gains[is_wide]

    best_before = np.append(-np.inf, np.maximum.accumulate(gains)[:-1])
    return starts[gains > best_before] + _MARGIN


def _evaluate_angles(run: Run, angles: np.ndarray, spreads: np.ndarray) -> None:
    """Score the best-fitting model at each angle. The angles lead away from the MLE's."""
    n_intercepts = int(run.sample.intercept)
    previous = run.mle_theta
    for batch in np.array_split(angles, 1 + len(angles) // _BATCH):
        # Each batch's refit starts from the intercept and scale at which the last batch ended.
        norm = float(np.linalg.norm(previous[n_intercepts:] * spreads))
        if norm == 0:
            norm = _FALLBACK_NORM
        slopes = norm * np.column_stack([np.cos(batch), np.sin(batch)]) / spreads
        intercepts = np.tile(previous[:n_intercepts], (len(batch), 1))
        thetas = rescaled(run.sample, run.sample.within_bounds(np.column_stack([intercepts, slopes])))
        previous = thetas[-1]
        run.spend(len(batch))
        run.evaluate(thetas)
