import numpy as np
import pytest
from matplotlib import rcParams

import paretolr as plr
from paretolr.plot.saving import new_figure
from tests.helpers import simulated


def drawn(plot, *arguments, **options):
    figure, (ax,) = new_figure()
    before = dict(rcParams)
    assert plot(*arguments, ax=ax, **options) is ax and dict(rcParams) == before
    figure.draw_without_rendering()
    assert not ax.xaxis.get_offset_text().get_text() and not ax.yaxis.get_offset_text().get_text()
    box = figure.get_tightbbox()
    assert box.x0 >= 0 and box.y0 >= 0 and box.x1 <= figure.get_figwidth() and box.y1 <= figure.get_figheight()
    return ax


def labelled(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_xydata()


def test_front_is_a_staircase_with_the_mle_marked(front):
    ax = drawn(plr.plot.front, front)
    assert (labelled(ax, "trace") == front.values).all() and ax.lines[0].get_drawstyle() == "steps-post"
    assert (labelled(ax, "MLE") == front.values[0]).all()


def test_comparison_figures(comparison):
    assert len(drawn(plr.plot.front, comparison).lines) == 5
    medians = comparison.medians()["share"]
    assert labelled(drawn(plr.plot.convergence, comparison), "nsga2")[-1, 1] == pytest.approx(medians["nsga2"])
    assert drawn(plr.plot.convergence, comparison, x="seconds").get_xlabel() == "Seconds"
    assert [line.get_ydata()[0] for line in drawn(plr.plot.hypervolume, comparison).lines[1::2]] == medians.tolist()
    for point in labelled(drawn(plr.plot.attainment, comparison), "trace"):
        assert sum((run.values >= point).all(axis=1).any() for run in comparison.fronts["trace"]) >= 2


def test_held_out_and_solver_figures(check, front, diabetes):
    np.testing.assert_allclose(
        labelled(drawn(plr.plot.validation, check), "Training front")[:, 1], check.to_frame()["train_gain"]
    )
    scored = plr.evaluate(front, diabetes)
    fpr, tpr = drawn(plr.plot.roc, scored).lines[1].get_data()
    assert np.trapezoid(tpr, fpr) == pytest.approx(front.auc[0])
    assert labelled(drawn(plr.plot.reliability, scored), "MLE").mean(axis=0) == pytest.approx(
        [268 / 768] * 2, abs=0.003
    )
    assert drawn(plr.plot.evolution, front.mle).lines[0].get_ydata()[-1] == pytest.approx(front.logl[0])


def test_coefficients_and_literal_names():
    data = plr.Dataset.from_arrays(*simulated(0), names=[r"$\nonsense{$", "_private", "c"])
    front = plr.explore(data, effort=0.05)
    ax = drawn(plr.plot.coefficients, front)
    assert len(ax.get_legend().get_texts()) == 3
    np.testing.assert_allclose(labelled(ax, "c")[:, 1], (front.coef["c"] - front.coef["c"][0]) * data.X[:, 3].std())


def test_three_objectives(diabetes):
    result = plr.compare(diabetes, ["nsga2"], 2, objectives=["logl", "brier", "sensitivity"], max_evals=600)
    assert drawn(plr.plot.front, result).figure.axes[1].get_ylabel() == "Sensitivity at specificity 0.9"
    assert drawn(plr.plot.attainment, result).get_ylabel() == "Brier score"


def test_notebook_displays_escape_names(comparison, check):
    data = plr.Dataset.from_arrays(*simulated(0), names=["<script>", "b", "c"])
    for result in (data, plr.fit(data)):
        assert "&lt;script&gt;" in result._repr_html_() and "<script>" not in result._repr_html_()
    assert all("<table" in result._repr_html_() for result in (comparison, comparison.pooled, check))


def test_figures_say_which_rows_they_show_and_mark_the_chosen_model(front, check, diabetes):
    ax = drawn(plr.plot.front, front, chosen=front.select(3))
    assert (labelled(ax, "Chosen model") == front.values[3]).all() and ax.texts[0].get_text() == "Training rows"
    assert drawn(plr.plot.calibration, plr.evaluate(front, diabetes)).texts[0].get_text() == "Training rows"
    ax = drawn(plr.plot.calibration, check)
    np.testing.assert_allclose(labelled(ax, "MLE"), check.calibration(0)[["predicted", "observed"]])
    assert ax.texts[0].get_text() == "Held-out rows"
    thresholds, benefits = labelled(drawn(plr.plot.decision, check), "AUC end").T
    np.testing.assert_allclose(benefits, check.decision_curve(1, thresholds)["net_benefit"])
    np.testing.assert_allclose(
        labelled(drawn(plr.plot.validation, check), "Held-out front"), check.to_frame()[["logl_gain", "gain"]]
    )
