"""Ctrl-C during a search."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

from paretolr.search.run import Run

INTERRUPT = "Ctrl-C"


@contextlib.contextmanager
def catching_interrupts(run: Run) -> Iterator[None]:
    """The first Ctrl-C asks the run to stop, since compiled code cannot unwind cleanly. A second one forces it."""

    def ask_to_stop(*_: Any) -> None:
        if run.stopped_by:
            raise KeyboardInterrupt
        run.stopped_by = INTERRUPT

    # Only the main thread may set a handler, and one that the user's program has set is left alone.
    is_main_thread = threading.current_thread() is threading.main_thread()
    may_handle = is_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if may_handle:
        signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield
    except KeyboardInterrupt:
        run.stopped_by = INTERRUPT
    finally:
        if may_handle:
            signal.signal(signal.SIGINT, signal.default_int_handler)
