import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

import paretolr as plr
from tests.helpers import raw_table, simulated, warnings_of


def miscoded(seed, rows=1500):
    X, y = simulated(seed, rows, (1.2, -0.6, 0.4))
    X[: rows // 50, 0] = 999
    return plr.Dataset.from_arrays(X, y)


def halves(name):
    table = raw_table(name)
    return [plr.Dataset.from_frame(table[k::2], "block", positive="other") for k in (0, 1)]


@pytest.mark.parametrize("pair", [halves("page_blocks"), (miscoded(0), miscoded(1))], ids=["page_blocks", "miscoded"])
def test_the_auc_end_keeps_its_ranking_and_gets_better_risks_than_the_mle(pair, tmp_path):
    training, test = pair
    front = plr.explore(training, effort=0.1)
    end, (caution,) = warnings_of(front.select, "auc")
    assert "model.recalibrate(data)" in caution
    end = plr.Model.load(end.save(tmp_path / "end.json"))
    for use in (end.summary, lambda: end.predict_proba(training), lambda: end.predict(training)):
        assert warnings_of(use)[1] == [caution]
    model = plr.Model.load(end.recalibrate(training).save(tmp_path / "model.json"))
    mle, before, after = (plr.evaluate(one, test).to_frame().iloc[0] for one in (front.mle, end, model))
    assert after["auc"] == before["auc"] > mle["auc"] and after["logl"] > mle["logl"]
    summary, said = warnings_of(model.summary)
    assert said == [] and "monotone curve" in str(summary) and "odds_ratio" not in str(summary)


def test_good_risks_need_no_warning(front):
    assert warnings_of(lambda: front.select("auc").summary())[1] == []
    assert "unvalidated knee" in str(front.select()) and "unvalidated" not in str(front.select("mle"))


def test_other_ways_to_ruined_risks_warn_too(diabetes):
    with pytest.warns(plr.ParetoWarning, match="recalibrate"):
        plr.fit(diabetes, "umda-auc", max_iter=30)
    with pytest.warns(plr.ParetoWarning, match="recalibrate"):
        plr.Model.from_coefficients(5 * plr.fit(diabetes).coef, diabetes).summary()
    data = miscoded(0)
    estimator = plr.ParetoLogisticRegression("auc", effort=0.05).fit(data.X[:, 1:], data.y)
    with pytest.warns(plr.ParetoWarning, match="recalibrate"):
        estimator.predict_proba(data.X[:, 1:])
    with pytest.warns(plr.ParetoWarning, match="recalibrate"):
        plr.explore(data, effort=0.05).select("auc").recalibrate(data, "intercept").summary()


@pytest.mark.parametrize("intercept", [True, False])
def test_slope_and_intercept_for_a_new_site(intercept):
    model = plr.fit(plr.Dataset.from_arrays(*simulated(0), intercept=intercept))
    X, y = simulated(1, 500, (0.5, -0.3, 0.2))
    site, eta = plr.Dataset.from_arrays(X, y), model.linear_predictor(X)
    peers = {"slope": sm.Logit(y, sm.add_constant(eta)), "intercept": sm.Logit(y, np.ones(500), offset=eta)}
    for method, peer in peers.items():
        new = model.recalibrate(site, method)
        np.testing.assert_allclose(new.predict_proba(X), peer.fit(disp=0).predict(), atol=1e-7)
        np.testing.assert_allclose(new.linear_predictor(X), site.X @ new.coef)
        assert "Recalibration" in str(new) and not new.is_mle


def test_a_line_after_a_curve_and_several_classes(womenlf):
    data, site = miscoded(0), miscoded(1)
    moved = plr.explore(data, effort=0.05).select("auc").recalibrate(data).recalibrate(site, "slope")
    assert plr.evaluate(moved, site).to_frame().loc[0, ["slope", "intercept"]].tolist() == pytest.approx(
        [1, 0], abs=1e-3
    )
    mle = plr.fit(womenlf)
    halved = plr.Model.from_coefficients(mle.coef / 2, womenlf)
    np.testing.assert_allclose(halved.recalibrate(womenlf, "slope").coef, mle.coef, atol=1e-5)
    with pytest.raises(plr.InputError, match="method='slope'"):
        mle.recalibrate(womenlf)


@given(st.integers(0, 10**6), st.sampled_from([20, 200]), st.sampled_from([0, 1, 8]), st.sampled_from([-1, 0, 2, 50]))
def test_the_curve_always_rises_and_stays_finite(seed, rows, decimals, slope):
    X, y = simulated(seed, rows, [slope])
    model = plr.Model.from_coefficients([0, 1]).recalibrate(plr.Dataset.from_arrays(X.round(decimals), y))
    eta = model.linear_predictor(np.r_[-1e6, np.linspace(-5, 5, 200), 1e6])
    assert (np.diff(eta) > 0).all() and np.isfinite(eta).all()


def test_a_well_specified_model_is_left_nearly_alone():
    losses = []
    for seed in range(10):
        data, test = plr.Dataset.from_arrays(*simulated(seed, 200)), plr.Dataset.from_arrays(*simulated(99, 5000))
        before, after = (
            plr.evaluate(m, test).to_frame()["logl"][0] for m in (plr.fit(data), plr.fit(data).recalibrate(data))
        )
        losses.append(after / before - 1)
    assert np.mean(losses) < 0.005
