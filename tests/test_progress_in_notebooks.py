"""Progress bars in a notebook that a real kernel executes."""

import nbformat
import pytest
from nbclient import NotebookClient

from tests.helpers import ROOT

CELLS = {
    "imports": """
import signal
from paretolr._progress import progress_bar
""",
    "finished": """
print("before")
with progress_bar("Search", 10, "run", show=True) as bar:
    bar.update(3)
    bar.refresh()
print("after")
""",
    "interrupted": """
with progress_bar("Halted", 10, "run", show=True):
    signal.raise_signal(signal.SIGINT)
""",
    "too short": """
with progress_bar("Short", 10, "run", show=None):
    pass
""",
    "unwanted": """
with progress_bar("Unwanted", 10, "run", show=False) as bar:
    bar.refresh()
""",
    "nested": """
with progress_bar("Outer", 10, "run", show=True), progress_bar("Inner", 10, "run", show=True):
    pass
""",
}


def contents(outputs):
    """All that is not empty in a cell's outputs. An error is given by its name."""
    found = []
    for output in outputs:
        found += [output.get("text"), output.get("ename"), *output.get("data", {}).values()]
    return [content for content in found if content]


class WatchedClient(NotebookClient):
    """Notes what each cell shows as it runs."""

    def process_message(self, message, cell, cell_index):
        try:
            return super().process_message(message, cell, cell_index)
        finally:
            cell.metadata.setdefault("shown", []).extend(contents(cell.outputs))


@pytest.fixture(scope="module")
def cells():
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in CELLS.values()])
    WatchedClient(notebook, allow_errors=True, timeout=120).execute(cwd=ROOT)
    return dict(zip(CELLS, notebook.cells, strict=True))


def test_the_bar_advances_while_the_cell_runs(cells):
    assert any("3/10" in text for text in cells["finished"].metadata.shown)


def test_a_finished_bar_leaves_only_what_the_cell_printed(cells):
    assert "".join(contents(cells["finished"].outputs)) == "before\nafter\n"


def test_an_interrupted_bar_leaves_only_the_error(cells):
    assert contents(cells["interrupted"].outputs) == ["KeyboardInterrupt"]


@pytest.mark.parametrize("name", ["too short", "unwanted"])
def test_a_bar_that_never_appeared_leaves_no_output(cells, name):
    assert cells[name].outputs == []


def test_nested_bars_leave_nothing_to_see(cells):
    assert contents(cells["nested"].outputs) == []
