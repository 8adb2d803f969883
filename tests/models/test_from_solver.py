import numpy as np
import pytest

import paretolr as plr
from tests.helpers import R, simulated

ORDINARY = plr.Dataset.from_arrays(*simulated(0, 80))
QUASI_SEPARATED = plr.Dataset.from_arrays(np.array([[0, 0, 0, 1, 1]]).T, [0, 1, 0, 1, 1])


@pytest.mark.parametrize(
    ("data", "options", "converged", "is_mle"),
    [
        (ORDINARY, {}, True, True),
        (ORDINARY, {"l2": 1}, True, False),
        (ORDINARY, {"max_iter": 2}, False, False),
        (QUASI_SEPARATED, {}, False, True),
    ],
    ids=["ordinary", "penalised", "capped", "quasi-separated"],
)
def test_a_fit_says_whether_it_converged_and_whether_it_is_the_mle(data, options, converged, is_mle):
    model = plr.fit(data, **options)
    assert (model.converged, model.is_mle) == (converged, is_mle)


def test_the_history_has_the_start_and_each_iteration():
    model = plr.fit(ORDINARY, max_iter=2)
    assert (model.n_iter, len(model.history)) == (2, 3)


def test_the_history_starts_with_even_odds_and_no_step():
    start = plr.fit(plr.Dataset.from_arrays(np.ones((10, 1)), np.arange(10) > 0)).history.iloc[0]
    assert start.to_dict() == pytest.approx({"logl": 10 * np.log(0.5), "step": np.nan, "gradient": 4}, nan_ok=True)


def test_with_more_terms_than_rows_there_are_no_variance_inflation_factors():
    assert plr.fit(plr.Dataset.from_arrays(*simulated(1, 30, np.ones(60))), l2=1).vif.isna().all()


@pytest.fixture(scope="module")
def umda(diabetes):
    return {measure: plr.fit(diabetes, f"umda-{measure}") for measure in ("logl", "auc")}


def test_umda_does_not_start_from_newtons_answer(umda):
    assert umda["logl"].initial_logl < -400


@pytest.mark.parametrize(("measure", "allowance"), [("logl", 0.01), ("auc", 0.002)])
def test_umda_does_about_as_well_as_the_mle_on_its_measure(umda, measure, allowance):
    assert getattr(umda[measure], measure) > R["diabetes"][measure] - allowance


def test_umda_on_the_auc_is_not_the_mle(umda):
    assert not umda["auc"].is_mle


@pytest.mark.parametrize("measure", ["logl", "auc"])
def test_umdas_history_ends_at_the_model(umda, measure):
    model = umda[measure]
    assert model.history[["logl", "auc"]].iloc[-1].tolist() == pytest.approx([model.logl, model.auc])


def test_umda_reports_a_failure_to_converge(diabetes):
    with pytest.warns(plr.ParetoWarning, match="did not converge"):
        assert not plr.fit(diabetes, "umda-logl", max_iter=3).converged
