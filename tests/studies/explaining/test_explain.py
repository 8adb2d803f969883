import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from matplotlib.figure import Figure

import paretolr as plr
from benchmarks.explaining import FAULTS, false_alarms, is_named_first
from paretolr.cli import main
from paretolr.plot.saving import new_figure
from tests.helpers import awkward

TABLE, _ = awkward(0)
DATA = plr.Dataset.from_frame(TABLE, "y")


@pytest.fixture(scope="module")
def why():
    return plr.explain(DATA, draws=19)


def test_each_fault_is_named_with_its_rows(why):
    found = why.to_frame().set_index("column")
    coded = TABLE["age"] == 999
    assert why.beyond_chance and why.p_value == 0.05 and found["logl_gain"].is_monotonic_decreasing
    assert set(found.index) == {"age", "bili (mg/dl)", "pulse", "height"}
    assert found["finding"]["age"] == f"{coded.sum()} rows hold 999, far from the rest; probably a missing code"
    assert found["remedy"]["age"] == "missing={'age': 999}, impute=True" and why.rows("age").equals(TABLE[coded])
    assert found["remedy"]["bili (mg/dl)"] == "log(`bili (mg/dl)`)" and "curve" in found["finding"]["pulse"]
    assert "another unit" in found["finding"]["height"] and found["front_removed"].between(0, 1).all()


def test_the_terms_work_in_a_formula_and_gain_what_is_claimed(why):
    first = why.to_frame().iloc[0]
    mended = plr.Dataset.from_frame(TABLE, formula=f"y ~ . - `{first['column']}` + {first['term']}")
    assert plr.fit(mended).logl - plr.fit(DATA).logl == pytest.approx(first["logl_gain"], rel=0.02)
    everything = plr.Dataset.from_frame(TABLE, "y", formula=" + ".join(["straight", *why.to_frame()["term"]]))
    assert not plr.explain(everything, draws=19).beyond_chance


def test_the_gain_agrees_with_statsmodels():
    table = TABLE.rename(columns={"bili (mg/dl)": "bili"})
    fits = [smf.logit(f"y ~ {term} + straight", table).fit(disp=0).llf for term in ("bili", "np.log(bili)")]
    found = plr.explain(plr.Dataset.from_frame(table, formula="y ~ bili + straight"), draws=19).to_frame()
    assert found["logl_gain"].tolist() == pytest.approx([fits[1] - fits[0]], rel=0.01)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_spoilt_column_comes_first(fault):
    assert is_named_first(0, 4000, fault)


def test_a_true_model_is_seldom_accused():
    assert np.sum([false_alarms(2 * seed, "skewed") for seed in range(8)], axis=0).max() <= 1


def test_the_zeros_of_diabetes_are_pointed_out(diabetes):
    lines = str(plr.explain(diabetes, draws=19)).splitlines()
    assert {line.split()[0] for line in lines if "rows hold 0," in line} >= {
        "glucose",
        "pressure",
        "triceps",
        "insulin",
        "mass",
    }


def test_the_command_with_jobs_and_resuming(why, tmp_path, capsys):
    TABLE.to_csv(tmp_path / "t.csv", index=False)
    for _ in range(2):
        assert (
            main(
                [
                    "explain",
                    str(tmp_path / "t.csv"),
                    "--target",
                    "y",
                    "--draws",
                    "19",
                    "--n-jobs",
                    "2",
                    "--out",
                    str(tmp_path),
                ]
            )
            == 0
        )
    assert pd.read_csv(tmp_path / "findings.csv")["finding"].tolist() == why.to_frame()["finding"].tolist()
    assert "taller than chance" in capsys.readouterr().out and (tmp_path / "faults.png").exists()


def test_figures(why):
    plain, mended = (plr.explore(data, effort=0.02) for data in (DATA, plr.mend(DATA)))
    ax = plr.plot.front([plain, mended], new_figure()[1][0], chance=why)
    assert [line.get_xydata()[0, 0] for line in ax.lines[:2]] == [plain.mle.logl, mended.mle.logl]
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() < plain.auc.max()
    panels = {ax.get_xlabel().split()[0]: ax for ax in plr.plot.faults(why, Figure()).axes}
    assert panels["age"].lines[0].get_ydata()[-1] == pytest.approx(TABLE["y"][TABLE["age"] == 999].mean())
    (ax,) = plr.plot.effects(mended.mle, Figure(), columns=["pulse"]).axes
    pulse, change = ax.lines[1].get_data()
    np.testing.assert_allclose(
        np.diff(change), np.diff(mended.mle.linear_predictor(TABLE.iloc[[0] * 80].assign(pulse=pulse))), atol=1e-9
    )
