"""From each old version of the stored formats to the next. docs/formats.md lists what changed."""

from collections.abc import Callable
from typing import Any

Document = dict[str, Any]


def _model_to_2(model: Document) -> None:
    model |= {"caution": None, "recalibration": None, "held_out": None}
    model["schema"] |= {"percent": {}}
    model["schema"]["design"] |= {"fills": {}, "ranges": {}, "mending": None}
    for factor in model["schema"]["design"]["factors"]:
        factor |= {"marks_gaps": False}
    if model["training"]:
        model["training"] |= {"has_fractional_weights": any(count % 1 for count in model["training"]["class_counts"])}


def _to_2(kind: str, document: Document) -> None:
    if kind in ("model", "front"):
        _model_to_2(document if kind == "model" else document["mle"])
    elif kind == "fold":
        document |= {"models": None}


MIGRATIONS: dict[int, Callable[[str, Document], None]] = {1: _to_2}  # each edits the document in place
