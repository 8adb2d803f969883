import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.model_selection import KFold

import paretolr as plr
from paretolr.cli import main
from paretolr.data.dataset import observations_of
from paretolr.mending.faults import find_faults
from tests.helpers import awkward, simulated, warnings_of

TABLE, _ = awkward(0)
DATA = plr.Dataset.from_frame(TABLE, "y")
MENDED = plr.mend(DATA)


def test_the_mended_model_comes_near_the_truth_on_new_raw_rows(tmp_path):
    new, truth = awkward(1, 5000)
    model = plr.Model.load(plr.fit(MENDED).save(tmp_path / "model.json"))
    assert (
        np.abs(model.predict_proba(new) - truth).mean()
        < 0.07
        < 0.15
        < np.abs(plr.fit(DATA).predict_proba(new) - truth).mean()
    )
    assert (model.predict_proba(TABLE) == plr.fit(MENDED).predict_proba(MENDED)).all()
    assert "999" in str(MENDED) and "log scale" in str(model) and "smooth curve" in str(model)


def test_without_curves_each_column_is_one_term_that_a_formula_reproduces():
    data = plr.mend(DATA, curves=False)
    assert len(data.terms) == len(DATA.terms) and "log(`bili (mg/dl)`)" in data.terms
    np.testing.assert_allclose(plr.Dataset.from_frame(TABLE, "y", formula=" + ".join(data.terms[1:])).X, data.X)


def test_beyond_the_training_range_risks_level_off():
    model, row = plr.fit(MENDED), TABLE[:1]
    for name in ("straight", "bili (mg/dl)", "pulse"):
        far, farther = (
            model.predict_proba(pd.concat([row.assign(**{name: v}) for v in (-size, size)])) for size in (1e4, 1e9)
        )
        assert (far == farther).all() and ((far > 1e-5) & (far < 1 - 1e-5)).all()


def test_inference_is_withheld():
    model = plr.fit(MENDED)
    assert not model.is_mle and "se" not in model.to_frame()
    with pytest.warns(plr.ParetoWarning, match="chosen and shrunk by looking at the outcome"):
        assert model.se.isna().all()
    with pytest.raises(plr.InputError, match="withheld"):
        model.predict_interval(TABLE)


def test_a_saved_model_does_not_grow_with_the_rows(tmp_path):
    sizes = [
        plr.fit(plr.mend(plr.Dataset.from_frame(awkward(0, n)[0], "y"))).save(tmp_path / "m").stat().st_size
        for n in (1500, 15000)
    ]
    assert sizes[1] < 1.5 * sizes[0]


def test_weights_and_trials_are_repeated_rows():
    table, w = TABLE[:500], np.arange(500) % 3
    repeated = plr.fit(plr.mend(plr.Dataset.from_frame(table.loc[table.index.repeat(w)], "y"))).predict_proba(table)
    for data in (
        plr.Dataset.from_frame(table, "y", weights=w),
        plr.Dataset.from_frame(table.assign(y=table["y"] * w), "y", trials=w),
    ):
        np.testing.assert_allclose(plr.fit(plr.mend(data)).predict_proba(table), repeated, atol=1e-6)


def test_the_users_own_terms_are_respected():
    data = plr.mend(plr.Dataset.from_frame(TABLE, formula="y ~ age + sqrt(`bili (mg/dl)`) + pulse * straight"))
    assert [term for term in data.terms if "age" not in term] == [
        "Intercept",
        "sqrt(`bili (mg/dl)`)",
        "pulse",
        "straight",
        "pulse:straight",
    ]
    assert "I(age == 999)" in data.terms


def test_gaps_categories_separation_and_more_terms_than_rows(womenlf):
    gappy = TABLE.assign(pulse=TABLE["pulse"].mask(TABLE.index % 5 == 0), ward=list("abc") * 500)
    data = plr.mend(plr.Dataset.from_frame(gappy, "y", impute=True))
    assert "missing(pulse)" in data.terms and not any(term.startswith("I(pulse") for term in data.terms)
    assert np.isfinite(plr.fit(data).predict_proba(gappy)).all()
    X, _ = simulated(0, 40, np.ones(80))
    for columns in (X, X[:, :2]):
        model, said = warnings_of(plr.fit, plr.mend(plr.Dataset.from_arrays(columns, X[:, 0] > 0)))
        assert model.converged and model.auc > 0.95 and said == []
    with pytest.raises(plr.InputError, match=r"two classes.*positive="):
        plr.mend(womenlf)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([8, 40, 300]), st.booleans(), st.booleans())
