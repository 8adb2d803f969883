"""fit: one model, by a Newton solver, UMDA or EMNA."""

from typing import Any, Literal

import numpy as np

from paretolr._errors import InputError, SeparationError, check_choice, check_count, check_number, checks_options, warn
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.observations import Observations
from paretolr.models.calibrating.caution import with_caution
from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.maximum import maximize
from paretolr.models.fitting.newton import STEPS, empirical_logit_start
from paretolr.models.fitting.ridge import L2, checked_l2, penalized_sample
from paretolr.models.from_coefficients import Coefficients, given_record
from paretolr.models.from_solver import newton_record, solved_record
from paretolr.models.model import Model
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord
from paretolr.objectives.catalogue import LOGL, Objective, resolve_objective
from paretolr.objectives.checks import check_objectives
from paretolr.objectives.sample import Sample
from paretolr.search.settings import checked_seed

_NEWTON_STOPS = (1e-8, 100)  # tol and max_iter
_MOST_GENERATIONS = {"umda": 1000, "emna": 10_000}  # EMNA's are smaller
_NEAR_MAXIMUM = 0.05  # in logL: within this, coefficients are within a third of a standard error of the MLE's


@checks_options
def fit(
    data: Dataset,
    solver: str = "newton",
    *,
    l2: L2 = 0.0,
    start: Coefficients | Literal["empirical-logit"] | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    seed: int | None = 0,
) -> Model:
    """Fit one logistic model.

    Parameters
    ----------
    data : Dataset
        The training data.
    solver : str, default "newton"
        Newton–Raphson, or its modification "dbn", "cmt", "act" or "lwwz". Or "umda-" or "emna-" and then the name of
        any objective, as in "umda-auc", "emna-brier" or "emna-partial_auc:0.2".
    l2
        As in `explore`.
    start : mapping, array-like or "empirical-logit", optional
        Coefficients, by name or in order; by default zeros. The prior of UMDA and EMNA is centred there.
    tol : float, optional
        Newton solvers stop on a shorter step in standardised coefficients: by default 1e-8. The others stop on a
        smaller change in mean fitness: by default 1e-4 in logL, or 1e-6 in another objective.
    max_iter : int, optional
        By default 100 iterations, 1,000 generations of UMDA or 10,000 of EMNA.
    seed : int or None, default 0
        For UMDA and EMNA.

    Returns
    -------
    Model
        A failure to converge gives a warning and `converged=False`.

    Raises
    ------
    SeparationError
        If the likelihood has no maximum. UMDA and EMNA warn instead.

    Examples
    --------
    >>> plr.fit(plr.load("framingham")).coef.round(4).to_dict()
    {'Intercept': -6.082, 'blood_pressure': 0.0243}
    """
    observations = observations_of(data)
    sample = penalized_sample(observations, checked_l2(l2))
    solver = _checked_solver(solver)
    default_tol, default_max_iter = default_stops(solver)
    if tol is None:
        tol = default_tol
    if max_iter is None:
        max_iter = default_max_iter
    tol = check_number("tol", tol)
    max_iter = check_count("max_iter", max_iter)
    theta = _start(observations, sample, start)

    options: dict[str, Any] = {**sample.penalty.options(), "start": start, "tol": tol, "max_iter": max_iter}
    if start is not None and not isinstance(start, str):
        options["start"] = sample.to_user(theta).tolist()  # a provenance holds only plain data

    if solver in STEPS:
        mle = maximize(observations, sample, solver, theta, tol, max_iter)
        record = newton_record(mle, Provenance.of(observations, solver, options))
    else:
        provenance = Provenance.of(observations, solver, options, checked_seed(seed))
        record = _eda_record(observations, sample, theta, provenance)
    warn(*record.notes)
    if record.caution:
        warn(record.caution)
    return Model(record)


def eda_and_objective(solver: str) -> tuple[str, Objective]:
    eda, _, name = solver.partition("-")
    return eda, resolve_objective(name)


def default_stops(solver: str) -> tuple[float, int]:
    """tol and max_iter."""
    if solver in STEPS:
        return _NEWTON_STOPS
    eda, objective = eda_and_objective(solver)
    return 1e-4 if objective == LOGL else 1e-6, _MOST_GENERATIONS[eda]


def _checked_solver(solver: Any) -> str:
    if str(solver).startswith(("umda-", "emna-")):
        return str(solver)
    return check_choice("solver", solver, [*STEPS, "umda-logl", "umda-auc", "emna-logl"])


def _start(observations: Observations, sample: Sample, start: Any) -> np.ndarray:
    """The theta from which the solver starts."""
    if start is None:
        return np.zeros(sample.n_coef)
    if isinstance(start, str):
        check_choice("start", start, ["empirical-logit"])
        return empirical_logit_start(sample)
    try:
        return sample.from_user(given_record(start, observations).coef)
    except InputError as error:
        raise InputError(f"start is not valid: {error}") from None


def _eda_record(observations: Observations, sample: Sample, start: np.ndarray, provenance: Provenance) -> ModelRecord:
    from paretolr.search.eda_solver import eda_solve  # pymoo is slow to import

    solver = provenance.method
    options = provenance.options
    eda, objective = eda_and_objective(solver)
    check_objectives(observations, [objective])
    scored = sample.with_cases(observations, [objective])
    run = eda_solve(scored, eda, objective, provenance.seed, start, options["tol"], options["max_iter"])
    end = Point(sample, run.theta)

    # Newton's answer never guides the search. It only shows whether a maximum exists and was reached.
    try:
        mle = maximize(observations, sample)
    except SeparationError:
        note = (
            "The likelihood has no maximum (complete separation, or more terms than rows). These coefficients are "
            f"where {solver} stopped: one of many sets that fit as well, and most likely overfitted. l2= gives one."
        )
        return solved_record(observations, end, provenance, run.history, converged=False, is_mle=False, notes=[note])

    is_mle = False
    notes = []
    if not run.converged:
        notes.append(f"{solver} did not converge in {options['max_iter']} generations.")
    converged = run.converged
    if objective == LOGL:  # the others do not aim at the maximum, so they cannot fall short of it
        shortfall = mle.ascent.end.value - end.value
        is_mle = shortfall <= _NEAR_MAXIMUM
        if converged and _NEAR_MAXIMUM < shortfall < np.inf:
            converged = False
            notes.append(f"{solver} did not converge to the maximum: its population stalled {shortfall:.3g} below it.")
        notes.extend(mle.notes)
    elif options.get("l2"):
        notes.append(f"l2= is a penalty on logL, so it does not hold {solver} back.")
    record = solved_record(observations, end, provenance, run.history, converged=converged, is_mle=is_mle, notes=notes)
    return with_caution(record, mle.ascent.end.logl, is_traded=bool(objective.columns))
