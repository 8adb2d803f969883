"""Commands that share an output folder. Figures are stand-ins that differ whenever they are drawn."""

import itertools
import os
import re
from pathlib import Path

import pytest

from paretolr._files import write_file
from paretolr.cli import earlier
from paretolr.cli.earlier import keeping_earlier_results
from tests.helpers import ROOT

REPORT = "report.html model.json card.json"
FIT = "coefficients.csv model.json"
FRONT = "front.csv front.json"


def after(folder, *commands):
    """The names in the folder and in its first earlier one, after commands that write these files anew."""
    numbers = itertools.count()
    for command, names in commands:
        with keeping_earlier_results(str(folder), command):
            for name in names.split():
                write_file(folder / name, f"paretolr {next(numbers)}")
    return [{path.name for path in own.glob("*.*")} for own in (folder, folder / "earlier/1")]


@pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")
@pytest.mark.parametrize(
    ("commands", "kept", "moved"),
    [
        ([("report", REPORT), ("export", "model.sql"), ("fit", FIT)], FIT, f"{REPORT} model.sql"),
        ([("fit", f"{FIT} effects.png"), ("fit", FIT)], FIT, f"{FIT} effects.png"),
        (
            [("validate", "validation.csv rivals.csv model.json"), ("report", REPORT)],
            REPORT,
            "validation.csv rivals.csv model.json",
        ),
        ([("simplify", "sizes.csv card.csv front.json"), ("front", FRONT)], FRONT, "sizes.csv card.csv front.json"),
        ([("front", f"{FRONT} model.json"), ("fit", FIT)], f"{FRONT} {FIT}", "model.json"),
        ([("front", f"{FRONT} model.json"), ("front", FRONT)], FRONT, f"{FRONT} model.json"),
        ([("report", f"{REPORT} model.R"), ("front", FRONT), ("front", FRONT)], f"{REPORT} model.R {FRONT}", FRONT),
        ([("front", FRONT), ("export", "model.R"), ("front", FRONT)], FRONT, f"{FRONT} model.R"),
        ([("fit", FIT), ("predict", "predictions.csv"), ("fit", FIT)], FIT, f"{FIT} predictions.csv"),
        (
            [("fit", FIT), ("export", "model.sql"), ("export", "model.R"), ("explain", "findings.csv")],
            f"{FIT} model.sql model.R findings.csv",
            "",
        ),
        (
            [("validate", "validation.csv model.json decision.png"), ("evaluate", "scores.csv decision.png")],
            "validation.csv model.json scores.csv decision.png",
            "decision.png",
        ),
    ],
)
def test_nothing_is_lost_and_nothing_is_stale(tmp_path, commands, kept, moved):
    assert after(tmp_path, *commands) == [set(kept.split()), set(moved.split())]


@pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")
def test_the_users_own_files_stay(tmp_path):
    for name in ("model.py", "test.csv", "notes.txt"):
        (tmp_path / name).write_text("mine")
    assert after(tmp_path, ("fit", FIT), ("fit", FIT))[1] == set(FIT.split())


@pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")
def test_a_file_goes_even_if_all_the_others_are_as_they_were(tmp_path):
    for names in (["validation.csv", "rivals.csv"], ["validation.csv"]):
        with keeping_earlier_results(str(tmp_path), "validate"):
            for name in names:
                write_file(tmp_path / name, "same")
    assert sorted(os.listdir(tmp_path)) == ["earlier", "validation.csv"]


def test_a_command_that_fails_before_it_writes_moves_nothing(run, attempt):
    run("fit diabetes --out kept")
    attempt("fit diabetes --target nothing --out kept")
    assert sorted(os.listdir("kept")) == ["coefficients.csv", "model.json"]


def test_the_earlier_model_is_whole(run):
    run("fit diabetes --out twice")
    first = Path("twice/model.json").read_bytes()
    assert "held other results" in run("fit diabetes --l2 1 --out twice").err
    assert Path("twice/earlier/1/model.json").read_bytes() == first


@pytest.mark.parametrize("command", earlier._FILES)
def test_each_command_has_the_files_that_the_manual_lists(command):
    row = re.search(rf"^\| \[?`{command} .*\|(.*)\|$", (ROOT / "docs/cli.md").read_text("utf-8"), re.MULTILINE)
    assert set(re.findall(r"`(\w+\.\w+)`", row[1])) == set(earlier._FILES[command].split())
