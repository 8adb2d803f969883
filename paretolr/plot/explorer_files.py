"""The files of a front's models, which the explorer saves. What they share is held once."""

import dataclasses
import json
from typing import Any

from paretolr._records import VERSION, encode
from paretolr.fronts.record import FrontRecord
from paretolr.models.record import ModelRecord

_HEADER = {"format": '"paretolr-model"', "version": str(VERSION)}
_COPY = "This is the explorer's copy of a fitted model. It predicts the same, but only the front's has intervals."


def model_files(front: FrontRecord, models: list[ModelRecord]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The last model's file, and each model's changes to it. page/keeping.js puts them together."""
    saved = [_without_solution(front.alone(model)) for model in models]
    changes = [_changed_fields(model, saved[-1]) for model in saved]
    if not front.is_of_sizes:  # the page has these very coefficients already
        for own in changes:
            own.pop("coef", None)
    return _HEADER | _changed_fields(saved[-1], None), changes


def _without_solution(model: ModelRecord) -> ModelRecord:
    """No prediction needs it. It grows with the square of the terms, and can tell of a rare level's only case."""
    if model.solution is None:
        return model
    return dataclasses.replace(model, solution=None, notes=(*model.notes, _COPY))


def _changed_fields(record: Any, base: Any) -> Any:
    """Values are JSON text, since JavaScript would round long integers, and reorder columns named like numbers."""
    if not dataclasses.is_dataclass(record):
        return json.dumps(encode(record))
    changes = {}
    for field in dataclasses.fields(record):
        value = getattr(record, field.name)
        in_base = getattr(base, field.name, None)
        if base is None or (value is not in_base and encode(value) != encode(in_base)):
            changes[field.name] = _changed_fields(value, in_base)
    return changes
