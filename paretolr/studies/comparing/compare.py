"""compare: several methods and seeds on one Dataset, at equal budget."""

import dataclasses
import functools
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from paretolr._errors import InputError, check_count, checks_options, warn
from paretolr._files import PathLike
from paretolr._older_releases import began_without_trace
from paretolr._runtime import one_thread
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import as_list
from paretolr.fronts import indicators
from paretolr.fronts.front import Front
from paretolr.fronts.labels import one_point
from paretolr.models.fitting.maximum import maximum_of
from paretolr.models.fitting.ridge import L2
from paretolr.objectives.catalogue import Objective
from paretolr.objectives.checks import check_objectives
from paretolr.search.exact import check_exact
from paretolr.search.settings import DEFAULT_EVALS, Method, Settings, is_traceable
from paretolr.search.space import SpaceName
from paretolr.search.start import Models, checked_start
from paretolr.studies.comparing.batches import run_methods
from paretolr.studies.comparing.comparison import Comparison
from paretolr.studies.running.callbacks import with_safe_callback
from paretolr.studies.running.checkpoints import stored_identity
from paretolr.studies.running.runner import ONE_JOB, Client, Runner


@checks_options
def compare(
    data: Dataset,
    methods: Sequence[Method] | Mapping[str, Method] | None = None,
    seeds: int | Sequence[int] = 10,
    *,
    max_evals: int | None = None,
    time_limit: float | None = None,
    reference: indicators.Point | None = None,
    n_jobs: int | None = ONE_JOB,
    client: Client | None = None,
    out: PathLike | None = None,
    progress: bool | None = None,
    objectives: Sequence[str | Objective] | None = None,
    l2: L2 = 0.0,
    space: SpaceName = "whitened",
    radius: float | None = None,
    sigmas: Sequence[float] | None = None,
    start: Models | None = None,
    max_loss: float | None = None,
    history: Literal[True, "all"] = True,
) -> Comparison:
    """Run each method once for each seed, and measure all fronts from one reference point.

    Parameters
    ----------
    data : Dataset
        The training data.
    methods : list or mapping, optional
        Names, pymoo algorithms or functions as in `explore`, or a mapping from labels to those. By default "trace",
        "umda-sweep", "rm-meda" and "nsga2".
    seeds : int or list of int, default 10
        How many, from 0 on; or the seeds themselves.
    max_evals : int, optional
        Each run's budget: 20,000 evaluations by default.
    time_limit : float, optional
        Seconds for each run. Without `max_evals`, this alone is the budget.
    reference : list of float, Series or mapping, optional
        The hypervolume's reference point; by default 10% of the range beyond the pooled front's nadir.
    n_jobs : int, default 1
        Processes on this machine; -1 for every core. If it is not given, `joblib.parallel_config` is obeyed. The
        result does not depend on it.
    client : dask.distributed.Client or str, optional
        A Dask cluster to run on, or its scheduler's address.
    out : str or path, optional
        A folder that keeps each finished run, so that the same call resumes. Added methods and seeds run alone.
    progress, objectives, l2, space, radius, sigmas, start, max_loss
        As in `explore`. Every run has the same `start`, and the summary says so.
    history : True or "all", default True
        Every run keeps its front at stages. "all" also keeps each run's `visited`, as in `explore`.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> result = plr.compare(plr.load("uis"), ["trace", "umda-sweep"], seeds=2, max_evals=2000)
    >>> result.medians()["share"].idxmax()
    'trace'
    """
    observations = observations_of(data)
    settings_for: Callable[[Any], Settings] = functools.partial(
        Settings.checked,
        observations,
        max_evals=_evaluation_budget(max_evals, time_limit),
        time_limit=time_limit,
        history=history or True,
        max_loss=max_loss,
        objectives=objectives,
        l2=l2,
        space=space,
        radius=radius,
        sigmas=sigmas,
    )
    common = settings_for(None)
    if methods is None:
        methods = _default_methods(observations, common, out)
    plans = _labelled(methods, settings_for)
    seed_list = _seed_list(seeds)
    if not plans or not seed_list:
        raise InputError("compare needs at least one method and one seed.")

    # Whatever would fail in a run, or after all of them, is refused before the work.
    check_objectives(observations, common.objectives)
    if reference is not None:
        names = tuple(objective.name for objective in common.objectives)
        reference = one_point(reference, names, "reference")
        indicators.as_fitness([reference], maximize=True)
    with one_thread():
        mle = maximum_of(observations, common.l2)
    if any(plan.method == "exact" for plan in plans.values()):
        check_exact(mle.sample)
    runner = Runner(n_jobs, client, out, progress)
    warn(*mle.notes)
    warm_start = None
    if start is not None:
        with one_thread():
            warm_start = checked_start(start, mle, common.objectives, common.max_loss)
    for label, plan in plans.items():
        plans[label] = dataclasses.replace(with_safe_callback(plan, runner), start=warm_start)

    fronts = {}
    notes: dict[str, None] = {}  # a set that keeps its order
    for label, records in run_methods(runner, observations, plans, seed_list).items():
        fronts[label] = [Front(record) for record in records]
        notes |= dict.fromkeys(note for record in records for note in record.notes if note not in mle.notes)
    warn(*notes)
    return Comparison(fronts, reference, objectives)


def _evaluation_budget(max_evals: int | None, time_limit: float | None) -> int:
    if max_evals is not None:
        return max_evals
    if time_limit is not None:
        return sys.maxsize  # time alone stops the runs
    return DEFAULT_EVALS


def _default_methods(observations: Observations, settings: Settings, out: PathLike | None) -> list[Method]:
    methods: list[Method] = ["umda-sweep", "rm-meda", "nsga2"]
    if is_traceable(observations, settings.objectives) and not began_without_trace(stored_identity(out, "compare")):
        methods.insert(0, "trace")
    return methods


def _labelled(methods: Any, settings_for: Callable[[Any], Settings]) -> dict[str, Settings]:
    """Each method's settings, under the user's label or else the method's name."""
    if isinstance(methods, Mapping):
        return {str(label): settings_for(method) for label, method in methods.items()}
    plans = [settings_for(method) for method in as_list(methods)]
    plan_by_name = {plan.name: plan for plan in plans}
    if len(plan_by_name) < len(plans):
        raise InputError("Two methods have the same name. Label them: methods={'small': ..., 'large': ...}.")
    return plan_by_name


def _seed_list(seeds: int | Sequence[int]) -> list[int]:
    """The distinct seeds, from their number or from the seeds themselves."""
    if np.ndim(seeds) == 0 and not isinstance(seeds, range):
        return list(range(check_count("seeds", seeds)))
    checked = [check_count("Each seed", seed, 0) for seed in as_list(seeds)]
    return list(dict.fromkeys(checked))
