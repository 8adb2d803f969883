"""The content of a model, as it is stored."""

import functools
from dataclasses import dataclass

import numpy as np

from paretolr._records import require
from paretolr.data.checks.concerns import Concern
from paretolr.data.schema import Schema
from paretolr.models.fitting.likelihood import null_logl
from paretolr.models.provenance import Provenance
from paretolr.objectives.sample import Sample, are_fractional
from paretolr.objectives.scorer import score_one

FULL = "the full model of simplify"  # as a method


@dataclass(frozen=True, eq=False)
class Training:
    """How a model scored on the data that it was made from."""

    logl: float
    auc: float
    null_logl: float
    class_counts: np.ndarray
    has_fractional_weights: bool

    @classmethod
    def of(cls, sample: Sample, theta: np.ndarray) -> "Training":
        logl, auc = score_one(sample, theta)
        # A Sample has the reference class first. These counts are in the order of the outcome's classes.
        class_counts = sample.counts.sum(axis=1)[np.argsort(sample.classes)]
        return cls(logl, auc, null_logl(sample), class_counts, are_fractional(sample.counts))


@dataclass(frozen=True, eq=False)
class Solution:
    """What a solver leaves behind. Derivatives are by the coefficients of (X − centre) / scale, for precision."""

    converged: bool
    n_iter: int
    initial_logl: float
    is_mle: bool
    diverging: tuple[str, ...]
    history: dict[str, np.ndarray]
    centre: np.ndarray
    scale: np.ndarray
    gradient: np.ndarray
    information: np.ndarray
    vif: np.ndarray

    def __post_init__(self) -> None:
        n_coef = self.gradient.size
        require(self.centre.shape == self.scale.shape == self.vif.shape == (self.scale.size,), "the scaling is uneven")
        require(self.information.shape == (n_coef, n_coef) and self.gradient.ndim == 1, "the derivatives do not fit")
        for array in (self.centre, self.scale, self.gradient, self.information):
            require(np.isfinite(array).all(), "a derivative is missing")
        require((self.scale > 0).all(), "a derivative is missing")
        shapes = {column.shape for column in self.history.values()}
        require(len(shapes) == 1, "the history is uneven")
        require(len(shapes.pop()) == 1, "the history is uneven")

    @functools.cached_property
    def covariance_root(self) -> np.ndarray:
        """R with R Rᵀ the covariance of the solver's coefficients. Diverging terms get huge, finite variances."""
        eigenvalues, eigenvectors = np.linalg.eigh(self.information)
        # An eigenvalue below the rounding error of the largest may come out as zero or negative.
        least = 1e-16 * abs(eigenvalues[-1]) + 1e-300
        return eigenvectors / np.sqrt(np.maximum(eigenvalues, least))


@dataclass(frozen=True, eq=False)
class Recalibration:
    """How a model's risks were refitted. A line is folded into the coefficients; a curve is kept as its knots."""

    description: str
    scores: np.ndarray  # empty for a line
    log_odds: np.ndarray

    def __post_init__(self) -> None:
        n_knots = self.scores.size
        require(self.scores.shape == self.log_odds.shape == (n_knots,) and n_knots != 1, "the recalibration is uneven")
        for values in (self.scores, self.log_odds):
            require(np.isfinite(values).all() and (np.diff(values) > 0).all(), "the recalibration does not rise")

    def __call__(self, scores: np.ndarray) -> np.ndarray:
        """Straight between the knots. Beyond them it rises ever more slowly, so that no risk reaches 0 or 1."""
        if not len(self.scores):
            return scores
        between = np.interp(scores, self.scores, self.log_odds)
        # How far a score lies outside the knots, in lengths of their range; zero for a score between them.
        low, high = self.scores[[0, -1]]
        beyond = (scores - np.clip(scores, low, high)) / (high - low)
        return between + np.sign(beyond) * np.log1p(np.abs(beyond))


@dataclass(frozen=True, eq=False)
class HeldOut:
    """What a validation found of the way in which this model was made."""

    verdict: str
    scheme: str
    scores: dict[str, float]


@dataclass(frozen=True, eq=False)
class ModelRecord:
    schema: Schema
    coef: np.ndarray
    provenance: Provenance
    training: Training | None = None
    solution: Solution | None = None
    notes: tuple[str, ...] = ()
    caution: str | None = None  # why its risks cannot be trusted; every use of them repeats it
    recalibration: Recalibration | None = None
    held_out: HeldOut | None = None
    concerns: tuple[Concern, ...] | None = None  # gravest first; None unless a report chose the model

    def __post_init__(self) -> None:
        n_terms = len(self.schema.design.terms)
        n_classes = len(self.schema.outcome.classes)
        n_coef = n_terms * (n_classes - 1)
        require(self.coef.shape == (n_coef,), f"the model needs {n_coef} coefficients, not {self.coef.size}")
        require(np.isfinite(self.coef).all(), "a coefficient is not a finite number")
        if self.training:
            totals = self.training.class_counts
            are_counts = (totals >= 0).all() and totals.any()
            require(totals.shape == (n_classes,) and are_counts, "the class counts do not fit")
        require(n_classes == 2 or not self.has_curve, "a curve recalibrates only two classes")
        if self.solution:
            fits = self.solution.scale.size == n_terms and self.solution.gradient.size == n_coef
            require(fits and self.training, "the solution does not fit the terms")

    @property
    def advice_against(self) -> list[str]:
        """A warning if the model should not be used, with the reasons."""
        reasons = [concern.message for concern in self.concerns or () if concern.is_grave]
        if not reasons:
            return []
        return [" ".join(["Do not use this model.", *reasons])]

    @property
    def warnings(self) -> list[str]:
        """What every use of its risks must repeat."""
        if self.caution:
            return [*self.advice_against, self.caution]
        return self.advice_against

    @property
    def is_selected(self) -> bool:
        """Whether `simplify` chose its columns or its conditions."""
        return "selected" in self.provenance.options

    @property
    def is_card(self) -> bool:
        return self.provenance.options.get("selected") == "conditions"

    @property
    def has_intervals(self) -> bool:
        """Whether it is a maximum of the likelihood, penalised or not, so that the curvature there tells its errors."""
        if self.solution is None:
            return False
        eda, _, objective = self.provenance.method.partition("-")
        aims_elsewhere = eda in ("umda", "emna") and objective != "logl"
        return self.solution.is_mle or (self.solution.converged and not aims_elsewhere)

    @property
    def has_curve(self) -> bool:
        """Whether the coefficients give a score, which a curve then turns into log odds."""
        return bool(self.recalibration and len(self.recalibration.scores))

    @property
    def blocks(self) -> np.ndarray:
        """The coefficients as modelled classes × terms."""
        return self.coef.reshape(len(self.schema.outcome.classes) - 1, -1)
