"""The maximum of the likelihood, and what to say when there is none."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from paretolr._errors import SeparationError, listed
from paretolr.data.cases import Cases
from paretolr.models.likelihood import Point
from paretolr.models.newton import Ascent, ascend, newton_step
from paretolr.objectives.sample import Sample

_REMEDY = "A penalty gives one: pass l2=, for example l2=1."


@dataclass(frozen=True)
class Maximum:
    """Where a Newton solver stopped, the terms that were still running off, and what to tell the user."""

    cases: Cases
    ascent: Ascent
    diverging: list[str]
    notes: list[str]

    @property
    def sample(self) -> Sample:
        return self.ascent.end.sample

    @property
    def theta(self) -> np.ndarray:
        return self.ascent.end.theta


def maximum_of(cases: Cases, l2: float) -> Maximum:
    """The maximum by Newton's method, from which every search sets out."""
    return maximize(cases, Sample.of(cases, l2))


def maximize(
    cases: Cases,
    sample: Sample,
    solver: str = "newton",
    start: np.ndarray | None = None,
    tol: float = 1e-8,
    max_iter: int = 100,
) -> Maximum:
    if not sample.penalty and len(cases.terms) > len(sample.X):
        raise SeparationError(
            f"There are more terms ({len(cases.terms):,}) than distinct rows ({len(sample.X):,}), "
            f"so the maximum of the likelihood does not exist. {_REMEDY}"
        )
    ascent = ascend(sample, solver, start, tol, max_iter)
    if not sample.penalty and (_margins(sample, ascent.end.scores) > 0).all():
        raise SeparationError(
            "The predictors separate the classes completely, so the maximum of the likelihood does not "
            f"exist. {_REMEDY}"
        )
    if not ascent.settled:
        step = ascent.path[-1][1]
        note = f"The {solver} solver did not converge in {max_iter} iterations; its last step was {step:.2g}."
        return Maximum(cases, ascent, [], [note])
    if sample.penalty or 0 < ascent.path[-1][1] < 1e-8:  # diverging terms never take so short a step
        return Maximum(cases, ascent, [], [])
    diverging = [name for name, runs in zip(cases.schema.names, _diverging(ascent.end), strict=True) if runs]
    note = (
        f"Quasi-separation: the likelihood keeps rising as the terms {listed(diverging)} run off to infinity. "
        "Their values and standard errors are arbitrary; logL, AUC and the other terms hold. l2= keeps them finite."
    )
    return Maximum(cases, ascent, diverging, [note] if diverging else [])


def maximize_or_penalize(cases: Cases, l2: float) -> Maximum:
    """As `maximize`, for callers that cannot stop to ask: without a maximum, use l2=1 and say so."""
    sample = Sample.of(cases, l2)
    try:
        return maximize(cases, sample)
    except SeparationError:
        found = maximize(cases, sample.with_ridge(1.0))
        note = "The likelihood has no maximum (complete separation, or more terms than rows), so l2=1 was used."
        return dataclasses.replace(found, notes=[*found.notes, note])


def _margins(sample: Sample, scores: np.ndarray) -> np.ndarray:
    """For each case, by how much its own class outscores the best other one."""
    if sample.is_binary:
        return np.concatenate([-scores[0, sample.counts[0] > 0], scores[0, sample.counts[1] > 0]])
    scores = np.vstack([np.zeros(len(sample.X)), scores])
    rivals = [np.delete(scores, k, axis=0).max(axis=0) for k in range(len(scores))]
    return (scores - rivals)[sample.counts > 0]


def _diverging(at: Point) -> np.ndarray:
    """Which coefficients run off. A further step that helps some cases and harms none proves that they do."""
    sample = at.sample
    step = newton_step(at) - at.theta
    moves = step.reshape(-1, sample.X.shape[1]) @ sample.X.T
    largest = np.abs(moves).max()
    if not largest > 0.1 or _margins(sample, moves).min() < -0.01 * largest:
        return np.zeros(sample.n_coef, dtype=bool)
    ranges = np.maximum(np.ptp(sample.X, axis=0), 1) * sample.scale
    return np.abs(sample.to_user(step)) * np.tile(ranges, len(moves)) > 0.02 * largest
