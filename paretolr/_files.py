"""Reading files, and writing them so that a crash or a full disk never damages an earlier result."""

import contextlib
import contextvars
import os
import re
import secrets
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from paretolr._errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]
File = PathLike | IO[str] | IO[bytes]
_Listener = Callable[[Path, bytes], None]
_listener = contextvars.ContextVar[_Listener | None]("writing_listener", default=None)

# A spreadsheet runs a cell that begins with one of these as a formula (OWASP, "CSV injection"),
_FORMULA_STARTS = ("=", "@", "+", "-", "\t", "\r")
# but no harm can come of a number such as -1e-05, +1,5, -5% or -$3.
_SIGNED_NUMBER = re.compile(
    r"""
    [+-]
    (
        [$€£¥]? \s* [\d.,'’\s]* (e[+-]?\d+)? \s* [%$€£¥]?
        | inf(inity)?
    )
    """,
    re.IGNORECASE | re.VERBOSE,
)


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def shown_name(file: File) -> str:
    """What a message calls the file."""
    if isinstance(file, str | os.PathLike):
        return str(file)
    name = getattr(file, "name", None)
    if isinstance(name, str | os.PathLike):  # it may also be the number of a descriptor
        return str(name)
    return "open file"


def read_file(file: File) -> bytes | str:
    """The content. An open file is left where it stood, if it can be, so that it can be read again."""
    if isinstance(file, str | os.PathLike):
        return Path(file).expanduser().read_bytes()
    if not hasattr(file, "read"):
        raise InputError(f"Expected a path or an open file; got {type(file).__name__}.")
    start = None
    try:
        if hasattr(file, "seekable") and file.seekable():
            start = file.tell()
        content = file.read()
    except UnicodeError:
        raise InputError("The file was opened as text in another encoding than its own. Open it with 'rb'.") from None
    except ValueError as error:
        raise InputError(f"The file is not open for reading: {error}") from None
    if start is not None:
        file.seek(start)
    return content


def prepare_folder(path: PathLike) -> Path:
    """Create the folder and prove that it takes a file, before any long work starts."""
    folder = Path(path).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not by tempfile, which on Windows takes a refusal for a name in use, and tries some billions more.
        probe = _draft_in(folder)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        reason = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"Cannot write to the folder {str(path)!r}: {reason}.") from None
    return folder


def _draft_in(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(6)}.tmp"


@contextlib.contextmanager
def on_writing(listener: _Listener) -> Iterator[None]:
    """Within the block, the listener gets each file's path and content before it is written."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def write_file(path: File, content: str | bytes) -> Path:
    """Write to a temporary name beside `path`, then rename. An open file is written as it is."""
    if not isinstance(path, str | os.PathLike):
        _write_open_file(path, content)
        return Path(shown_name(path))
    target = Path(os.path.realpath(Path(path).expanduser()))  # a link is written through, and not replaced
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {str(path)!r}: it exists and is not an ordinary file.")
    if listener := _listener.get():
        listener(Path(path).expanduser(), _as_bytes(content))
    draft = _draft_in(prepare_folder(target.parent))
    try:
        with open(draft, "xb") as file:
            if target.exists():
                os.chmod(draft, target.stat().st_mode)  # a private file stays private
            file.write(_as_bytes(content))
            # The content must be on the disk before the rename, or a power cut could leave an empty file.
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"Cannot write {str(path)!r}: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)
    return Path(path)


def _write_open_file(file: Any, content: str | bytes) -> None:
    try:
        try:
            file.write(content)
        except TypeError:  # a binary file
            file.write(_as_bytes(content))
        file.flush()
    except (OSError, ValueError, AttributeError) as error:
        raise InputError(f"Cannot write {shown_name(file)!r}: {error}.") from None


def _as_bytes(content: str | bytes) -> bytes:
    if isinstance(content, str):
        return content.encode()
    return content


def csv_text(frame: "pd.DataFrame", exponents: bool = False) -> str:
    """The frame as CSV, with every digit and with text that no spreadsheet runs.

    pandas reads 17 digits and counts leading zeros among them. `exponents` spares small numbers that loss.
    """
    safe = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        cells = frame[name].astype(object)
        safe[name] = cells.map(lambda cell: _never_a_formula(str(cell)), na_action="ignore")
    header = list(map(_never_a_formula, frame.columns))
    float_format = _with_exponent if exponents else None
    # The csv module quotes a cell only for the characters of its own line end. Those then go, but within quotes.
    text = safe.to_csv(index=False, header=header, float_format=float_format, lineterminator="\r\n")
    parts = text.split('"')
    parts[::2] = [unquoted.replace("\r\n", "\n") for unquoted in parts[::2]]
    return '"'.join(parts)


def _never_a_formula(cell: Any) -> Any:
    """A leading apostrophe makes a spreadsheet show the cell as text. One may trim the cell first."""
    if isinstance(cell, str) and cell.lstrip(" \n").startswith(_FORMULA_STARTS):
        return cell if _SIGNED_NUMBER.fullmatch(cell.lstrip(" ")) else "'" + cell
    return cell


def _with_exponent(value: float) -> str:
    if 0 < abs(value) < 0.1:  # it would have zeros after the point
        return f"{value:.16e}"
    return repr(float(value))
