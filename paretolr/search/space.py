"""The box in which the general optimisers search."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.linalg import solve_triangular

from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.resistant import typical_values
from paretolr.objectives.catalogue import AUC, LOGL, Objective
from paretolr.objectives.regression import Bounds
from paretolr.objectives.sample import Sample
from paretolr.search.pilot import pilot_paths

SpaceName = Literal["whitened", "raw"]
SPACES = get_args(SpaceName)
_RADIUS = 2.0  # standard errors: the least that a box reaches, unless the user says so
_RIDGE = 0.1  # no axis is longer than about 3 on the logit scale, for a typical change in its column
_JITTER = 1e-12  # of the information's diagonal, so that it has a Cholesky factor despite rounding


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
    paths: list[np.ndarray]  # the pilot's models, for each objective
    signs: Bounds | None = None  # a coefficient that would have the wrong sign is zero

    @classmethod
    def around(
        cls,
        sample: Sample,
        mle_theta: np.ndarray,
        kind: str = "whitened",
        radius: float | None = None,
        *,
        objectives: Sequence[Objective] = (LOGL, AUC),
        max_loss: float | None = None,
        start: np.ndarray | None = None,
    ) -> "Space":
        """The box around the MLE. Without a `radius`, it is widened to hold a pilot search's models, and `start`."""
        n_coef = len(mle_theta)
        # With the information L·Lᵀ, the variables (theta − MLE) @ L have unit covariance, and L⁻¹ takes them back.
        root = _information_root(sample, mle_theta)
        whitened_axes = solve_triangular(root, np.eye(n_coef), lower=True)

        paths = []
        moves = np.zeros((0, n_coef))
        if radius is None:
            radius = _RADIUS
            if max_loss:  # near the MLE, a move of r standard errors loses r²/2
                radius = min(radius, np.sqrt(2 * max_loss))
            paths = pilot_paths(sample, mle_theta, objectives, max_loss)
            moves = np.vstack(paths) - mle_theta
            if start is not None:
                moves = np.vstack([moves, start - mle_theta])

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
        return cls(mle_theta, axes, centre, unit, radii, paths, sample.bounds)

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

    def variables_in_box(self, thetas: np.ndarray) -> np.ndarray:
        return np.clip(self.variables(thetas), *self.bounds)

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
