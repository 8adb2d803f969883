"""Origin: the call that gave a table, so that a report can print code that runs."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from paretolr._files import File, shown_name

# The readers' defaults, apart from None.
_DEFAULTS = {"skip_rows": 0, "skip_footer": 0, "default_missing": True}


@dataclass(frozen=True)
class Origin:
    function: str = "Dataset.from_frame"
    path: str | None = None  # or the name of a bundled data set
    options: dict[str, Any] = field(default_factory=dict)  # for reading the cells, where they are not the defaults
    arrays: tuple[str, ...] = ()  # the options, such as weights, that were given as values and not as a column's name

    @classmethod
    def of(cls, function: str, file: File | None, options: dict[str, Any]) -> "Origin":
        given = {}
        for name, value in options.items():
            is_default = value is None or (name in _DEFAULTS and value == _DEFAULTS[name])
            if not is_default:
                given[name] = value
        return cls(function, None if file is None else shown_path(file), given)


def shown_path(file: File) -> str:
    """As it was given, but without the name of the user's home folder, since a report is passed on."""
    path = Path(shown_name(file))
    home = Path(os.path.expanduser("~"))
    if path.is_absolute() and path.is_relative_to(home) and home != home.parent:
        path = "~" / path.relative_to(home)
    return path.as_posix()