def test_any_column_can_be_mended_and_explained(seed, rows, curves, intercept):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(7, rows))
    columns = [
        z[0] * 1e-9,
        z[1] + 1e9,
        np.exp(8 * z[2]),
        np.maximum(z[3], 0).round(1),
        rng.choice([0, 1, 9], rows),
        z[5] / z[6],
        -np.exp(z[4]).round(),
    ]
    data = plr.Dataset.from_arrays(
        np.transpose(columns), np.r_[0, 1, z[2, 2:] + z[3, 2:] + z[6, 2:] > 0], intercept=intercept
    )
    mended = plr.mend(data, curves=curves)
    assert np.isfinite(plr.fit(mended).linear_predictor(data.to_frame() * 3 - 1)).all()
    assert all(finding.text and finding.remedy for finding in find_faults(observations_of(data), has_maximum=rows > 40))


def test_validate_mends_again_in_every_fold():
    folds = plr.validate(MENDED, cv=KFold(3), max_evals=1).folds().query("position == 0")
    for (train, test), auc in zip(KFold(3).split(TABLE), folds["auc"], strict=True):
        model = plr.fit(plr.mend(plr.Dataset.from_frame(TABLE.iloc[train], "y")))
        assert auc == pytest.approx(plr.evaluate(model, TABLE.iloc[test]).to_frame()["auc"][0])


def test_noise_stays_noise():
    aucs = [
        plr.validate(
            plr.mend(plr.Dataset.from_arrays(*simulated(seed, 200, np.zeros(10)))), folds=5, repeats=1, max_evals=1
        ).to_frame()["auc"][0]
        for seed in range(8)
    ]
    assert np.mean(aucs) == pytest.approx(0.5, abs=0.04)


def test_rivals_share_the_folds_and_the_verdict_names_the_winner(tmp_path):
    check = plr.validate(DATA, cv=KFold(4), rivals=True, out=tmp_path)
    rivals = check.rivals().set_index("model")
    assert list(rivals.index) == ["tuned ridge", "mended, no curves", "mended", "recalibrated end"]
    alone = plr.validate(MENDED, cv=KFold(4), max_evals=1).to_frame().iloc[0]
    assert rivals.loc["mended", ["auc", "logl", "ici"]].tolist() == pytest.approx(
        alone[["auc", "logl", "ici"]].tolist()
    )
    assert (
        rivals["gain"]["recalibrated end"] == pytest.approx(check.gain) and rivals["gain_lower"]["mended"] > check.gain
    )
    assert "beats the whole front: the mended model gains" in check.verdict
    assert check.recommend(plr.explore(DATA, effort=0.01)).coef.equals(plr.fit(MENDED).coef)
    assert plr.validate(DATA, cv=KFold(4), rivals=True, out=tmp_path).rivals().equals(check.rivals())


def test_a_true_model_keeps_its_mle():
    data = plr.Dataset.from_arrays(*simulated(0, 1000))
    check = plr.validate(data, repeats=1, rivals=True, max_evals=500)
    assert "beats" not in check.verdict and check.recommend(plr.explore(data, effort=0.01)).is_mle
    assert len(plr.validate(plr.load("womenlf"), folds=2, repeats=1, rivals=True, max_evals=100).rivals()) == 1


def test_every_function_takes_a_mended_dataset(tmp_path, capsys):
    front = plr.explore(MENDED, effort=0.02)
    assert (
        front.mle.coef.equals(plr.fit(MENDED, l2="tuned").coef) and plr.mend(MENDED).fingerprint == MENDED.fingerprint
    )
    assert plr.validate(MENDED, folds=2, repeats=1, max_evals=200, rivals=True).select(front).held_out["auc"] > 0.8
    assert (
        len(plr.compare(MENDED, seeds=1, max_evals=200).to_frame()) == 4
        and plr.explain(MENDED, draws=19).to_frame().empty
    )
    assert "mended" in plr.plot.explorer([plr.explore(DATA, effort=0.02), front], TABLE).to_html()
    assert main(["fit", "page_blocks", "--mend", "--no-curves", "--out", str(tmp_path)]) == 0
    assert len(plr.Model.load(tmp_path / "model.json").coef) == 11 and (tmp_path / "effects.png").exists()


@pytest.mark.parametrize("curves", [False, True])
def test_a_learned_code_does_not_hide_another_wild_value(curves):
    table = plr.load("diabetes").to_frame()[["age", "glucose", "diabetes"]]
    table.loc[::30, "age"] = 999
    model = plr.fit(plr.mend(plr.Dataset.from_frame(table, "diabetes"), curves=curves))
    assert warnings_of(model.predict_proba, table)[1] == []
    with pytest.warns(plr.ParetoWarning, match="range of 21 to 81: 888"):
        model.predict_proba(table.head(1).assign(age=888))
