import dataclasses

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
        return dataclasses.replace(result._content, test=test)

    return content_of


def test_the_comparison_has_the_two_ends_the_rivals_and_a_constant(content_of, result):
    rivals = result.validation.rivals()["model"]
    assert list(content_of(MLE).comparison.index) == ["MLE", "AUC end", *rivals, "constant risk"]


@pytest.mark.parametrize(("name", "position"), [("MLE", 0), ("AUC end", 1)])
def test_an_ends_log_loss_is_the_folds_mean_for_one_case(content_of, result, name, position):
    folds = result.validation.folds()
    mean_logl = folds.loc[folds["position"] == position, "logl"].mean()
    assert content_of(MLE).comparison.loc[name, "log_loss"] == pytest.approx(-mean_logl / 3000)


def test_without_a_test_table_the_scores_are_the_validations(content_of, result):
    headline = content_of(RIDGE).headline
    ridge_auc = result.validation.rivals().set_index("model").loc[RIDGE, "auc"]
    mle_auc = result.validation.to_frame()["auc"][0]
    assert (headline.auc.mean, headline.mle_auc, headline.n_test_cases) == (ridge_auc, mle_auc, None)


def test_the_scores_on_a_test_table_are_scikit_learns(content_of, result, unseen_table):
    y = unseen_table["died"]
    chosen, mle = (model.predict_proba(unseen_table) for model in (result.model, result.front.mle))
    expected = (roc_auc_score(y, chosen), roc_auc_score(y, mle), log_loss(y, chosen) / log_loss(y, mle) - 1, 1000)
    headline = content_of(RIDGE, unseen_table).headline
    assert (headline.auc.mean, headline.mle_auc, headline.change_in_loss, headline.n_test_cases) == pytest.approx(
        expected
    )


def test_the_training_table_is_no_test(content_of, training_table):
    content = content_of(MLE, training_table)
    assert (content.headline, content.curves.which_rows) == (content.cross_validated, "Held-out rows: cross-validation")


@pytest.mark.parametrize("has_test", [False, True])
@pytest.mark.parametrize(("chosen", "labels"), [(MLE, ["Chosen model"]), (RIDGE, ["Ordinary model", "Chosen model"])])
def test_the_mle_has_a_curve_of_its_own_unless_it_is_chosen(content_of, unseen_table, has_test, chosen, labels):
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
