"""What a reader takes from the explorer: Python, a model's file, and a patient's risk. The tests share one browser."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.cli import main
from tests.browser import HOSTILE, needs_chromium, opened, rows_of
from tests.helpers import raw_table
from tests.plot.pointing import visit

pytestmark = needs_chromium

AWKWARD = HOSTILE + " ''' \" \\ é 😀 @content@"
CELLS = "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"


@pytest.fixture(scope="module")
def table():
    """With awkward names and levels, and with columns whose names JavaScript would put in another order."""
    names = {"age": AWKWARD, "beck": "20", "prior_treatments": "10"}
    return raw_table("uis").rename(columns=names).replace({"site": {"B": AWKWARD}})


@pytest.fixture(scope="module")
def data(table):
    return plr.Dataset.from_frame(table, "drug_free")


@pytest.fixture(scope="module")
def front(data):
    return plr.explore(data, effort=0.05).thin(4, keep_ends=True)


@pytest.fixture(scope="module")
def page(front, tmp_path_factory):
    with opened(plr.plot.explorer(front).save(tmp_path_factory.mktemp("page") / "front.html")) as page:
        yield page


def document_of(model):
    file = io.StringIO()
    model.save(file)
    return json.loads(file.getvalue())


def pasted(page):
    """The model that the clipboard's text gives, with nothing defined beforehand."""
    page.evaluate("document.body.append(document.createElement('textarea'))")
    page.locator("textarea").press("ControlOrMeta+v")
    names = {}
    exec(page.input_value("textarea"), names)
    page.locator("textarea").evaluate("(area) => area.remove()")
    return names["model"]


def copied(page):
    page.click("#copy")
    return pasted(page)


def saved(page, frame=None):
    with page.expect_download() as download:
        (frame or page).locator("#save").click()
    return download.value


def go_to(page, place, row):
    page.evaluate("(hash) => { location.hash = hash; }", f"#front={place}&row={row}")
    page.wait_for_function("(row) => document.getElementById('chosen').textContent.endsWith(`row ${row}`)", arg=row)


@pytest.fixture(scope="module")
def kinds(data, front, table):
    """What is passed to the explorer, and the last front that it shows."""
    mended = plr.explore(plr.mend(data), effort=0.02)
    comparison = plr.Comparison({"mine": [front]})
    alone = {
        "thinned": front,
        "three classes": plr.explore(plr.Dataset.from_frame(table, "iv_history"), max_evals=100),
        "sizes": plr.simplify(data, max_size=3, folds=None).front,
        "cards": plr.simplify(data, points=True, max_size=3, folds=None).front,
    }
    several = {
        "list": ([front, mended], mended),
        "mapping": ({1: mended, AWKWARD: front}, front),
        "comparison": (comparison, comparison.median_fronts()["mine"]),
    }
    return {kind: (own, own) for kind, own in alone.items()} | several


@pytest.mark.parametrize("kind", ["thinned", "three classes", "sizes", "cards", "list", "mapping", "comparison"])
def test_the_copied_python_gives_the_very_model(page, kinds, kind, tmp_path):
    given, last = kinds[kind]
    visit(page, plr.plot.explorer(given).save(tmp_path / "front.html"))
    for row in (1, len(last) - 1):
        go_to(page, int(kind in ("list", "mapping")), row)
        assert json.dumps(document_of(copied(page))["schema"]) == json.dumps(document_of(last.select(row))["schema"])
        assert document_of(pasted(page)) == document_of(last.select(row))


@pytest.mark.parametrize(("kind", "name"), [("thinned", "MLE"), ("cards", "Full model")])
def test_the_saved_mle_predicts_as_the_fronts(page, kinds, kind, name, table, tmp_path):
    front, _ = kinds[kind]
    visit(page, plr.plot.explorer(front).save(tmp_path / "front.html"))
    page.get_by_role("button", name=name).click()
    assert np.array_equal(plr.Model.load(saved(page).path()).predict_proba(table), front.mle.predict_proba(table))


def test_the_page_holds_no_sums_over_a_rare_levels_cases(front):
    assert '"information"' not in plr.plot.explorer(front).to_html()


