import contextlib
import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from matplotlib.figure import Figure

import paretolr as plr
from benchmarks.explaining import FAULTS, false_alarms, is_named_first
from paretolr.cli import main
from tests.helpers import awkward, hurried, simulated

TABLE, _ = awkward(0)
CODED = TABLE["age"] == 999


@pytest.fixture(scope="module")
def data():
    return plr.Dataset.from_frame(TABLE, "y")


@pytest.fixture(scope="module")
@hurried()
def why(data):
    return plr.explain(data, draws=19)


@pytest.fixture(scope="module")
def findings(why):
    return why.to_frame().set_index("column")


def test_a_front_with_real_faults_is_taller_than_every_draw(why):
    assert why.p_value == 0.05


def test_every_column_at_fault_is_named_and_no_other(findings):
    assert set(findings.index) == {"age", "bili (mg/dl)", "pulse", "height"}


def test_the_strongest_fault_comes_first(findings):
    assert findings["logl_gain"].is_monotonic_decreasing


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ("age", f"{CODED.sum()} rows hold 999, far from the rest; probably a missing code"),
        ("pulse", "curve"),
        ("height", "another unit"),
    ],
)
def test_each_fault_is_told_for_what_it_is(findings, column, words):
    assert words in findings.loc[column, "finding"]


@pytest.mark.parametrize(
    ("column", "remedy"), [("age", "missing={'age': 999}, impute=True"), ("bili (mg/dl)", "log(`bili (mg/dl)`)")]
)
def test_each_fault_has_its_remedy(findings, column, remedy):
    assert findings.loc[column, "remedy"] == remedy


def test_the_rows_of_a_fault_are_the_tables_own(why):
    assert why.rows("age").equals(TABLE[CODED])


def test_a_term_gains_in_a_formula_what_is_claimed(data, why):
    first = why.to_frame().iloc[0]
    mended = plr.Dataset.from_frame(TABLE, formula=f"y ~ . - `{first['column']}` + {first['term']}")
    assert plr.fit(mended).logl - plr.fit(data).logl == pytest.approx(first["logl_gain"], rel=0.02)


@hurried()
def test_with_all_the_terms_the_front_is_within_chance(findings):
    everything = plr.Dataset.from_frame(TABLE, "y", formula=" + ".join(["straight", *findings["term"]]))
    assert not plr.explain(everything, draws=19).beyond_chance


@pytest.fixture(scope="module")
@hurried()
def one_fault():
    table = TABLE.rename(columns={"bili (mg/dl)": "bili"})
    return table, plr.explain(plr.Dataset.from_frame(table, formula="y ~ bili + straight"), draws=19).to_frame()


def test_the_gain_agrees_with_statsmodels(one_fault):
    table, findings = one_fault
    straight, log = (smf.logit(f"y ~ {term} + straight", table).fit(disp=0).llf for term in ("bili", "np.log(bili)"))
    assert findings["logl_gain"].tolist() == pytest.approx([log - straight], rel=0.01)


def test_mending_the_only_fault_removes_most_of_the_front(one_fault):
    assert one_fault[1]["front_removed"][0] > 0.8


@pytest.mark.parametrize("fault", FAULTS)
@hurried()
def test_a_spoilt_column_comes_first(fault):
    assert is_named_first(0, 4000, fault)


@hurried()
def test_a_true_model_is_seldom_accused():
    assert np.sum([false_alarms(2 * seed, "skewed") for seed in range(8)], axis=0).max() <= 1


@hurried()
def test_the_zeros_of_diabetes_are_pointed_out(diabetes):
    lines = str(plr.explain(diabetes, draws=19)).splitlines()
    named = {line.split()[0] for line in lines if "rows hold 0," in line}
    assert named >= {"glucose", "pressure", "triceps", "insulin", "mass"}


def test_fewer_draws_than_could_reach_5_percent_are_refused(data):
    with pytest.raises(plr.InputError, match="at least 19"):
        plr.explain(data, draws=18)


def test_three_classes_are_refused(womenlf):
    with pytest.raises(plr.InputError, match="explain needs an outcome with two classes"):
        plr.explain(womenlf)


@hurried()
def test_separated_classes_are_explained_under_a_ridge_with_a_warning():
    X, _ = simulated(0, 40)
    with pytest.warns(plr.ParetoWarning, match="l2=1 was used"):
        plr.explain(plr.Dataset.from_arrays(X, X[:, 0] > 0), draws=19)


@pytest.fixture(scope="module")
@hurried()
def command(tmp_path_factory):
    """The folder and the output of a command that ran, and was then resumed."""
    folder = tmp_path_factory.mktemp("explain")
    TABLE.to_csv(folder / "t.csv", index=False)
    words = ["explain", str(folder / "t.csv"), "--target", "y", "--draws", "19", "--out", str(folder)]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert [main(words), main(words)] == [0, 0]
    return folder, printed.getvalue()


def test_the_command_writes_the_same_findings(command, findings):
    assert pd.read_csv(command[0] / "findings.csv")["finding"].tolist() == findings["finding"].tolist()


def test_the_command_prints_the_verdict(command):
    assert "is taller than chance" in command[1]


def test_the_command_draws_the_faults(command):
    assert (command[0] / "faults.png").exists()


@pytest.fixture(scope="module")
def fronts(data):
    return [plr.explore(data, effort=0.02), plr.explore(plr.mend(data), effort=0.02)]


@pytest.fixture(scope="module")
def overlay(fronts, why):
    return plr.plot.front(fronts, Figure().add_subplot(), chance=why)


def test_a_mended_front_is_drawn_in_plain_logl(fronts, overlay):
    assert [line.get_xydata()[0, 0] for line in overlay.lines[:2]] == [front.mle.logl for front in fronts]


def test_the_front_rises_above_its_band_of_chance(fronts, overlay):
    assert overlay.collections[0].get_paths()[0].vertices[:, 1].max() < fronts[0].auc.max()


def test_a_code_is_drawn_at_its_event_rate(why):
    panels = {ax.get_xlabel().split()[0]: ax for ax in plr.plot.faults(why, Figure()).axes}
    assert panels["age"].lines[0].get_ydata()[-1] == pytest.approx(TABLE["y"][CODED].mean())


def test_an_effect_is_drawn_as_the_model_predicts_it(fronts):
    model = fronts[1].mle
    (ax,) = plr.plot.effects(model, Figure(), columns=["pulse"]).axes
    pulse, change = ax.lines[1].get_data()
    log_odds = model.linear_predictor(TABLE.iloc[[0] * len(pulse)].assign(pulse=pulse))
    np.testing.assert_allclose(np.diff(change), np.diff(log_odds), atol=1e-9)
