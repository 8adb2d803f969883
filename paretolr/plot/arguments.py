"""The arguments of the plots: checking their kind, labelling fronts, and finding a chosen model."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from paretolr._display import distinct_labels
from paretolr._errors import InputError, counted
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.indicators import Points
from paretolr.models.model import Model, model_record
from paretolr.models.record import ModelRecord
from paretolr.plot.style import HELD_OUT, TRAINING
from paretolr.studies.comparing.comparison import Comparison

Fronts: TypeAlias = Front | Sequence[Front] | Mapping[str, Front] | Comparison
AnyFronts: TypeAlias = Points | Sequence[Points] | Mapping[str, Points] | Comparison


def labelled_fronts(fronts: Any) -> dict[str, Front]:
    """A Front, several in a list or a mapping, or a Comparison's median runs, each under its label."""
    if isinstance(fronts, Comparison):
        return fronts.median_fronts()
    if isinstance(fronts, Mapping):
        members = list(fronts.values())
    else:
        members = list(fronts) if isinstance(fronts, list | tuple) else [fronts]
    are_fronts = all(isinstance(member, Front) for member in members)
    if not are_fronts or len(set(map(_unpenalized_objectives, members))) != 1:
        raise InputError("Expected a Front, a list or mapping of Fronts with the same objectives, or a Comparison.")
    labels = list(map(str, fronts)) if isinstance(fronts, Mapping) else _default_labels(members)
    return dict(zip(distinct_labels(labels), members, strict=True))


def _default_labels(fronts: list[Front]) -> list[str]:
    """Whether each front is of cards or is mended, if they differ in that; otherwise its method."""
    differ_in_mending = len(set(map(is_mended, fronts))) > 1
    labels = []
    for front in fronts:
        if front.provenance.options.get("selected") == "conditions":
            labels.append("cards")
        elif differ_in_mending:
            labels.append("mended" if is_mended(front) else "plain")
        else:
            labels.append(front.method)
    return labels


def count_runs(comparison: Comparison, labels: Sequence[str] | None = None) -> str:
    """Such as "10 runs": those of each method."""
    counts = {len(comparison.fronts[label]) for label in labels or comparison.fronts}
    if len(counts) > 1:
        return f"{min(counts)} to {max(counts)} runs"
    return counted(counts.pop(), "run")


def scored_rows(front: Front) -> str:
    return HELD_OUT if "scored_on" in front.provenance.options else TRAINING


def describe_runs(fronts: Any) -> str:
    """Which rows a figure of these fronts is of, and which runs."""
    if isinstance(fronts, Comparison):
        return f"{scored_rows(fronts.pooled)}; of each method's {count_runs(fronts)}, that of median hypervolume"
    return scored_rows(fronts) if isinstance(fronts, Front) else TRAINING


def is_mended(front: Front) -> bool:
    return front_record(front).mle.schema.design.mending is not None


def mle_name(front: Front) -> str:
    if front_record(front).is_of_sizes:
        return "Full model, mended" if is_mended(front) else "Full model"
    if is_mended(front):
        return "Mended fit"
    if front.provenance.options.get("l2"):
        return "Penalised MLE"
    return "MLE"


def shared_objectives(fronts: Iterable[Front]) -> tuple[str, ...]:
    """The scores to draw. Fronts under different penalties have only the plain logL in common."""
    first, *others = fronts
    for other in others:
        if other.objectives != first.objectives or is_mended(other) != is_mended(first):
            return _unpenalized_objectives(first)
    return first.objectives


def _unpenalized_objectives(front: Front) -> tuple[str, ...]:
    return tuple("logl" if name == "penalized_logl" else name for name in front.objectives)


def expect(value: Any, kind: type, source: str) -> None:
    """Refuse a value of another kind, naming the function that gives the right one."""
    if not isinstance(value, kind):
        raise InputError(f"This plot needs the {kind.__name__} that {source} gives; got {type(value).__name__}.")


def row_of(chosen: Model | int, front: Front) -> int | None:
    """The row that has this model's coefficients. None for an MLE that is not on the front."""
    if not isinstance(chosen, Model):
        return front.locate(chosen)
    record = front_record(front)
    coef = model_record(chosen).coef
    if record.is_of_sizes:
        coef = _with_zeros(model_record(chosen), record.mle.schema.names)
    if coef.shape == record.mle.coef.shape:
        matches = np.flatnonzero((record.coef == coef).all(axis=1))
        if len(matches):
            return int(matches[0])
    if np.array_equal(coef, record.mle.coef):
        return None
    raise InputError("The chosen model is not one of this front's.")


def _with_zeros(model: ModelRecord, names: Sequence[str]) -> np.ndarray:
    """A small model's coefficients as its front holds them. Empty if it has a term that the front lacks."""
    coef_of = dict(zip(model.schema.names, model.coef, strict=True))
    if not coef_of.keys() <= set(names):
        return np.empty(0)
    return np.array([coef_of.get(name, 0.0) for name in names])
