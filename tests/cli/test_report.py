import html
import os
import re
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest

import paretolr as plr
from tests.helpers import hurried, raw_table, simulated

FILES = ["report.html", "model.json", "small_model.json", "card.json"]


@pytest.fixture
def report(monkeypatch):
    stand_in = mock.Mock()
    monkeypatch.setattr(plr, "report", stand_in)
    return stand_in


def test_a_report_without_a_folder_warns_that_nothing_is_saved(run, report):
    assert "Nothing will be saved" in run("report framingham").err


def test_a_reports_account_counts_the_rows_with_gaps(run, report):
    run("report table.csv --target diabetes --missing 33")
    assert len(report.call_args.args[0]) == 768


def test_a_reports_test_table_is_read_with_the_file_options(run, report):
    raw_table("diabetes")[:100].to_csv("short.csv", index=False)
    run("report table.csv --target diabetes --skip-footer 10 --test short.csv")
    assert len(report.call_args.args[1].frame) == 90


def test_directions_need_no_mend(run, report):
    run("report diabetes --rising age mass --falling pressure")
    directions = report.call_args.args[0].summary().facts["Directions"]
    assert directions == "the risk may only rise with 'age', 'mass' and may only fall with 'pressure'"


# Whole reports into one folder. Two groups make for two folds, and so for speed.

OPTIONS = "--target y --groups half --skip-rows 1 --missing 77 --rising a --keep c --test in/test.csv --out study"


def write_table(path, seed, slopes=(1.5, -1, 0)):
    X, y = simulated(seed, 300, slopes)
    table = pd.DataFrame(X.round(2), columns=list("abc")).assign(half=[0, 1] * 150, y=y)
    table.loc[:5, "b"] = 77
    Path(path).write_text("A title\n" + table.to_csv(index=False))


def contents(folder):
    return {name: Path(folder, name).read_bytes() for name in FILES if Path(folder, name).exists()}


def runs_in(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).glob("runs/*/run-*.json")}


@pytest.fixture(scope="module")
@hurried()
def history(run):
    """The folder after each of four commands: a first, the same again, one on a table of noise, and the first again."""
    Path("in").mkdir()
    write_table("in/test.csv", seed=1)
    states = {}
    for name in ("first", "same", "noise", "back"):
        write_table("in/t.csv", 0, (0, 0, 0) if name == "noise" else (1.5, -1, 0))
        if name == "noise":
            Path("study/report.html").chmod(0o600)
            run("export study/model.json --to sql --out study")
        outcome = run(f"report in/t.csv {OPTIONS}")
        earlier = {folder.name: contents(folder) for folder in Path("study").glob("earlier/*")}
        states[name] = {"files": contents("study"), "runs": runs_in("study"), "earlier": earlier, "err": outcome.err}
    return states


def test_it_writes_the_page_and_three_models(history):
    assert list(history["first"]["files"]) == FILES


@pytest.mark.parametrize("name", ["small_model.json", "card.json"])
def test_a_kept_column_is_in_the_small_models_though_it_is_noise(history, name):
    assert "c" in plr.Model.load(Path("study", name)).columns


def test_the_card_is_a_card(history):
    assert plr.Model.load("study/card.json").card()["points"].abs().max() <= 5


def test_the_same_command_again_changes_nothing(history):
    assert history["same"] | {"err": ""} == history["first"] | {"err": ""}


def test_a_report_on_edited_data_puts_the_earlier_files_aside(history):
    assert history["noise"]["earlier"] == {"1": history["first"]["files"]}


def test_it_says_where_they_are(history):
    assert f"which are now in {str(Path('study/earlier/1'))!r}" in history["noise"]["err"]


def test_code_that_was_exported_from_the_earlier_model_goes_with_them(history):
    assert [path.parent for path in Path("study").rglob("model.sql")] == [Path("study/earlier/1")]


@pytest.mark.parametrize(("name", "warns"), [("model", False), ("card", True)])
def test_an_export_says_when_it_replaces_another(history, run, name, warns):
    run("export study/model.json --to r --out code")
    assert ("held other results" in run(f"export study/{name}.json --to r --out code").err) == warns


@pytest.mark.skipif(os.name != "posix", reason="It needs POSIX permissions")
@pytest.mark.parametrize("folder", ["study", "study/earlier/1"])
def test_a_private_page_stays_private(history, folder):
    assert Path(folder, "report.html").stat().st_mode & 0o777 == 0o600


def test_no_card_of_the_earlier_report_is_left_beside_the_new_one(history):
    assert list(history["noise"]["files"]) == ["report.html", "model.json"]


def test_the_earlier_runs_are_kept(history):
    assert history["first"]["runs"].items() < history["noise"]["runs"].items()


def test_going_back_resumes_from_them(history):
    assert history["back"]["runs"] == history["noise"]["runs"]


def test_going_back_gives_the_first_report(history):
    assert history["back"]["files"] == history["first"]["files"]


def test_each_earlier_report_has_a_folder_of_its_own(history):
    assert history["back"]["earlier"] == {"1": history["first"]["files"], "2": history["noise"]["files"]}


@pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")
@hurried()
def test_the_pages_code_runs_as_printed_and_gives_the_same_report(history):
    page = history["back"]["files"]["report.html"].decode()
    variables = {}
    exec(html.unescape(re.search("<pre>(.*)</pre>", page, re.DOTALL)[1]), variables)
    assert without_code(variables["result"].to_html()) == without_code(page)


def without_code(page):
    """And without the remedies, which name flags in one page and Python's options in the other."""
    return re.sub('<section id="reproduce">.*|--by|by=|--groups|groups=', "", page, flags=re.DOTALL)


def test_the_page_names_no_option_for_a_penalty(history):
    assert re.search(r"a ridge penalty of \d", history["noise"]["files"]["report.html"].decode())
