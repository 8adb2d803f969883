"""Running a comparison's methods, so that one which is added to a stored study runs alone.

Stored runs never move or change. The methods of the first call are the study "compare". Those that a later call adds
are "compare-2", and so on. Each such batch must agree with the call on the data, the options and any shared method.
"""

import itertools
from collections.abc import Mapping, Sequence

from paretolr._errors import InputError, silenced, warn
from paretolr.data.observations import Observations
from paretolr.fronts.record import FrontRecord
from paretolr.models.fitting.maximum import maximum_of
from paretolr.objectives.checks import columns_read
from paretolr.search.explore import search, warm_up
from paretolr.search.settings import Settings
from paretolr.studies.running.checkpoints import KeptRuns, stored_identity
from paretolr.studies.running.identity import Identity, beyond_settings, settings_identity, surroundings_digest
from paretolr.studies.running.runner import Runner

_CODE = "own algorithms' code"
_SURROUNDINGS = "own functions' surroundings"


def run_methods(
    runner: Runner, observations: Observations, plans: Mapping[str, Settings], seeds: Sequence[int]
) -> dict[str, list[FrontRecord]]:
    """Each method's runs, in the order of the seeds."""
    batches = _batches(runner, observations, plans)
    objectives = next(iter(plans.values())).objectives
    shared = observations.carrying(columns_read(observations, objectives)).for_workers()
    with silenced():  # `map` says where an older release's runs are
        for study, identity in batches.items():  # any other study is refused before the work
            KeptRuns(runner.out, study, identity, [], FrontRecord)

    runs = {}
    for study, identity in batches.items():
        places = {label: place for place, label in enumerate(identity["methods"]) if label in plans}
        # The methods take turns, so that a slow spell of the machine hits all alike.
        jobs = {f"{place}-{seed}": (plans[label], seed) for seed in seeds for label, place in places.items()}
        records = runner.map(study, identity, _run, FrontRecord, shared, jobs)
        for turn, label in enumerate(places):
            runs[label] = records[turn :: len(places)]
    return {label: runs[label] for label in plans}


def _batches(runner: Runner, observations: Observations, plans: Mapping[str, Settings]) -> dict[str, Identity]:
    """The identity of each stored batch as this call sees it, and then that of any methods which are new."""
    ours = _identity(runner, observations, plans)
    batches = {}
    new_plans = dict(plans)
    for number in itertools.count(1):
        study = "compare" if number == 1 else f"compare-{number}"
        stored = stored_identity(runner.out, study)
        if not stored:
            break
        batches[study] = _with_stored_methods(ours, stored)
        for label in stored["methods"]:
            new_plans.pop(label, None)
    if not batches:  # nothing is stored, so all the methods are new
        return {study: ours}
    if new_plans:
        batches[study] = _identity(runner, observations, new_plans)
    return batches


def _identity(runner: Runner, observations: Observations, plans: Mapping[str, Settings]) -> Identity:
    identity: Identity = {
        "data": observations.fingerprint,
        "methods": list(plans),
        "settings": [settings_identity(plan) for plan in plans.values()],
    }
    if runner.out is not None:
        identity |= beyond_settings(observations, list(plans.values()))
        if any(plan.is_function for plan in plans.values()):
            identity[_SURROUNDINGS] = [surroundings_digest(plan) for plan in plans.values()]
    return identity


def _with_stored_methods(ours: Identity, stored: Identity) -> Identity:
    """Our identity, with the stored methods in their stored order. One that we lack is taken as it was."""
    labels = stored["methods"]
    settings = []
    code = stored.get(_CODE, [None] * len(labels))
    for place, label in enumerate(labels):
        if label not in ours["methods"]:
            as_it_was = {name: stored["settings"][place][name] for name in ("method", "algorithm")}
            settings.append(ours["settings"][0] | as_it_was)
            continue
        own_place = ours["methods"].index(label)
        settings.append(ours["settings"][own_place])
        is_same_algorithm = settings[-1]["algorithm"] == stored["settings"][place]["algorithm"]
        if not is_same_algorithm or code[place] not in (None, ours[_CODE][own_place]):
            raise InputError(
                f"The folder's runs of {label!r} are of another study: that method has changed since. "
                "Give the changed one a new label, as in methods={'mine 2': ...}, and only it will run."
            )
        if _SURROUNDINGS in stored and _SURROUNDINGS in ours:
            _warn_if_changed(label, ours[_SURROUNDINGS][own_place], stored[_SURROUNDINGS][place])
    return ours | {"methods": labels, "settings": settings, _CODE: code, _SURROUNDINGS: stored.get(_SURROUNDINGS)}


def _warn_if_changed(label: str, ours: str | None, stored: str | None) -> None:
    """A list may hold the function's settings, or only its log."""
    if ours != stored:
        warn(
            f"A list, dict, set or array that {label!r} reads has changed since its runs were stored. They are used "
            "as they are. If it holds settings, give the method a new label."
        )


def _run(observations: Observations, settings: Settings, seed: int) -> FrontRecord:
    warm_up(settings.name, settings.reads_columns)
    return search(maximum_of(observations, settings.l2), settings, seed)
