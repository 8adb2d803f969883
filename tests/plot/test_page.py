"""The explorer's page in a browser. Each fixture makes one visit, and notes what it sees for the tests to judge."""

import numpy as np
import pytest
from playwright.sync_api import expect

import paretolr as plr
from tests.browser import HOSTILE, needs_chromium, opened, rows_of
from tests.helpers import raw_table
from tests.plot.pointing import pixel_of

pytestmark = needs_chromium


def coefficients_in(page, column):
    return {row[0]: float(row[column]) for row in rows_of(page, "#coefficients")}


@pytest.fixture(scope="module")
def data():
    return plr.Dataset.from_frame(raw_table("diabetes").rename(columns={"age": HOSTILE}), "diabetes")


@pytest.fixture(scope="module")
def six_models(data):
    return plr.explore(data, effort=0.1).thin(6)


@pytest.fixture(scope="module")
def validation(data):
    return plr.validate(data, folds=3, repeats=1, effort=0.02)


@pytest.fixture(scope="module")
def seen(data, six_models, validation, tmp_path_factory):
    """Click on the last model, step to the one before it, ask for odds ratios, and go down to the second front."""
    fronts = {"trace": six_models, HOSTILE: plr.explore(plr.mend(data), effort=0.02)}
    path = plr.plot.explorer(fronts, data, validation=validation).save(tmp_path_factory.mktemp("page") / "front.html")
    seen = {}
    with opened(path) as page:
        page.wait_for_selector("body[data-ready]")
        page.mouse.click(*pixel_of(page, six_models.values[5]))
        page.mouse.move(1, 1)
        expect(page.locator("#chosen")).to_have_text("trace, row 5")
        seen["mle"] = coefficients_in(page, 1)
        seen["clicked"] = coefficients_in(page, 2)
        seen["scores of the mle"] = {row[0]: row[1] for row in rows_of(page, "#scores")}
        seen["moves"] = page.inner_text("#moves")

        page.keyboard.press("ArrowRight")
        page.keyboard.press("o")
        seen["odds ratios"] = coefficients_in(page, 2)

        page.keyboard.press("ArrowDown")
        expect(page.locator("#chosen")).to_contain_text(HOSTILE)
        seen["legend"] = page.locator("#front .legendtext").all_text_contents()
        seen["scores of the second front"] = page.inner_text("#scores")
        seen["roc lines"] = page.locator("#roc .scatterlayer .js-line").count()
    return seen


def test_the_mles_coefficients_are_shown_under_their_names(seen, six_models):
    assert seen["mle"] == pytest.approx(six_models.mle.coef.to_dict(), rel=1e-4)


def test_a_click_shows_that_models_coefficients(seen, six_models):
    assert seen["clicked"] == pytest.approx(six_models.coef.iloc[5].to_dict(), rel=1e-4)


def test_the_terms_that_change_most_come_first(seen, six_models, data):
    changes = (six_models.coef.iloc[5] - six_models.mle.coef).abs() * data.X.std(axis=0)
    assert list(seen["clicked"]) == list(changes.sort_values(ascending=False).index)


def test_a_validated_front_has_a_held_out_auc(seen):
    assert "Held-out AUC" in seen["scores of the mle"]


def test_the_held_out_ici_is_the_validations(seen, validation):
    assert float(seen["scores of the mle"]["Held-out ICI"]) == pytest.approx(validation.to_frame()["ici"][0], abs=1e-4)


def test_the_page_says_how_far_the_risks_move(seen, six_models, data):
    moves = np.abs(six_models.select(5).predict_proba(data) - six_models.mle.predict_proba(data))
    assert f"half the risks move by at most {100 * np.median(moves):.1f} " in seen["moves"]


def test_keys_step_along_the_front_and_switch_to_odds_ratios(seen, six_models):
    assert seen["odds ratios"] == pytest.approx(six_models.select(4).odds_ratios()["odds_ratio"].to_dict(), rel=1e-4)


def test_a_label_that_looks_like_markup_is_text_in_the_legend(seen):
    assert HOSTILE in seen["legend"]


def test_a_front_that_is_not_validated_has_training_scores(seen):
    assert "Training ICI" in seen["scores of the second front"]


def test_the_roc_panel_has_the_diagonal_the_mle_and_the_model(seen):
    assert seen["roc lines"] == 3


@pytest.fixture(scope="module")
def separated():
    return plr.explore(plr.load("icu"), effort=0.05).thin(6)


@pytest.fixture(scope="module")
def seen_with_test_table(separated, tmp_path_factory):
    """Open the page, point at the last model, and type in the filter."""
    path = plr.plot.explorer(separated, raw_table("icu")[::2]).save(tmp_path_factory.mktemp("page") / "front.html")
    seen = {}
    with opened(path) as page:
        page.wait_for_selector("body[data-ready]")
        seen["standing"] = page.inner_text("#standing")
        seen["rows"] = page.inner_text("#curve-rows")
        seen["last term"] = rows_of(page, "#coefficients")[-1][0]

        page.mouse.move(*pixel_of(page, separated.values[5]))
        expect(page.locator("#chosen")).to_have_text("trace, row 5")
        seen["scores"] = {row[0]: row[2] for row in rows_of(page, "#scores")}

        page.fill("#filter", "SYST")
        seen["filtered terms"] = [row[0] for row in rows_of(page, "#coefficients")]
    return seen


def test_without_a_validation_the_page_opens_on_an_unvalidated_knee(seen_with_test_table):
    assert "unvalidated knee" in seen_with_test_table["standing"]


def test_the_curves_say_that_they_are_of_test_rows(seen_with_test_table):
    assert "test rows" in seen_with_test_table["rows"]


def test_a_separated_term_is_marked_and_comes_last(seen_with_test_table):
    assert seen_with_test_table["last term"].endswith("separated")


def test_pointing_at_a_model_shows_its_test_scores(seen_with_test_table, separated):
    ici = plr.evaluate(separated, raw_table("icu")[::2]).to_frame()["ici"][5]
    assert float(seen_with_test_table["scores"]["Test ICI"]) == pytest.approx(ici, abs=1e-4)


def test_the_filter_finds_a_term_in_any_case(seen_with_test_table):
    assert seen_with_test_table["filtered terms"] == ["systolic"]


def test_the_groups_table_follows_the_model(tmp_path):
    table = raw_table("uis").replace({"site": {"A": HOSTILE}})
    data = plr.Dataset.from_frame(table, "drug_free")
    front = plr.explore(data, objectives=["logl", "selection_gap:site:0.25"], max_evals=200)
    mle, end = front.trade(data, -1).round(3).query("group == @HOSTILE").itertuples()
    moves = [
        f"{getattr(mle, name):.3f} → {getattr(end, name):.3f}"
        for name in ("flagged", "sensitivity", "mean_risk", "net_benefit")
    ]
    with opened(plr.plot.explorer(front, data).save(tmp_path / "front.html")) as page:
        page.wait_for_selector("body[data-ready]")
        page.keyboard.press("Home")
        assert [HOSTILE, "400", *moves[:2], f"{mle.event_rate:.3f}", *moves[2:]] in rows_of(page, "#group-measures")
