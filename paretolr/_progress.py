"""Progress bars."""

import importlib.util
import sys
from typing import Any


def progress_bar(label: str, total: int | None, unit: str, show: bool | None) -> Any:
    """A bar on standard error. With `show=None` it appears on a terminal or in Jupyter, after two seconds."""
    is_shown = _shows_progress(show)
    delay = 0 if show else 2
    if is_shown and importlib.util.find_spec("ipywidgets"):
        from tqdm.auto import tqdm  # in Jupyter it warns if there are no widgets
    else:
        from tqdm import tqdm
    return tqdm(desc=label, total=total, unit=unit, disable=not is_shown, delay=delay, leave=False)


def _shows_progress(show: bool | None) -> bool:
    if sys.stderr is None or getattr(sys.stderr, "closed", False):  # as under pythonw
        return False
    if show is not None:
        return show
    is_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
    return is_terminal or "ipykernel" in sys.modules
