"""The runs of a comparison, which may come from elsewhere and so lack a seed, a cost or a history."""

import dataclasses
import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from paretolr._errors import InputError, listed
from paretolr.fronts import indicators
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.record import Snapshot


def relabelled(front: Front, label: str) -> Front:
    """The front, with the label as its method."""
    record = front_record(front)
    provenance = dataclasses.replace(record.provenance, method=label)
    return Front(dataclasses.replace(record, provenance=provenance))


def checked_fronts(fronts: Any) -> dict[str, list[Front]]:
    if not isinstance(fronts, Mapping) or not fronts:
        raise InputError("from_fronts takes a mapping from each method's label to a list of its Fronts.")
    checked = {}
    for label, runs in fronts.items():
        runs = [runs] if isinstance(runs, Front) else runs
        if not (isinstance(runs, list | tuple) and runs and all(isinstance(run, Front) for run in runs)):
            raise InputError(f"{label!r} needs a Front for each run. Front.from_coefficients makes one of any models.")
        checked[str(label)] = list(runs)

    (first_label, (first, *_)), *_ = checked.items()
    for label, runs in checked.items():
        for run in runs:
            if run.provenance.fingerprint != first.provenance.fingerprint:
                raise InputError(f"A run of {label!r} is on other data than the first of {first_label!r}.")
            if run.objectives != first.objectives:
                raise InputError(
                    f"A run of {label!r} has the objectives {listed(run.objectives)}, and the first of "
                    f"{first_label!r} has {listed(first.objectives)}."
                )
    return checked


def costs_of(front: Front) -> tuple[float, float]:
    """Its evaluations and seconds. Models that were given may have come without either."""
    return front.n_evals or np.nan, front.seconds or np.nan


def ended_early(front: Front) -> bool:
    """Whether its method stopped of its own accord, with over half its budget left."""
    return not front.cut_short and front.n_evals < (front.provenance.options.get("max_evals") or 0) / 2


def stages_of(front: Front) -> Sequence[Snapshot]:
    """Its history, or else its end alone if its cost is known."""
    history = front_record(front).history
    if history or np.isnan(costs_of(front)).all():
        return history
    return [Snapshot(front.n_evals, front.seconds, front.values)]


def seeds_of(runs: Sequence[Front]) -> list[Any]:
    """Or the runs' numbers, if those do not tell them apart."""
    seeds = [run.provenance.seed for run in runs]
    if None in seeds or len(set(seeds)) < len(seeds):
        return list(range(len(runs)))
    return seeds


def mean_coverage(runs: Sequence[Front], other_runs: Sequence[Front]) -> float:
    seeds, other_seeds = ([run.provenance.seed for run in side] for side in (runs, other_runs))
    pairs: Iterable[tuple[Front, Front]] = itertools.product(runs, other_runs)
    if runs is other_runs or (seeds == other_seeds and None not in seeds):
        pairs = zip(runs, other_runs, strict=True)
    return float(np.mean([indicators.coverage(front, other) for front, other in pairs]))
