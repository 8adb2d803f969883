"""Sample: cases in the form that every fit and search computes on."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np

from paretolr._runtime import compiled
from paretolr.data.observations import Observations
from paretolr.data.tables.limits import check_size
from paretolr.objectives.penalty import Penalty


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct rows of standardised predictors, with the weight of each class in each row.

    Merging identical rows makes their ties exact, and makes weights the same thing as repeated rows.
    The rows' order depends on their content alone. Coefficients for `X` are called theta; `to_user`
    converts them. With several classes, theta holds one block of terms for each class but the reference.
    """

    X: np.ndarray  # rows × terms
    counts: np.ndarray  # classes × rows, the reference class first
    classes: np.ndarray  # each row of `counts` as a place in the Dataset's classes
    centre: np.ndarray
    scale: np.ndarray
    intercept: bool
    penalty: Penalty

    @classmethod
    def of(cls, observations: Observations, l2: float = 0.0) -> "Sample":
        classes = observations.schema.outcome.order
        intercept = observations.schema.design.has_intercept
        check_size(0, len(observations.terms) * (len(classes) - 1))
        first, group = distinct_rows(observations.X)
        cells = np.argsort(classes)[observations.y] * len(first) + group
        counts = np.bincount(cells, observations.weights, len(classes) * len(first)).reshape(len(classes), -1)
        X = np.take(observations.X.T, first, axis=1)
        share = counts.sum(axis=0) / counts.sum()
        centre = np.einsum("ji,i->j", X, share) if intercept else np.zeros(len(X))
        centre[0] = 0
        X -= centre[:, None]
        scale = np.sqrt(np.einsum("ji,ji,i->j", X, X, share))
        scale[: int(intercept)] = 1
        scale[scale == 0] = 1
        X /= scale[:, None]
        own = Penalty(
            np.tile(np.zeros(len(X)) if observations.ridges is None else observations.ridges, len(classes) - 1)
        )
        return cls(X.T, counts, classes, centre, scale, intercept, own).with_ridge(l2)

    @property
    def is_binary(self) -> bool:
        return len(self.counts) == 2

    @property
    def n_coef(self) -> int:
        return self.X.shape[1] * (len(self.counts) - 1)

    @functools.cached_property
    def weights(self) -> np.ndarray:
        return self.counts.sum(axis=0)

    @property
    def is_slope(self) -> np.ndarray:
        """For each coefficient, whether it is not an intercept."""
        return np.tile(np.arange(self.X.shape[1]) >= self.intercept, len(self.counts) - 1)

    def with_ridge(self, l2: float) -> "Sample":
        """With this much more penalty on every slope. Intercepts go free."""
        return dataclasses.replace(self, penalty=self.penalty + Penalty(l2 * self.is_slope, l2))

    def to_user(self, theta: np.ndarray) -> np.ndarray:
        beta = self._blocks(theta) / self.scale
        beta[..., 0] -= (beta * self.centre).sum(axis=-1)
        return beta.reshape(theta.shape)

    def from_user(self, beta: np.ndarray) -> np.ndarray:
        theta = self._blocks(beta) * self.scale
        theta[..., 0] += (self._blocks(beta) * self.centre).sum(axis=-1)
        return theta.reshape(beta.shape)

    def _blocks(self, coef: np.ndarray) -> np.ndarray:
        return coef.reshape(*coef.shape[:-1], len(self.counts) - 1, len(self.scale))


def distinct_rows(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One row number for each distinct row, in an order fixed by content, and each row's place among those."""
    hashes = np.zeros(len(X), dtype=np.uint64)
    for column in X.T:
        _mix(hashes, (column + 0.0).view(np.uint64))  # adding zero turns −0.0 into 0.0
    _, first, group = np.unique(hashes, return_index=True, return_inverse=True)
    twin = first[group]
    repeats = np.flatnonzero(twin != np.arange(len(X)))
    if (X[repeats] != X[twin[repeats]]).any():  # two different rows share a hash
        _, first, group = np.unique(X, axis=0, return_index=True, return_inverse=True)
    return first, group.ravel()


@compiled
def _mix(hashes: np.ndarray, bits: np.ndarray) -> None:
    for i in range(len(hashes)):
        mixed = hashes[i] ^ bits[i]
        mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
        hashes[i] = mixed ^ (mixed >> np.uint64(32))


def are_fractional(weights: np.ndarray) -> bool:
    errors = np.abs(weights - np.rint(weights))
    return bool(errors.any() and (errors > 1e-6 * np.minimum(weights, 1)).any())
