"""Drawing under the user's matplotlib settings, which all threads share and which may not work."""

import contextlib
import functools
import shutil
import threading
from collections.abc import Callable, Iterator
from typing import Any, ParamSpec, TypeVar

from matplotlib import rcParams, rcParamsDefault
from matplotlib.text import Text

from paretolr.plot.style import keep_title_above_note

P = ParamSpec("P")
T = TypeVar("T")

# matplotlib is not safe in threads, so the package draws one figure at a time.
DRAWING_LOCK = threading.RLock()

_NOT_OF_LOOKS = ("backend", "backend_fallback", "interactive")
_DEFAULTS: dict[Any, Any] = {name: rcParamsDefault[name] for name in rcParamsDefault if name not in _NOT_OF_LOOKS}


@contextlib.contextmanager
def default_settings() -> Iterator[None]:
    """Put aside just what the user changed. `rc_context` would also undo what other threads set in the meantime."""
    with DRAWING_LOCK:
        users_settings = {name: rcParams[name] for name, default in _DEFAULTS.items() if rcParams[name] != default}
        try:
            for name in users_settings:
                rcParams[name] = _DEFAULTS[name]
            yield
        finally:
            rcParams.update(users_settings)


def public_plot(plot: Callable[P, T]) -> Callable[P, T]:
    """The plot takes its turn among threads, leaves room for a title, and does without a LaTeX that is not there."""

    @functools.wraps(plot)
    def guarded(*arguments: P.args, **options: P.kwargs) -> T:
        with DRAWING_LOCK:
            drawn: Any = plot(*arguments, **options)
            for ax in drawn.figure.axes:
                keep_title_above_note(ax)
            if rcParams["text.usetex"] and not shutil.which("latex"):
                for text in drawn.figure.findobj(Text):
                    text.set_usetex(False)
        return drawn

    return guarded
