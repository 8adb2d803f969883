"""What the plots take."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from paretolr._errors import InputError
from paretolr.fronts.front import Front, front_record
from paretolr.models.model import Model, model_record
from paretolr.studies.comparing.comparison import Comparison

Fronts: TypeAlias = Front | Sequence[Front] | Mapping[str, Front] | Comparison


def labelled_fronts(fronts: Any) -> dict[str, Front]:
    """A Front, several in a list or a mapping, or a Comparison's median runs, each under its label."""
    if isinstance(fronts, Comparison):
        return fronts.median_fronts()
    named = isinstance(fronts, Mapping)
    items = list(fronts.values()) if named else list(fronts) if isinstance(fronts, list | tuple) else [fronts]
    if not items or not all(isinstance(item, Front) for item in items) or len(set(map(_plain_objectives, items))) > 1:
        raise InputError("Expected a Front, a list or mapping of Fronts with the same objectives, or a Comparison.")
    labels = [str(label) for label in fronts] if named else [item.method for item in items]
    if not named and len({is_mended(item) for item in items}) > 1:
        labels = ["mended" if is_mended(item) else "plain" for item in items]
    if len(set(labels)) < len(labels):
        labels = [f"{label} [{k}]" for k, label in enumerate(labels)]
    return dict(zip(labels, items, strict=True))


def is_mended(front: Front) -> bool:
    return front_record(front).mle.schema.design.mending is not None


def shared_objectives(fronts: Iterable[Front]) -> tuple[str, ...]:
    """The scores to draw. Fronts under different penalties have only the plain logL in common."""
    first, *others = fronts
    is_alike = all(other.objectives == first.objectives and is_mended(other) == is_mended(first) for other in others)
    return first.objectives if is_alike else _plain_objectives(first)


def _plain_objectives(front: Front) -> tuple[str, ...]:
    return tuple("logl" if name == "penalized_logl" else name for name in front.objectives)


def expect(value: Any, kind: type, source: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"This plot needs the {kind.__name__} that {source} gives; got {type(value).__name__}.")


def row_of(chosen: Model | int, front: Front) -> int | None:
    """The row that has this model's coefficients. None for an MLE that is not on the front."""
    if not isinstance(chosen, Model):
        return front.locate(chosen)
    record = front_record(front)
    coef = model_record(chosen).coef
    rows = np.flatnonzero((record.coef == coef).all(axis=1)) if coef.shape == record.mle.coef.shape else np.zeros(0)
    if not len(rows) and not np.array_equal(coef, record.mle.coef):
        raise InputError("The chosen model is not one of this front's.")
    return int(rows[0]) if len(rows) else None
