"""compare: several methods and seeds on one Dataset, at equal budget."""

import functools
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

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
from paretolr.fronts.record import FrontRecord
from paretolr.models.fitting.maximum import maximum_of
from paretolr.models.fitting.ridge import L2
from paretolr.objectives.catalogue import Objective
from paretolr.search.exact import check_exact
from paretolr.search.explore import search, warm_up
from paretolr.search.settings import DEFAULT_EVALS, Method, Settings, is_traceable
from paretolr.search.space import SpaceName
from paretolr.studies.comparing.comparison import Comparison
from paretolr.studies.running.checkpoints import stored_identity
from paretolr.studies.running.identity import Identity, beyond_settings, settings_identity
from paretolr.studies.running.runner import Client, Runner


@checks_options
def compare(
    data: Dataset,
    methods: Sequence[Method] | Mapping[str, Method] | None = None,
    seeds: int | Sequence[int] = 10,
    *,
    max_evals: int | None = None,
    time_limit: float | None = None,
    reference: Sequence[float] | None = None,
    n_jobs: int | None = 1,
    client: Client | None = None,
    out: PathLike | None = None,
    progress: bool | None = None,
    objectives: Sequence[str | Objective] | None = None,
    l2: L2 = 0.0,
    space: SpaceName = "whitened",
    radius: float | None = None,
    sigmas: Sequence[float] | None = None,
) -> Comparison:
    """Run each method once for each seed, and measure all fronts from one reference point.

    Parameters
    ----------
    data : Dataset
        The training data.
    methods : list or mapping, optional
        Names or pymoo algorithms, or a mapping from labels to those. By default all but "exact".
    seeds : int or list of int, default 10
        How many, from 0 on; or the seeds themselves.
    max_evals : int, optional
        Each run's budget: 20,000 evaluations by default.
    time_limit : float, optional
        Seconds for each run. Without `max_evals`, this alone is the budget.
    reference : list of float, optional
        The hypervolume's reference point; by default 10% of the range beyond the pooled front's nadir.
    n_jobs : int, default 1
        Processes on this machine; -1 for every core. The result does not depend on it.
    client : dask.distributed.Client or str, optional
        A Dask cluster to run on, or its scheduler's address.
    out : str or path, optional
        A folder that keeps each finished run, so that the same call resumes.
    progress : bool, optional
        Force the progress bar on or off. By default it shows on a terminal or in Jupyter, after two seconds.
    objectives, l2, space, radius, sigmas
        As in `explore`.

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
    budget = max_evals if max_evals is not None else DEFAULT_EVALS if time_limit is None else sys.maxsize
    checked: Callable[[Any], Settings] = functools.partial(
        Settings.checked,
        observations,
        max_evals=budget,
        time_limit=time_limit,
        history=True,
        objectives=objectives,
        l2=l2,
        space=space,
        radius=radius,
        sigmas=sigmas,
    )
    common = checked(None)
    if methods is None:
        methods = ["umda-sweep", "rm-meda", "nsga2"]
        if is_traceable(observations, common.objectives) and not began_without_trace(stored_identity(out, "compare")):
            methods = ["trace", *methods]
    plans = _labelled(methods, checked)
    numbers = range(check_count("seeds", seeds)) if np.ndim(seeds) == 0 and not isinstance(seeds, range) else seeds
    seed_list = list(dict.fromkeys(check_count("Each seed", seed, 0) for seed in as_list(numbers)))
    if not plans or not seed_list:
        raise InputError("compare needs at least one method and one seed.")
    if reference is not None:
        indicators.hypervolume(np.zeros(len(common.objectives)), reference)  # refuse a bad one before the work
    with one_thread():
        found = maximum_of(observations, common.l2)
    if any(plan.method == "exact" for plan in plans.values()):
        check_exact(found.sample)
    warn(*found.notes)

    jobs = {f"{k}-{seed}": (plan, seed) for seed in seed_list for k, plan in enumerate(plans.values())}
    identity: Identity = {
        "data": data.fingerprint,
        "methods": list(plans),
        "settings": [settings_identity(p) for p in plans.values()],
    }
    identity |= beyond_settings(observations, list(plans.values())) if out else {}
    records = Runner(n_jobs, client, out, progress).map(
        "compare", identity, _run, FrontRecord, observations.for_workers(), jobs
    )
    fronts = {label: [Front(record) for record in records[k :: len(plans)]] for k, label in enumerate(plans)}
    return Comparison(fronts, reference)


def _labelled(methods: Any, checked: Callable[[Any], Settings]) -> dict[str, Settings]:
    if isinstance(methods, Mapping):
        return {str(label): checked(method) for label, method in methods.items()}
    plans = [checked(method) for method in as_list(methods)]
    if len({plan.name for plan in plans}) < len(plans):
        raise InputError("Two methods have the same name. Label them: methods={'small': ..., 'large': ...}.")
    return {plan.name: plan for plan in plans}


def _run(observations: Observations, settings: Settings, seed: int) -> FrontRecord:
    warm_up(settings.name)
    return search(maximum_of(observations, settings.l2), settings, seed)
