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

MAX_PAIRS = 20_000_000
_MARGIN = 1e-9  # radians between a model and the crossing that it sits against
_BATCH = 2048


def check_exact(sample: Sample) -> None:
    slopes = sample.n_coef - sample.intercept
    pairs = (sample.counts > 0).sum(axis=1).prod()
    if slopes > 2:
        raise InputError(f"exact handles at most two predictor terms; this model has {slopes}. Use trace.")
    if slopes == 2 and pairs > MAX_PAIRS:
        raise InputError(
            f"exact handles {MAX_PAIRS:,} distinct event–non-event pairs; these data have {pairs:,}. Use trace."
        )


def exact(run: Run) -> None:
    sample = run.sample
    first = int(run.sample.intercept)
    if sample.n_coef - first < 2:
        run.evaluate(reversed_ranking(sample, run.anchor))
        return
    units = typical_values(sample)[1][first:]  # in these, far-off values do not squeeze the angles
    x, y = run.anchor[first:] * units
    start = np.arctan2(y, x)
    crossings, changes = _crossings(sample.X[:, first:] / units, sample.counts, start)
    left = _record_arcs(crossings, changes)
    right = _record_arcs(2 * np.pi - crossings[::-1], -changes[::-1])
    run.plan(2 * (len(left) + len(right)))
    for angles in (start + left, start - right):
        last = run.anchor  # each batch is rescaled from where the one before it ended
        for batch in np.array_split(angles, 1 + len(angles) // _BATCH):
            length = np.linalg.norm(last[first:] * units) or 1e-3
            slopes = length * np.column_stack([np.cos(batch), np.sin(batch)]) / units
            thetas = rescaled(sample, np.column_stack([np.tile(last[:first], (len(batch), 1)), slopes]))
            last = thetas[-1]
            run.spend(len(batch))
            run.evaluate(thetas)


def _crossings(X: np.ndarray, counts: np.ndarray, start: float) -> tuple[np.ndarray, np.ndarray]:
    """The angles from `start`, rising through a full turn, at which pairs cross, and the pairs gained at each."""
    non_events, events = (np.flatnonzero(count) for count in counts)
    dx, dy = (np.subtract.outer(column[events], column[non_events]).ravel() for column in X.T)
    weights = np.outer(counts[1, events], counts[0, non_events]).ravel() * ((dx != 0) | (dy != 0))
    # A pair comes right a quarter turn before the direction of its difference, and goes wrong half a turn later.
    halves, angles = np.divmod(np.arctan2(dy, dx) - np.pi / 2 - start, np.pi)
    order = np.argsort(angles)
    angles = angles[order]
    changes = np.where(halves % 2, -weights, weights)[order]
    return np.concatenate([angles, angles + np.pi]), np.concatenate([changes, -changes])


def _record_arcs(crossings: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """An angle just inside each arc that is wide enough to stand in and beats all such arcs before it."""
    starts = np.append(0, crossings)
    gained = np.append(0, np.cumsum(changes))
    wide = np.diff(starts, append=2 * np.pi) > 2 * _MARGIN
    starts = starts[wide]
    gained = gained[wide]
    return starts[gained > np.append(-np.inf, np.maximum.accumulate(gained)[:-1])] + _MARGIN
