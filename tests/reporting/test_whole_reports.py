"""Reports from end to end, on tables whose truth is known."""

import contextlib
import io

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import paretolr as plr
from paretolr.cli import main
from tests.browser import HOSTILE
from tests.helpers import hurried, simulated


def test_a_wild_value_makes_a_real_trade_off(result):
    assert "There is a real trade-off" in result.verdict


def test_its_column_is_named_as_the_cause(result):
    assert f"main cause is {HOSTILE} (101 rows hold 500" in result.verdict


def test_straight_effects_get_no_curves(result):
    assert "one term for each column" in result.verdict


def test_the_verdict_gives_the_auc_on_the_test_table(result, unseen_table):
    auc = roc_auc_score(unseen_table["died"], result.model.predict_proba(unseen_table))
    assert f"its AUC is {auc:.3f}" in result.verdict


def test_the_chosen_model_clearly_beats_the_mle_on_the_test_table(result, unseen_table):
    assert plr.evaluate(result.model, unseen_table, baseline=result.front.mle).to_frame()["gain"][0] > 0.05


def test_the_model_is_fitted_on_the_rows_with_gaps_too(result):
    assert result.model.n_obs == 3000


def test_the_model_predicts_for_rows_with_gaps(result, unseen_table):
    assert np.isfinite(result.model.predict_proba(unseen_table)).all()


def test_the_model_carries_the_held_out_auc_of_the_chosen_row(result):
    assert result.to_frame().query("chosen")["auc"].item() == pytest.approx(result.model.held_out["auc"])


@pytest.fixture(scope="module")
def noise():
    """20 events that no column predicts, at three sites."""
    X, _ = simulated(0, 300, np.zeros(6))
    return pd.DataFrame(X).add_prefix("x").assign(site=np.arange(300) % 3, y=np.arange(300) < 20)


@pytest.fixture(scope="module")
@hurried()
def of_noise(noise, tmp_path_factory):
    """What the command gives."""
    folder = tmp_path_factory.mktemp("report")
    noise.to_csv(folder / "t.csv", index=False)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        status = main(["report", str(folder / "t.csv"), "--target", "y", "--groups", "site", "--out", str(folder)])
    assert status == 0
    page = (folder / "report.html").read_text("utf-8")
    return {"printed": printed.getvalue(), "page": page, "model": plr.Model.load(folder / "model.json")}


def test_the_command_advises_against_a_model_of_noise(of_noise):
    assert "Advice  do not use" in of_noise["printed"]


def test_noise_has_no_real_trade_off(of_noise):
    assert "No real trade-off" in of_noise["printed"]


def test_the_model_of_noise_gives_everyone_much_the_same_risk(of_noise, noise):
    assert np.ptp(of_noise["model"].predict_proba(noise)) < 0.25


def test_the_groups_are_no_predictor(of_noise):
    assert "site" not in of_noise["model"].coef


@pytest.mark.parametrize(
    "text", ["3 groups are too few", "This one is no taller than that", "No small model or card is offered"]
)
def test_the_page_of_noise_says(of_noise, text):
    assert text in of_noise["page"]


@pytest.fixture(scope="module", params=["three classes", "complete separation"])
@hurried()
def unusual(request):
    if request.param == "three classes":
        data = plr.load("womenlf", formula="hincome + children")
    else:
        X, _ = simulated(0, 40)
        data = plr.Dataset.from_arrays(X, X[:, 0] + X[:, 1] > 0)
    return plr.report(data, groups=np.arange(len(data)) % 2)


def test_an_unusual_table_still_gets_a_model(unusual):
    assert unusual.model.converged


def test_an_unusual_table_still_gets_a_page(unusual):
    assert "The model in full" in unusual.to_html()
