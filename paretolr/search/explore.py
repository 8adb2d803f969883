"""explore: run one search and return its Front."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from paretolr._errors import checks_options, warn
from paretolr._progress import progress_bar
from paretolr._runtime import one_thread
from paretolr.data.dataset import Dataset, observations_of
from paretolr.fronts.from_coefficients import fitness_of
from paretolr.fronts.front import Front
from paretolr.fronts.record import FrontRecord
from paretolr.models.fitting.maximum import Maximum, maximum_of
from paretolr.models.fitting.ridge import L2
from paretolr.objectives.catalogue import AUC, LOGL, PENALIZED_LOGL, Objective, with_penalty
from paretolr.objectives.checks import check_objectives
from paretolr.objectives.sample import Sample
from paretolr.search.exact import check_exact, exact
from paretolr.search.result import front_of
from paretolr.search.run import Run, Stop, catching_interrupts
from paretolr.search.settings import DEFAULT_EVALS, History, Method, Settings, checked_seed
from paretolr.search.space import Space, SpaceName
from paretolr.search.start import Models, checked_start
from paretolr.search.trace import light_budget, trace, trace_budget
from paretolr.search.trace.trade_off import fit_first


@checks_options
def explore(
    data: Dataset,
    method: Method | None = None,
    seed: int | None = 0,
    *,
    objectives: Sequence[str | Objective] | None = None,
    l2: L2 = 0.0,
    effort: float = 1.0,
    max_evals: int | None = None,
    time_limit: float | None = None,
    space: SpaceName = "whitened",
    radius: float | None = None,
    sigmas: Sequence[float] | None = None,
    start: Models | None = None,
    max_loss: float | None = None,
    history: History = False,
    progress: bool | None = None,
) -> Front:
    """Find the models that no other beats on every objective: by default, on both logL and AUC.

    Ctrl-C returns the front so far.

    Parameters
    ----------
    data : Dataset
        The training data.
    method : {"trace", "umda-sweep", "emna-sweep", "rm-meda", "nsga2", "exact"}, algorithm or function, optional
        By default "trace": for logL or Brier against AUC, partial AUC, sensitivity, net benefit or a gap. For any
        other objectives, "rm-meda" from a pilot search's models. "nsga2:20" or "rm-meda:20" has a population of 20.
        A function `search(problem, seed)` calls `problem.evaluate` until the budget stops it.
    seed : int or None, default 0
        Fixes the result. None draws a new one, which the result records.
    objectives : list of str or Objective, optional
        Two or more of "logl", "auc", "brier", "hosmer_lemeshow:10", "partial_auc:0.1", "sensitivity:0.9",
        "net_benefit:0.5", "selection_gap:sex:0.2", "sensitivity_gap:sex:0.2", "calibration_gap:sex" and your own.
        By default logL and AUC.
    l2 : float or "tuned", default 0
        Subtracts l2/2 times the squared slopes of the standardised terms from logL. "tuned" takes the value
        that maximises the marginal likelihood.
    effort : float, default 1
        A multiple of the method's usual number of evaluations.
    max_evals : int, optional
        That number itself.
    time_limit : float, optional
        Seconds after which the search stops early.
    space : {"whitened", "raw"}, default "whitened"
        The pymoo methods' variables: uncorrelated and in standard errors from the MLE, or the coefficients.
    radius : float, optional
        Of their box, in standard errors. By default 2, and as far as a pilot search finds that the front reaches.
        "trace" keeps to the box only if this is given.
    sigmas : list of float, optional
        The σ schedule of a sweep, in standard errors. `UMDASweep` has all its settings.
    start : Front, Model, table of coefficients or path, optional
        Models to set out from, such as an earlier run's front. They cost none of the budget, and each stays on the
        front unless a better one is found.
    max_loss : float, optional
        Search only among models whose logL is within this much of the MLE's.
    history : bool or "all", default False
        True keeps the front at stages of the search, as `Front.history`. "all" also keeps every model scored, as
        `Front.visited`: 8 bytes for each of its numbers, up to 256 MB, and then only those that join the front.
    progress : bool, optional
        Force the progress bar on or off. By default it shows on a terminal or in Jupyter, after two seconds.

    Returns
    -------
    Front

    Examples
    --------
    >>> front = plr.explore(plr.load("diabetes"), effort=0.2)
    >>> round(front.mle.auc, 3), round(front.select("auc").auc, 3)
    (0.839, 0.841)
    """
    observations = observations_of(data)
    settings = Settings.checked(
        observations,
        method,
        objectives=objectives,
        l2=l2,
        effort=effort,
        max_evals=max_evals,
        time_limit=time_limit,
        space=space,
        radius=radius,
        sigmas=sigmas,
        history=history,
        max_loss=max_loss,
    )
    seed = checked_seed(seed)
    check_objectives(observations, settings.objectives)
    with one_thread(), progress_bar(settings.name, None, "eval", progress) as bar:
        mle = maximum_of(observations, settings.l2)
        if start is not None:
            warm_start = checked_start(start, mle, settings.objectives, settings.max_loss)
            settings = dataclasses.replace(settings, start=warm_start)
        front = search(mle, settings, seed, bar, interruptible=True)
    # A change of method is shown with the front, but is no cause for a warning.
    warn(*[note for note in front.notes if note not in settings.notes])
    return Front(front)


def search(mle: Maximum, settings: Settings, seed: int, bar: Any = None, interruptible: bool = False) -> FrontRecord:
    """The search itself. What the user should know is left in the front's notes."""
    sample = mle.sample.with_cases(mle.observations, settings.objectives)
    mle = dataclasses.replace(mle, sample=sample)
    if sample.penalty:  # the settings may know of none, if separation forced it on the fit
        settings = dataclasses.replace(settings, objectives=with_penalty(settings.objectives))
    if settings.time_limit:
        warm_up(settings.name, settings.reads_columns)
    algorithm = _prepared(mle, settings)

    objectives = settings.objectives
    confine = None
    if settings.method == "trace":
        objectives = fit_first(objectives) or objectives
        if settings.radius is not None:  # the usual box is only a guess at where the front lies, and trace needs none
            confine = Space.around(sample, mle.theta, settings.space, settings.radius).confined
    run = Run(
        sample,
        mle.theta,
        objectives,
        seed,
        max_evals=_budget(sample, settings),
        time_limit=settings.time_limit,
        history=settings.history,
        bar=bar,
        confine=confine,
        max_loss=settings.max_loss,
    )
    if settings.start is not None:
        run.start_from(settings.start.thetas, fitness_of(settings.start.scores, objectives))
    if settings.method == "exact" and settings.radius is not None:
        run.notes.append("exact finds the whole front, so radius= does not bind it.")

    # An MLE with an AUC of 1 is best on both objectives, so it is the whole front.
    is_mle_perfect = settings.objectives in ((LOGL, AUC), (PENALIZED_LOGL, AUC)) and run.mle_fitness[1] == 1
    interrupts = catching_interrupts(run) if interruptible else contextlib.nullcontext()
    with contextlib.suppress(Stop), interrupts:
        if not is_mle_perfect:
            algorithm(run)
    return front_of(mle, settings, run)