def test_the_commands_take_the_model_that_a_commands_page_saves(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    raw_table("diabetes").to_csv("table.csv", index=False)
    main(["front", "diabetes", "--effort", "0.05", "--thin", "4", "--out", "out"])
    visit(page, tmp_path / "out" / "front.html")
    page.keyboard.press("Home")
    download = saved(page)
    download.save_as(download.suggested_filename)
    assert main(["export", "model.json", "--to", "sql"]) == 0
    assert main(["predict", "model.json", "table.csv", "--out", "new"]) == 0
    expected = plr.Front.load("out/front.json").select("auc").predict_proba("table.csv")
    assert pd.read_csv("new/predictions.csv")["probability"].to_numpy() == pytest.approx(expected)


def test_in_a_notebook_a_model_is_chosen_copied_and_saved(page, front, tmp_path):
    path = tmp_path / "notebook.html"
    path.write_text('<!doctype html><meta charset="utf-8"><body>' + plr.plot.explorer(front)._repr_html_(), "utf-8")
    page.goto(path.as_uri())
    frame = page.frame_locator("iframe")
    frame.locator("body[data-ready] #front").press("Home")
    frame.locator("#copy").click()
    assert (
        document_of(pasted(page)) == json.loads(saved(page, frame).path().read_text()) == document_of(front.select(3))
    )


def test_an_awkward_name_is_text_on_an_axis(page, table, tmp_path):
    data = plr.Dataset.from_frame(table.rename(columns={"race": "<b>r</b>&amp;"}), "drug_free")
    front = plr.explore(data, objectives=["logl", plr.objectives.calibration_gap("<b>r</b>&amp;")], max_evals=50)
    visit(page, plr.plot.explorer(front).save(tmp_path / "front.html"))
    assert "<b>r</b>&amp;" in page.text_content("#front .ytitle")


@pytest.fixture(scope="module")
def patients():
    """With gaps, and a column whose name and level are awkward."""
    table = raw_table("diabetes")[["glucose", "mass", "age", "diabetes"]].copy()
    table[AWKWARD] = np.where(table.pop("age") < 29, HOSTILE, "older")
    table.loc[::9, "mass"] = np.nan
    return table[(table["glucose"] > 0) & (table["mass"] != 0)]


@pytest.fixture(scope="module")
def cards(patients):
    data = plr.Dataset.from_frame(patients, "diabetes", impute=True)
    return plr.simplify(data, points=True, max_size=5, folds=None).front


@pytest.fixture(scope="module")
def cards_page(cards, tmp_path_factory):
    return plr.plot.explorer(cards).save(tmp_path_factory.mktemp("page") / "cards.html")


def fits(band, value):
    """As a reader takes a band's words."""
    if isinstance(value, str):
        return band == value
    match band.split():
        case ["missing"]:
            return np.isnan(value)
        case ["under", high]:
            return value < float(high)
        case [low, "or", "over"]:
            return value >= float(low)
        case [low, "to", "under", high]:
            return float(low) <= value < float(high)
    raise AssertionError(band)


def tick(page, patient):
    column = None
    for place, (name, band, _) in enumerate(page.locator("#points tr").evaluate_all(CELLS)):
        column = name or column
        if fits(band, patient[column]):
            page.locator("#points label").nth(place).click()


def test_ticking_any_card_gives_the_risk_that_it_predicts(page, cards, cards_page, patients):
    visit(page, cards_page)
    for row in range(len(cards)):
        go_to(page, 0, row)
        for _, patient in patients.loc[[0, 3]].iterrows():  # the first lacks a mass
            tick(page, patient)
            (risk,) = cards.select(row).predict_proba(patient.to_dict())
            assert page.inner_text("#patient").endswith(f"a risk of {risk:.1%}")


def test_each_card_has_the_table_of_risks_that_it_prints(page, cards, cards_page):
    visit(page, cards_page)
    for row in range(len(cards)):
        go_to(page, 0, row)
        words = str(cards.select(row)).partition("read off the risk")[2].partition("\n\n")[0].split()
        words = [word for word in words if word not in ("total", "risk")]
        assert dict(rows_of(page, "#risks")) == dict(zip(words[::2], words[1::2], strict=True))


def test_no_risk_is_given_until_each_column_is_ticked(page, cards_page):
    visit(page, cards_page)
    page.keyboard.press("End")
    page.locator("#points label").first.click()
    assert page.inner_text("#patient") == "2 columns left to tick"


def test_a_look_at_another_card_keeps_the_ticks_and_clear_takes_them_away(page, cards_page, patients):
    visit(page, cards_page)
    page.keyboard.press("End")
    tick(page, patients.loc[3])
    page.click("#left")
    page.click("#right")
    n_ticked = page.locator("#points :checked").count()
    page.click("#clear")
    assert (n_ticked, page.locator("#points :checked").count()) == (3, 0)
