"""The maximum of the likelihood, and what to say when there is none."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from paretolr._errors import SeparationError, listed
from paretolr.data.observations import Observations
from paretolr.models.fitting.directions import reversed_columns
from paretolr.models.fitting.newton import Ascent, ascend
from paretolr.models.fitting.ridge import L2, penalized_sample
from paretolr.models.fitting.separation import diverging_terms, separates_all, separating_columns
from paretolr.objectives.sample import Sample

_REMEDY = "A penalty gives one: pass l2=, for example l2=1 or l2='tuned'."


@dataclass(frozen=True)
class Maximum:
    """Where a Newton solver stopped, the terms that were still running off, and what to tell the user."""

    observations: Observations
    sample: Sample
    ascent: Ascent[Sample]
    diverging: list[str]
    notes: list[str]
    is_bounded: bool = False  # whether a direction holds a coefficient at zero

    @property
    def theta(self) -> np.ndarray:
        return self.ascent.end.theta


def maximum_of(observations: Observations, l2: L2) -> Maximum:
    """The maximum by Newton's method, from which every search sets out."""
    return maximize(observations, penalized_sample(observations, l2))


def maximize(
    observations: Observations,
    sample: Sample,
    solver: str = "newton",
    start: np.ndarray | None = None,
    tol: float = 1e-8,
    max_iter: int = 100,
) -> Maximum:
    """Run a solver. Raise SeparationError if there is no maximum, and note quasi-separation or a failure to settle."""
    # With a penalty there is always a maximum, so only a fit without one is checked.
    if not sample.penalty and len(observations.terms) > len(sample.X):
        raise SeparationError(
            f"There are more terms ({len(observations.terms):,}) than distinct rows ({len(sample.X):,}), "
            f"so the maximum of the likelihood does not exist. {_REMEDY}"
        )
    # The bounds come second, since separation shows without them, and the user is told which columns they hold.
    ascent = ascend(sample.unbounded(), solver, start, tol, max_iter)
    diverging = []
    if not sample.penalty:
        if separates_all(ascent.end):
            raise SeparationError(_complete_separation_message(observations))
        names = observations.schema.names
        is_held = sample.within_bounds(ascent.end.theta) != ascent.end.theta  # its bound will stop it
        diverging = [names[j] for j in np.flatnonzero(diverging_terms(ascent.end) & ~is_held)]

    notes = []
    if diverging:
        notes.append(
            f"Quasi-separation: the likelihood keeps rising as the terms {listed(diverging)} run off to infinity. "
            "Their values and standard errors are arbitrary; logL, AUC and the other terms hold. l2= keeps them finite."
        )
    if not ascent.settled:
        step = ascent.path[-1].step
        notes.append(f"The {solver} solver did not converge in {max_iter} iterations; its last step was {step:.2g}.")

    reversed_names = reversed_columns(observations, ascent.end.theta)
    if reversed_names:
        ascent = dataclasses.replace(ascent, end=ascend(sample, start=ascent.end.theta).end)
        notes.append(f"The effect of {listed(reversed_names)} is held flat where it would go the other way.")
    return Maximum(observations, sample, ascent, diverging, notes, is_bounded=bool(reversed_names))


def _complete_separation_message(observations: Observations) -> str:
    problem = "the classes completely, so the maximum of the likelihood does not exist."
    names = separating_columns(observations)
    if not names:
        return f"The predictors separate {problem} {_REMEDY}"
    subject = listed(names)
    if len(names) > 1:
        subject = f"Each of {subject}"
    return (
        f"{subject} alone separates {problem} A column that copies the outcome, or is known only after it, should be "
        "left out with drop=. If it is a true predictor, a penalty gives a maximum: pass l2=, for example l2=1 or "
        "l2='tuned'."
    )


def maximize_or_penalize(observations: Observations, l2: L2) -> Maximum:
    """As `maximize`, for callers that cannot stop to ask: without a maximum, use l2=1 and say so."""
    sample = penalized_sample(observations, l2)
    try:
        return maximize(observations, sample)
    except SeparationError:
        fit = maximize(observations, sample.with_ridge(1.0))
        note = "The likelihood has no maximum (complete separation, or more terms than rows), so l2=1 was used."
        return dataclasses.replace(fit, notes=[*fit.notes, note])