def _prepared(mle: Maximum, settings: Settings) -> Callable[[Run], None]:
    """The method as a function of a Run."""
    if settings.method == "trace":
        return trace
    if settings.method == "exact":
        check_exact(mle.sample)
        return exact
    from paretolr.search import function, general  # pymoo is slow to import

    space = Space.around(
        mle.sample,
        mle.theta,
        settings.space,
        settings.radius,
        objectives=settings.objectives,
        max_loss=settings.max_loss,
        start=None if settings.start is None else settings.start.thetas,
    )
    if settings.is_function:
        return functools.partial(function.call, space=space, observations=mle.observations, settings=settings)
    return functools.partial(general.evolve, space=space, settings=settings)


def _budget(sample: Sample, settings: Settings) -> float:
    """The most evaluations that the search may spend."""
    if settings.method == "exact":
        return np.inf  # cut off, it would not be exact
    if settings.max_evals:
        budget = settings.max_evals
    elif settings.method == "trace":
        budget = np.ceil(trace_budget(sample, settings.objectives) * settings.effort)
    else:
        budget = np.ceil(DEFAULT_EVALS * settings.effort)
    if settings.is_light and settings.method == "trace":
        return light_budget(sample, settings.objectives, budget)
    return budget


@functools.cache
def warm_up(method: str, reads_columns: bool = False) -> None:
    """Import and compile on a toy problem, so that a timed search does not pay for it."""
    if method not in ("trace", "exact"):
        method = "nsga2"  # stands for all of pymoo's algorithms
    x = np.arange(40.0)
    X = np.column_stack([np.sin(x), np.exp(x % 7)])
    toy = observations_of(Dataset.from_arrays(X, x % 3 == 0))
    mle = maximum_of(toy, 0)
    search(mle, Settings.checked(toy, method, max_evals=600), seed=0)
    if reads_columns:
        search(mle, Settings.checked(toy, objectives=["logl", "selection_gap:x2:0.3"], max_evals=20), seed=0)
