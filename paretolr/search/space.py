"""The box in which the general optimisers search."""

import contextlib
import functools
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.linalg import solve_triangular

from paretolr._runtime import one_thread
from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.resistant import resistant_fits, typical_values
from paretolr.objectives.catalogue import resolve_objectives
from paretolr.objectives.regression import Bounds
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run, Stop
from paretolr.search.trace import trace

SpaceName = Literal["whitened", "raw"]
SPACES = get_args(SpaceName)
_RADIUS = 2.0  # standard errors: the least that a box reaches, unless the user says so
_RIDGE = 0.1  # no axis is longer than about 3 on the logit scale, for a typical change in its column
_JITTER = 1e-12  # of the information's diagonal, so that it has a Cholesky factor despite rounding
_PILOT_WORK = 4e7  # evaluations × rows, within these limits on the evaluations:
_PILOT_EVALS = (300, 2000)
_PILOT_GAIN_SHARE = 0.95  # a front ends in a tail that buys next to nothing, and a box around that is mostly waste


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
    signs: Bounds | None = None  # a coefficient that would have the wrong sign is zero

    @classmethod
    def around(
        cls,
        sample: Sample,
        mle_theta: np.ndarray,
        kind: str = "whitened",
        radius: float | None = None,
        *,
        max_loss: float | None = None,
        start: np.ndarray | None = None,
    ) -> "Space":
        """The box around the MLE. Without a `radius`, it is widened to hold a pilot search's models, and `start`."""
        n_coef = len(mle_theta)
        # With the information L·Lᵀ, the variables (theta − MLE) @ L have unit covariance, and L⁻¹ takes them back.
        root = _information_root(sample, mle_theta)
        whitened_axes = solve_triangular(root, np.eye(n_coef), lower=True)

        if radius is None:
            radius = _RADIUS
            if max_loss:  # near the MLE, a move of r standard errors loses r²/2
                radius = min(radius, np.sqrt(2 * max_loss))
            moves = _pilot_models(sample, mle_theta, max_loss) - mle_theta
            if start is not None:
                moves = np.vstack([moves, start - mle_theta])
        else:
            moves = np.zeros((0, n_coef))

        if kind == "whitened":
            axes = whitened_axes
            centre = np.zeros(n_coef)
            unit = np.ones(n_coef)
            moves_in_units = moves @ root
        else:
            axes = sample.from_user(np.eye(n_coef))
            centre = sample.to_user(mle_theta)
            unit = np.linalg.norm(sample.to_user(whitened_axes), axis=0)  # the coefficients' standard errors
            moves_in_units = sample.to_user(moves) / unit
        radii = np.abs(moves_in_units).max(axis=0, initial=radius)
        return cls(origin=mle_theta, axes=axes, centre=centre, unit=unit, radius=radii, signs=sample.bounds)

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        reach = self.radius * self.unit
        return self.centre - reach, self.centre + reach

    def thetas(self, x: np.ndarray) -> np.ndarray:
        """The models that rows of variables stand for."""
        thetas = self.origin + (x - self.centre) @ self.axes
        return thetas if self.signs is None else self.signs.clip(thetas)

    def variables(self, thetas: np.ndarray) -> np.ndarray:
        """The inverse of `thetas`."""
        return self.centre + (thetas - self.origin) @ self._inverse_axes

    def confined(self, thetas: np.ndarray) -> np.ndarray:
        """The models, with any variable that lies beyond the box moved to its face."""
        offsets = (thetas - self.origin) @ self._inverse_axes
        reach = self.radius * self.unit
        is_outside = (np.abs(offsets) > reach).any(axis=1, keepdims=True)
        return np.where(is_outside, self.origin + np.clip(offsets, -reach, reach) @ self.axes, thetas)

    @functools.cached_property
    def _inverse_axes(self) -> np.ndarray:
        return np.linalg.inv(self.axes)


def _information_root(sample: Sample, theta: np.ndarray) -> np.ndarray:
    """The lower Cholesky factor of the information. A slight ridge keeps the axis of a separated term finite."""
    _, spreads = typical_values(sample)
    n_modelled_classes = len(sample.counts) - 1
    ridges = _RIDGE * sample.weights.min() * np.tile(spreads, n_modelled_classes) ** 2
    information = Point(sample, theta).information
    return np.linalg.cholesky(information + np.diag(ridges + _JITTER * np.diag(information)))


def _pilot_models(sample: Sample, mle_theta: np.ndarray, max_loss: float | None) -> np.ndarray:
    """Models that rank better than the MLE. The front reaches that far, and so must the box.

    They come from a short run with a fixed seed, so every method and seed gets the same box.
    """
    budget = int(np.clip(_PILOT_WORK / len(sample.X), *_PILOT_EVALS))
    objectives = resolve_objectives(None, bool(sample.penalty))
    pilot = Run(sample, mle_theta, objectives, seed=0, max_evals=budget, max_loss=max_loss)
    with contextlib.suppress(Stop), one_thread():
        if sample.is_binary:
            trace(pilot)
        else:
            thetas, _ = resistant_fits(sample)
            pilot.evaluate(thetas)

    # AUC rises along the front. Stop at the first model that has nearly all of the gain.
    gains = pilot.fitness[:, 1] - pilot.fitness[0, 1]
    last = np.searchsorted(gains, _PILOT_GAIN_SHARE * gains[-1])
    return pilot.thetas[: last + 1]
