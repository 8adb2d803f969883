import numpy as np
import pytest
from sklearn.metrics import log_loss, roc_auc_score

import paretolr as plr
from paretolr.reporting import content as module
from paretolr.studies.validating.rivals import MLE, RIDGE


@pytest.fixture
def content_of(result, training_table, monkeypatch):
    """The content of the shared report, as if this model had been chosen and tested on this table."""

    def content_of(chosen, test_table=None):
        monkeypatch.setattr(module, "winner", lambda cv: chosen)
        test = None
        if test_table is not None:
            test = plr.evaluate(result.model, test_table, baseline=result.front.mle)
        return module.ReportContent(None, result.front, None, result.validation, result.model, test, 0, None, ())

    return content_of


def test_the_comparison_has_the_two_ends_and_then_the_rivals(content_of, result):
    assert list(content_of(MLE).comparison.index) == ["MLE", "AUC end", *result.validation.rivals()["model"]]


@pytest.mark.parametrize(("name", "position"), [("MLE", 0), ("AUC end", 1)])
def test_an_ends_log_loss_is_the_folds_mean_for_one_case(content_of, result, name, position):
    folds = result.validation.folds()
    mean_logl = folds.loc[folds["position"] == position, "logl"].mean()
    assert content_of(MLE).comparison.loc[name, "log_loss"] == pytest.approx(-mean_logl / 3000)


def test_without_a_test_table_the_scores_are_the_validations(content_of, result):
    scores = content_of(RIDGE).held_out_scores
    ridge_auc = result.validation.rivals().set_index("model").loc[RIDGE, "auc"]
    mle_auc = result.validation.to_frame()["auc"][0]
    assert (scores.chosen["auc"], scores.mle["auc"], scores.n_test_cases) == (ridge_auc, mle_auc, None)


@pytest.mark.parametrize("side", ["chosen", "mle"])
def test_the_scores_on_a_test_table_are_scikit_learns(content_of, result, unseen_table, side):
    model = result.model if side == "chosen" else result.front.mle
    y, risks = unseen_table["died"], model.predict_proba(unseen_table)
    scores = getattr(content_of(RIDGE, unseen_table).held_out_scores, side)
    assert (scores["logl"], scores["auc"]) == pytest.approx((-1000 * log_loss(y, risks), roc_auc_score(y, risks)))


def test_a_test_table_is_counted_and_known_to_be_unseen(content_of, unseen_table):
    scores = content_of(MLE, unseen_table).held_out_scores
    assert (scores.n_test_cases, scores.is_training) == (1000, False)


def test_a_test_on_the_training_table_is_known_for_one(content_of, training_table):
    content = content_of(MLE, training_table)
    assert (content.held_out_scores.is_training, content.curves.which_rows) == (True, "Training rows")


@pytest.mark.parametrize("has_test", [False, True])
@pytest.mark.parametrize(("chosen", "labels"), [(MLE, ["MLE"]), (RIDGE, ["MLE", "Chosen model"])])
def test_the_chosen_model_has_a_curve_unless_it_is_the_mle(content_of, unseen_table, has_test, chosen, labels):
    assert list(content_of(chosen, unseen_table if has_test else None).curves.risks) == labels


@pytest.mark.parametrize(("has_test", "source"), [(False, "cross-validation"), (True, "the test table")])
def test_the_curves_say_where_their_rows_are_from(content_of, unseen_table, has_test, source):
    assert content_of(MLE, unseen_table if has_test else None).curves.which_rows == f"Held-out rows: {source}"


def test_the_curves_on_a_test_table_are_of_each_models_own_risks(content_of, result, unseen_table):
    curves = content_of(RIDGE, unseen_table).curves
    means = [np.average(risks.p, weights=risks.weights) for risks in curves.risks.values()]
    assert means == pytest.approx(
        [model.predict_proba(unseen_table).mean() for model in (result.front.mle, result.model)]
    )
