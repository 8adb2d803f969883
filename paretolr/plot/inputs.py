"""What the plots take."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from paretolr._errors import InputError
from paretolr.fronts.front import Front, front_record
from paretolr.models.model import Model, model_record
from paretolr.studies.comparison import Comparison

Fronts: TypeAlias = Front | Sequence[Front] | Mapping[str, Front] | Comparison


def labelled_fronts(fronts: Any) -> dict[str, Front]:
    """A Front, several in a list or a mapping, or a Comparison's median runs, each under its label."""
    if isinstance(fronts, Comparison):
        return fronts.median_fronts()
    named = isinstance(fronts, Mapping)
    items = list(fronts.values()) if named else list(fronts) if isinstance(fronts, list | tuple) else [fronts]
    if not items or not all(isinstance(item, Front) for item in items) or len({f.objectives for f in items}) > 1:
        raise InputError("Expected a Front, a list or mapping of Fronts with the same objectives, or a Comparison.")
    labels = [str(label) for label in fronts] if named else [item.method for item in items]
    if len(set(labels)) < len(labels):
        labels = [f"{label} [{k}]" for k, label in enumerate(labels)]
    return dict(zip(labels, items, strict=True))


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
