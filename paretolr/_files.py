"""Writing files so that a crash or a full disk never damages an earlier result."""

import os
import re
import secrets
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paretolr._errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]


def prepare_folder(path: PathLike) -> Path:
    """Create the folder and prove that it takes a file, before any long work starts."""
    folder = Path(path).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            pass
    except OSError as error:
        reason = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"Cannot write to the folder {str(path)!r}: {reason}.") from None
    return folder


def write_file(path: PathLike, content: str | bytes) -> Path:
    """Write to a temporary name beside `path`, then rename."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {str(path)!r}: it exists and is not an ordinary file.")
    draft = prepare_folder(target.parent) / f".{secrets.token_hex(6)}.tmp"
    try:
        with open(draft, "xb") as file:
            if target.exists():
                os.chmod(draft, target.stat().st_mode)
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"Cannot write {str(path)!r}: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)
    return Path(path)


def csv_text(frame: "pd.DataFrame", exponents: bool = False) -> str:
    """The frame as CSV, with every digit and with text that no spreadsheet runs.

    pandas reads 17 digits and counts leading zeros among them. `exponents` spares small numbers that loss.
    """
    safe = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        safe[name] = frame[name].astype(object).map(lambda cell: _inert(str(cell)), na_action="ignore")
    header = [_inert(name) for name in frame.columns]
    return safe.to_csv(
        index=False, header=header, float_format=_with_exponent if exponents else None, lineterminator="\n"
    )


def _inert(cell: Any) -> Any:
    return "'" + cell if isinstance(cell, str) and re.match(r"[=@\t\r]|[+-](?![\d.]*$)", cell) else cell


def _with_exponent(value: float) -> str:
    return f"{value:.16e}" if 0 < abs(value) < 0.1 else repr(float(value))
