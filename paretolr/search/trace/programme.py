"""The best-fitting model under linear constraints. In whitened coordinates that is the nearest to the fit's top."""

import numpy as np

from paretolr.objectives.sample import Sample

_UNSOLVABLE = 1e-6  # a smaller residual means a model over 1,000 standard errors away, or none at all
_PAST_ZERO = 1e-9  # so that a coefficient which its bound holds is then clipped to exactly zero


def nearest_model(
    sample: Sample, top: np.ndarray, axes: np.ndarray, normals: np.ndarray, bounds: np.ndarray
) -> np.ndarray | None:
    """`top + z @ axes` for the shortest z with `normals @ z ≥ bounds`, within the sample's own bounds.

    Any further columns of `normals` are of unknowns that are no part of the model.
    """
    if sample.bounds is not None:
        held = np.flatnonzero(sample.bounds.signs)
        signs = sample.bounds.signs[held]
        on_signs = np.pad(signs[:, None] * axes.T[held], [(0, 0), (0, normals.shape[1] - len(axes))])
        normals = np.vstack([normals, on_signs])
        bounds = np.append(bounds, -signs * top[held] - _PAST_ZERO)
    z = _nearest_point(normals, bounds)
    if z is None:
        return None
    return sample.within_bounds(top + z[: len(axes)] @ axes)


def _nearest_point(normals: np.ndarray, bounds: np.ndarray) -> np.ndarray | None:
    """The shortest z with normals @ z ≥ bounds, if there is one. Lawson and Hanson (1974) reduce this to NNLS."""
    from scipy.optimize import nnls  # slow to import

    if not len(bounds):
        return np.zeros(normals.shape[1])
    system = np.vstack([normals.T, bounds])
    target = np.zeros(len(system))
    target[-1] = 1
    try:
        multipliers, _ = nnls(system, target)
    except (RuntimeError, np.linalg.LinAlgError):  # it cycled, as it may among many tied rows
        return None
    residuals = system @ multipliers - target
    if -residuals[-1] < _UNSOLVABLE:
        return None
    return -residuals[:-1] / residuals[-1]
