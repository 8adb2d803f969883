"""Which sentence is said when. The studies are stand-ins that hold only what the wording reads."""

from types import SimpleNamespace

import numpy as np
import pytest

from paretolr.reporting.content import HeldOutScores
from paretolr.reporting.wording import about_cause, about_choice, about_trade_off, about_unseen_rows, sentences
from paretolr.studies.validating.rivals import MENDED, MLE, RECALIBRATED, RESHAPED, RIDGE


def content_of(improves=False, beyond_chance=False, faults="", suspects="", chosen=MLE, groups=None, scores=None):
    """Each letter of `faults` and `suspects` is a column. With `beyond_chance=None` nothing was explained."""
    explanation = diagnosis = None
    if beyond_chance is not None:
        explanation = SimpleNamespace(beyond_chance=beyond_chance)
        findings = [SimpleNamespace(column=column, text=f"fault of {column}") for column in faults]
        diagnosis = SimpleNamespace(findings=findings, suspects=dict.fromkeys(suspects, "holds 999"))
    return SimpleNamespace(
        validation=SimpleNamespace(improves=improves, gain=0.0124, interval=(-0.0031, 0.0279)),
        explanation=explanation,
        diagnosis=diagnosis,
        chosen=chosen,
        cv=SimpleNamespace(splits=SimpleNamespace(n_groups=groups)),
        held_out_scores=scores or scores_of(),
    )


def scores_of(logl=-90.0, ici=0.0234, **source):
    chosen = {"logl": logl, "auc": 0.8126}
    if ici is not None:
        chosen["ici"] = ici
    return HeldOutScores(chosen, {"logl": -100.0, "auc": 0.7504}, **source)


@pytest.mark.parametrize(
    ("improves", "beyond_chance", "start"),
    [
        (True, True, "There is a real trade-off"),
        (True, False, "There is a real trade-off"),
        (True, None, "There is a real trade-off"),
        (False, True, "The trade-off between accurate risks and good ranking is more than chance in these rows, but"),
        (False, False, "No real trade-off"),
        (False, None, "No real trade-off"),
    ],
)
def test_a_trade_off_is_called_real_only_if_it_survives_validation(improves, beyond_chance, start):
    assert about_trade_off(content_of(improves, beyond_chance)).startswith(start)


@pytest.mark.parametrize(("improves", "beyond_chance"), [(True, True), (False, True), (False, False)])
def test_the_gain_is_always_given_with_its_interval(improves, beyond_chance):
    assert about_trade_off(content_of(improves, beyond_chance)).endswith("by +0.012 (95% interval -0.003 to +0.028).")


@pytest.mark.parametrize(
    ("improves", "beyond_chance", "faults", "sentence"),
    [
        (True, False, "a", "The main cause is a (fault of a)."),
        (False, True, "a", "The main cause is a (fault of a)."),
        (False, False, "a", "Even so, the ordinary model misreads a (fault of a)."),
        (True, False, "", "No single column explains it."),
        (False, True, "", "No single column explains it."),
        (False, False, "", "No single column misleads the ordinary model."),
        (True, None, "", "With more than two classes, the columns were not examined one by one."),
    ],
)
def test_a_fault_is_called_a_cause_only_if_there_is_a_trade_off(improves, beyond_chance, faults, sentence):
    assert about_cause(content_of(improves, beyond_chance, faults)) == sentence


@pytest.mark.parametrize(
    ("faults", "others"),
    [
        ("ab", "b"),
        ("abc", "b and c"),
        ("abcde", "b, c, d and e"),
        ("abcdef", "b, c, d and 2 more"),
        ("abcdefghi", "b, c, d and 5 more"),
    ],
)
def test_up_to_four_lesser_faults_are_named(faults, others):
    assert about_cause(content_of(True, faults=faults)) == f"The main cause is a (fault of a), followed by {others}."


def test_suspect_values_are_mentioned_if_no_column_is_at_fault():
    sentence = about_cause(content_of(suspects="xy"))
    assert sentence.endswith("model, though the values of x and y are worth checking for missing codes.")


def test_suspect_values_give_way_to_a_fault():
    assert "worth checking" not in about_cause(content_of(faults="a", suspects="x"))


def test_the_mle_is_kept_because_nothing_is_clearly_better():
    assert about_choice(content_of()) == "Use the ordinary logistic model: nothing else predicts clearly better."


@pytest.mark.parametrize(
    ("chosen", "end_of_name"),
    [
        (RIDGE, "shrunk coefficients"),
        (RESHAPED, "reshaped where that helps"),
        (MENDED, "curves where the data support them"),
        (RECALIBRATED, "risks recalibrated"),
    ],
)
def test_a_rival_is_chosen_because_nothing_simpler_is_as_good(chosen, end_of_name):
    assert about_choice(content_of(chosen=chosen)).endswith(f"{end_of_name}: nothing simpler predicts as well.")


def test_four_groups_are_too_few():
    assert about_choice(content_of(groups=4)).endswith(
        ", though 4 groups are too few to tell how it will do in others."
    )


def test_five_groups_are_enough():
    assert "too few" not in about_choice(content_of(groups=5))


@pytest.mark.parametrize(
    ("source", "start"),
    [
        ({}, "On unseen rows, by cross-validation, its AUC"),
        ({"n_test_cases": 1200.0}, "On the test table's 1,200 cases its AUC"),
        ({"n_test_cases": 1200.0, "is_training": True}, "On the training table's 1,200 cases its AUC"),
    ],
)
def test_the_scores_say_which_rows_they_are_of(source, start):
    assert about_unseen_rows(content_of(scores=scores_of(**source))).startswith(start)


def test_the_mle_is_not_compared_with_itself():
    sentence = about_unseen_rows(content_of())
    assert sentence.endswith("its AUC is 0.813, and its risks are off by 2.3 percentage points on average.")


@pytest.mark.parametrize(
    ("logl", "loss"),
    [(-90, "10% better than"), (-125, "25% worse than"), (-99.1, "within 1% of"), (-98.9, "1% better than")],
)
def test_a_rival_is_compared_with_the_ordinary_model(logl, loss):
    sentence = about_unseen_rows(content_of(chosen=RIDGE, scores=scores_of(logl)))
    assert f"is 0.813 against the ordinary model's 0.750, with a log loss {loss} that model's, and" in sentence


@pytest.mark.parametrize("ici", [None, np.nan])
def test_without_an_ici_nothing_is_said_of_the_risks(ici):
    assert about_unseen_rows(content_of(scores=scores_of(ici=ici))).endswith("its AUC is 0.813.")


def test_the_verdict_goes_from_the_trade_off_by_its_cause_and_the_choice_to_the_scores():
    openings = [" ".join(sentence.split()[:2]) for sentence in sentences(content_of())]
    assert openings == ["No real", "No single", "Use the", "On unseen"]
