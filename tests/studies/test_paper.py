from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.metrics import log_loss, roc_auc_score

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.models.prediction import scores_on
from paretolr.studies import paper
from paretolr.studies.folds.record import Family, FoldModel
from paretolr.studies.folds.splits import Splits
from paretolr.studies.paper import figure6_table, learn_solvers, redo, solver_rows, table1, table2
from paretolr.studies.running.runner import Runner


def test_table_1_counts_variables_terms_rows_and_events():
    assert table1(["icu", "uis"]).to_dict("records") == [
        {"data": "icu", "variables": 19, "terms": 22, "rows": 200, "events": 40},
        {"data": "uis", "variables": 7, "terms": 9, "rows": 575, "events": 147},
    ]


@pytest.fixture(scope="module")
def one_fold():
    """Each solver's scores in one fold of Table 2, and those of statsmodels."""
    splits = Splits.dealt(
        observations_of(plr.load("uis", formula="age + beck + prior_treatments")), 10, 1, 0, by_terms=True
    )
    training = splits.training(3)
    test = splits.test(3, training.schema.design)
    risks = sm.Logit(training.y, training.X).fit(disp=0).predict(test.X)
    (family,) = learn_solvers(training, 0)
    rows = {name: [*scores_on(test, model.log_odds(test)), model.seconds] for name, model in family.models.items()}
    table = pd.DataFrame(rows, ["logl", "auc", "seconds"]).T
    table.loc["statsmodels"] = [-log_loss(test.y, risks, normalize=False), roc_auc_score(test.y, risks), np.nan]
    return table


def test_newton_scores_a_fold_as_statsmodels_does(one_fold):
    np.testing.assert_allclose(*one_fold.loc[["newton", "statsmodels"], ["logl", "auc"]].to_numpy(), rtol=1e-6)


def test_umda_on_logl_comes_close_to_newton(one_fold):
    np.testing.assert_allclose(*one_fold.loc[["umda-logl", "newton"], ["logl", "auc"]].to_numpy(), atol=0.02)


def test_umda_on_logl_is_a_solver_of_its_own(one_fold):
    assert one_fold["logl"]["umda-logl"] != one_fold["logl"]["newton"]


def test_umda_on_auc_loses_logl(one_fold):
    assert one_fold["logl"]["umda-auc"] < one_fold["logl"]["newton"] - 1


def test_umda_on_auc_ranks_about_as_well_as_newton(one_fold):
    assert one_fold["auc"]["umda-auc"] == pytest.approx(one_fold["auc"]["newton"], abs=0.05)


def scores_shifted_by(shift, repeats=5):
    """Newton scores r / 100 on everything in every fold of repeat r, and the two others `shift` more."""
    scores = np.zeros((repeats, 10, 3, 3)) + np.arange(repeats)[:, None, None, None] / 100
    scores[:, :, 1:] += shift
    return scores


def marks_of(rows):
    return [(row["logl_mark"], row["auc_mark"]) for row in rows]


@pytest.mark.parametrize(("shift", "marks"), [(1, [("▲", "△"), ("△", "▲")]), (-1, [("▼", "▽"), ("▽", "▼")])])
def test_marks_give_the_direction_and_the_optimised_measure(shift, marks):
    assert marks_of(solver_rows(scores_shifted_by(shift))) == [("", ""), *marks]


@pytest.mark.parametrize(("shift", "repeats", "mark"), [(1e-4, 5, ""), (1, 3, ""), (0.025, 5, ""), (1, 4, "▲")])
def test_a_mark_needs_p_below_5_percent(shift, repeats, mark):
    # The exact p values are 0.69, 0.1, 0.056 and 0.029.
    assert solver_rows(scores_shifted_by(shift, repeats))[1]["logl_mark"] == mark


def test_a_solver_is_tested_against_newton_over_the_repeats():
    p = [row["logl_p"] for row in solver_rows(scores_shifted_by(1))]
    np.testing.assert_allclose(p, [np.nan, 2 / 252, 2 / 252])  # the two extreme splits of ten ranks into fives


def test_logl_is_summed_over_folds_and_the_rest_is_averaged():
    newton, _, _ = solver_rows(scores_shifted_by(1) + np.array([0, 1, 2]))
    expected = {"logl": 0.2, "logl_sd": 0.025**0.5, "auc": 1.02, "auc_sd": 0.025**0.5 / 10, "seconds_per_fold": 2.02}
    assert {name: newton[name] for name in expected} == pytest.approx(expected)


def test_no_two_folds_of_table_2_share_a_seed_even_across_seeds(monkeypatch):
    fold_seeds = []

    def note_seed(training, seed):
        fold_seeds.append(seed)
        return [Family(training.schema.design, dict.fromkeys(paper.SOLVERS, FoldModel(np.zeros(len(training.terms)))))]

    monkeypatch.setattr(paper, "learn_solvers", note_seed)
    for seed in (0, 1):
        table2(["uis"], 2, seed, Runner())
    assert sorted(fold_seeds) == list(range(40))


def test_figure_6_tests_rmmeda_against_the_sweep():
    runs = pd.DataFrame(
        {"method": np.repeat(["umda-sweep", "rm-meda", "nsga2"], 3), "hypervolume": [*range(6), 0, 2, 4]}
    )
    medians = pd.DataFrame({"share": {"umda-sweep": 0.7, "rm-meda": 0.9}})
    comparison = SimpleNamespace(to_frame=lambda: runs, medians=lambda: medians)
    assert figure6_table({"raw": {"uis": comparison}}).to_dict("records") == [
        {"data": "uis", "space": "raw", "umda-sweep": 0.7, "rm-meda": 0.9, "p": pytest.approx(2 / 20)}
    ]


@pytest.mark.parametrize(
    ("options", "message"), [({"sets": ["framingham"]}, "data set"), ({"seed": -1}, "seed"), ({"seeds": 0}, "seeds")]
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(plr.InputError, match=message):
        redo(Runner(), **options)
