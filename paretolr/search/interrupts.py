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

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield
    except KeyboardInterrupt:
        run.stopped_by = INTERRUPT
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
