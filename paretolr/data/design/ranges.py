"""Values far outside those that a model was trained on."""

from collections.abc import Callable

import numpy as np

from paretolr._errors import counted
from paretolr.data.design.design import Columns, Design

_LONG_TAIL = 4  # a side this many times longer than the other is a tail, which new rows outrun by as many ranges


def learn_ranges(columns: Columns) -> dict[str, tuple[float, float, float]]:
    numbers = {name: column for name, column in columns.items() if isinstance(column, np.ndarray)}
    with np.errstate(over="ignore"):  # absurd values are refused when the matrix is built
        return {name: (float(x.min()), float(x.mean()), float(x.max())) for name, x in numbers.items()}


def far_values(design: Design, columns: Columns, where: Callable[[int], str]) -> list[str]:
    """A note for each column with a value that lies beyond the training range by at least that range's width."""
    notes = []
    for name, (low, mean, high) in design.ranges.items():
        if name not in columns or not low < high:
            continue
        below = _LONG_TAIL if mean - low > _LONG_TAIL * (high - mean) else 1
        above = _LONG_TAIL if high - mean > _LONG_TAIL * (mean - low) else 1
        values = columns[name]
        far = (values <= low - below * (high - low)) | (values >= high + above * (high - low))
        if design.mending and name in design.mending:
            far &= ~np.isin(values, design.mending[name].marked)
        if far.any():
            first = int(far.argmax())
            others = f" and {counted(far.sum() - 1, 'other')}" if far.sum() > 1 else ""
            notes.append(
                f"Column {name!r} is far outside its training range of {low:.6g} to {high:.6g}: "
                f"{values[first]:.6g} in {where(first)}{others}. Check the unit, and for a missing code."
            )
    return notes
