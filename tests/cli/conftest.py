import contextlib
import io
import warnings
from dataclasses import dataclass

import pytest

import paretolr as plr
from paretolr.cli import main
from tests.helpers import raw_table, read_exactly


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def table(self):
        return read_exactly(io.StringIO(self.out))


@pytest.fixture(scope="module", autouse=True)
def scratch(tmp_path_factory):
    """Each module works in a folder of its own, which holds the diabetes data as table.csv."""
    with contextlib.chdir(tmp_path_factory.mktemp("cli")):
        raw_table("diabetes").to_csv("table.csv", index=False)
        yield


@pytest.fixture(scope="session")
def attempt():
    """Runs a command line, with warnings on as they are for a user."""

    def attempt(line):
        out, err = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), warnings.catch_warnings():
            warnings.simplefilter("always", plr.ParetoWarning)
            try:
                status = main(line.split())
            except SystemExit as stop:
                status = stop.code
        return Outcome(status, out.getvalue(), err.getvalue())

    return attempt


@pytest.fixture(scope="session")
def run(attempt):
    """Runs a command line that must succeed."""

    def run(line):
        outcome = attempt(line)
        assert outcome.status == 0, outcome.err
        return outcome

    return run
