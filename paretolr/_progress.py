"""Progress bars, on a terminal or in a notebook."""

import functools
import io
import sys
from typing import Any

from tqdm import tqdm

COMPILING = "Compiling for this machine. It takes some seconds, and later runs will skip it."
_NOTEBOOK_COLUMNS = 100


def progress_bar(label: str, total: int | None, unit: str, show: bool | None) -> Any:
    """A bar that is gone once closed. With `show=None` it appears on a terminal or in Jupyter, after two seconds."""
    is_shown = _shows_progress(show)
    delay = 0 if show else 2
    bar_class = _NotebookBar if _in_notebook() else _Bar
    return bar_class(desc=label, total=total, unit=unit, disable=not is_shown, delay=delay, leave=False, miniters=1)


@functools.cache
def say_compiling() -> None:
    """Once, and only where someone is watching."""
    if _shows_progress(None):
        print(f"paretolr: {COMPILING}", file=sys.stderr)


def _shows_progress(show: bool | None) -> bool:
    if sys.stderr is None or getattr(sys.stderr, "closed", False):  # as under pythonw
        return False
    if show is not None:
        return show
    is_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
    return is_terminal or "ipykernel" in sys.modules


def _in_notebook() -> bool:
    if "ipykernel" not in sys.modules:
        return False
    if "spyder_kernels" in sys.modules:  # a console, which can redraw only standard error
        return False
    from IPython import get_ipython

    return hasattr(get_ipython(), "kernel")


class _Bar(tqdm):
    monitor_interval = 0  # which spares a thread, beside which a command could not safely fork


class _NotebookBar(_Bar):
    """One output of the cell, redrawn in place and emptied at the end.

    A saved notebook would keep all that went to standard error, and a widget's reference to a model that is gone.
    """

    def __init__(self, **options: Any) -> None:
        self._output: Any = None
        # tqdm moves the cursor by writing to its file, which must not reach the notebook.
        super().__init__(file=io.StringIO(), ascii=False, ncols=_NOTEBOOK_COLUMNS, **options)

    def display(self, msg: str | None = None, pos: int | None = None) -> None:
        from IPython.display import DisplayHandle

        if self.disable:  # it is closing
            return
        content = {"text/plain": str(self)}
        if self._output is None:
            self._output = DisplayHandle()  # kept before it is shown, so that an interrupt cannot strand it
            self._output.display(content, raw=True)
        else:
            self._output.update(content, raw=True)

    def close(self) -> None:
        super().close()
        if self._output is not None:
            self._output.update({"text/plain": ""}, raw=True)
            self._output = None
