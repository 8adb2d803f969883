"""paretolr compare on several data sets."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import paretolr as plr

OPTIONS = "--methods nsga2:10 trace --seeds 2 --max-evals 100"
SEVERAL = f"compare uis prostate {OPTIONS} --indicator epsilon --out several"


@pytest.fixture(scope="module")
def several(run):
    return run(SEVERAL)


@pytest.fixture(scope="module")
def ranking():
    runs = {name: plr.compare(plr.load(name), ["nsga2:10", "trace"], 2, max_evals=100) for name in ["uis", "prostate"]}
    return plr.rank(runs, indicator="epsilon")


def test_it_writes_the_ranks_and_a_folder_for_each(several):
    written = {path.name for path in Path("several").iterdir()}
    assert written == {"uis", "prostate", "runs.csv", "ranks.csv", "rank_tests.csv", "ranks.png", "ranks.tex"}


def test_its_table_tests_against_the_first_method(several, ranking):
    assert Path("several/ranks.tex").read_text("utf-8") == ranking.to_latex(control="nsga2:10")


def test_the_ranks_end_with_their_means(several, ranking):
    assert pd.read_csv("several/ranks.csv", index_col="data").loc["mean rank"].to_dict() == ranking.mean_ranks.to_dict()


def test_it_resumes_with_the_runs_that_are_missing(several, run):
    before = pd.read_csv("several/runs.csv")
    shutil.copytree("several", "resumed")
    Path("resumed/prostate/runs/compare/run-1-1.json").unlink()
    run(SEVERAL.replace("several", "resumed") + " --control trace")
    assert (pd.read_csv("resumed/runs.csv")["seconds"] == before["seconds"]).tolist() == [True] * 7 + [False]


def test_files_of_one_name_are_told_apart_by_their_folders(run):
    for folder in ("a", "b"):
        Path(folder).mkdir()
        shutil.copy("table.csv", folder)
    assert "b-table" in run(f"compare a/table.csv b/table.csv --target diabetes {OPTIONS}").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("uis uis", "needs a name of its own"),
        ("uis none.csv", "In 'none.csv'"),
        ("uis prostate --methods trace", "at least two methods"),
        ("uis prostate --control mine", "Unknown control 'mine'"),
        ("uis prostate --indicator igd", "Unknown indicator 'igd'"),
        ("uis prostate --reference-point -400 0.5", "units of one data set"),
        ("uis --control trace", "--control is for the ranks over several"),
    ],
)
def test_a_fault_is_met_before_any_work(attempt, line, message):
    outcome = attempt(f"compare {line}")
    assert (outcome.out, message in outcome.err) == ("", True)
