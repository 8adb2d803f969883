import io
import sys
from types import ModuleType, SimpleNamespace

import pytest

from paretolr._progress import progress_bar


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "show", "is_shown"),
    [(Terminal, None, True), (Terminal, False, False), (io.StringIO, None, False), (io.StringIO, True, True)],
)
def test_a_bar_is_shown_on_a_terminal_or_on_request(monkeypatch, stream, show, is_shown):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    with progress_bar("Search", 10, "run", show) as bar:
        assert bar.disable is not is_shown


@pytest.mark.parametrize(("show", "is_drawn"), [(True, True), (None, False)])
def test_only_a_requested_bar_is_drawn_at_once(monkeypatch, show, is_drawn):
    monkeypatch.setattr(sys, "stderr", Terminal())
    with progress_bar("Search", 10, "run", show):
        assert ("Search" in sys.stderr.getvalue()) == is_drawn


def test_a_closed_stream_gets_no_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    sys.stderr.close()
    assert progress_bar("Search", 10, "run", show=True).disable


def test_spyders_console_gets_its_bar_on_standard_error(monkeypatch, capsys):
    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(kernel=object()))
    for name in ("ipykernel", "spyder_kernels"):
        monkeypatch.setitem(sys.modules, name, ModuleType(name))
    with progress_bar("Search", 10, "run", show=True):
        assert "Search" in capsys.readouterr().err
