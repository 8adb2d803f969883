"""The box in which the general optimisers search."""

import contextlib
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.linalg import solve_triangular

from paretolr._runtime import one_thread
from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.resistant import resistant_fits, typical_values
from paretolr.objectives.catalogue import resolve_objectives
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run, Stop
from paretolr.search.trace import trace

SpaceName = Literal["whitened", "raw"]
SPACES = get_args(SpaceName)
_RADIUS = 2.0  # standard errors
_RIDGE = 0.1  # no axis is longer than about 3 on the logit scale, for a typical change in its column


@dataclass(frozen=True, eq=False)
class Space:
    """Variables x within `centre ± radius·unit`, which stand for the model `origin + (x − centre) @ axes`.

    Whitened variables are centred on the MLE and uncorrelated, and one unit is one standard error.
    Raw variables are the user's coefficients.
    """

    origin: np.ndarray
    axes: np.ndarray
    centre: np.ndarray
    unit: np.ndarray
    radius: np.ndarray

    @classmethod
    def around(cls, sample: Sample, anchor: np.ndarray, kind: str = "whitened", radius: float | None = None) -> "Space":
        # Without the ridge, a separated term would stretch its axis to infinity.
        ridge = _RIDGE * sample.weights.min() * np.tile(typical_values(sample)[1], len(sample.counts) - 1) ** 2
        information = Point(sample, anchor).information
        root = np.linalg.cholesky(information + np.diag(ridge + 1e-12 * np.diag(information)))
        axes = solve_triangular(root, np.eye(len(anchor)), lower=True)
        better = _better_rankings(sample, anchor) - anchor if radius is None else np.zeros((0, len(anchor)))
        if kind == "whitened":
            centre = np.zeros(len(anchor))
            unit = np.ones(len(anchor))
            offsets = better @ root
        else:
            centre = sample.to_user(anchor)
            unit = np.linalg.norm(sample.to_user(axes), axis=0)
            axes = sample.from_user(np.eye(len(anchor)))
            offsets = sample.to_user(better) / unit
        return cls(anchor, axes, centre, unit, np.abs(offsets).max(axis=0, initial=radius or _RADIUS))

    def thetas(self, x: np.ndarray) -> np.ndarray:
        return self.origin + (x - self.centre) @ self.axes


def _better_rankings(sample: Sample, anchor: np.ndarray) -> np.ndarray:
    """Models that rank better than the MLE. The front reaches that far, and so must the box.

    They come from a short pilot run with a fixed seed, so every method and seed gets the same box.
    """
    budget = int(np.clip(4e7 / len(sample.X), 300, 2000))
    pilot = Run(sample, anchor, resolve_objectives(None, bool(sample.penalty)), seed=0, max_evals=budget)
    with contextlib.suppress(Stop), one_thread():
        if sample.is_binary:
            trace(pilot)
        else:
            pilot.evaluate(resistant_fits(sample)[0])
    # Any front ends in a tail that buys next to nothing, and a box around that would be mostly waste.
    fitness = pilot.fitness[:, 1] - pilot.fitness[0, 1]
    return pilot.thetas[: np.searchsorted(fitness, 0.95 * fitness[-1]) + 1]
