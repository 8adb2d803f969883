"""Which sentence is said when. The studies are stand-ins that hold only what the wording reads."""

from types import SimpleNamespace

import numpy as np
import pytest

from paretolr.data.checks.concerns import Concern
from paretolr.reporting import wording
from paretolr.reporting.content import Headline
from paretolr.reporting.wording import (
    about_advice,
    about_calibration,
    about_cause,
    about_trade_off,
    about_unseen_rows,
    sentences,
)
from paretolr.studies.statistics import Estimate
from paretolr.studies.validating.rivals import INTERACTING, MENDED, MLE, RECALIBRATED, RESHAPED, RIDGE

MILD = Concern("twins", "b", "Twins.")
LEAK = Concern("leak", "a", "A leak.", is_grave=True)
FAILED_TEST = Concern("test failure", None, "It fails.", is_grave=True)


@pytest.fixture(autouse=True)
def stand_ins(monkeypatch):
    monkeypatch.setattr(wording, "model_record", lambda model: model)
    monkeypatch.setattr(wording, "fallback", lambda cv: None)
    monkeypatch.setattr(wording, "passes_over_mle", lambda cv: cv.is_passed_over)


def content_of(improves=False, beyond_chance=False, faults=None, subjects=None, why_no_mle=None, **others):
    """`faults` has the share of the front that each column removes. With `beyond_chance=None` nothing was explained."""
    explanation = diagnosis = None
    if beyond_chance is not None:
        explanation = SimpleNamespace(beyond_chance=beyond_chance)
        diagnosis = SimpleNamespace(
            findings=[SimpleNamespace(column=column) for column in faults or {}],
            mended=list((faults or {}).values()),
            front_removed=lambda share: share,
            text_of=lambda finding: f"fault of {finding.column}",
        )
    defaults = {
        "validation": SimpleNamespace(improves=improves, gain=0.0124, interval=(-0.0031, 0.0279)),
        "explanation": explanation,
        "diagnosis": diagnosis,
        "chosen": MLE,
        "model": model_of(),
        "prepared": SimpleNamespace(subjects=subjects),
        "cv": SimpleNamespace(is_passed_over=bool(why_no_mle), mle_diverges=why_no_mle == "diverges"),
        "has_mle": why_no_mle != "absent",
        "has_groups": False,
        "headline": headline_of(),
        "risk_margins": np.linspace(0, 0.1, 101),
        "concerns": (),
        "strongest_measurement": None,
        "practice": None,
    }
    return SimpleNamespace(**defaults | others)


def model_of(account="bends at 30", pairs=()):
    design = SimpleNamespace(mending={"a": SimpleNamespace(account=account)}, pairs=pairs)
    return SimpleNamespace(provenance=SimpleNamespace(options={"l2": 30.5}), schema=SimpleNamespace(design=design))


def headline_of(gain=(0.12, 0.08, 0.16), slope=(0.95, 0.8, 1.1), change=-0.1, n_test_cases=None):
    auc = Estimate(0.8126, 0.77, 0.85)
    return Headline(auc, Estimate(*slope), Estimate(*gain), 0.0234, 0.7504, change, n_test_cases)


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


def test_repeated_subjects_void_the_test_against_chance():
    assert about_trade_off(content_of(False, True, subjects="some")).startswith("No real trade-off")


@pytest.mark.parametrize(
    ("improves", "beyond_chance", "faults", "start"),
    [
        (True, False, {"a": 0.5}, "The main cause is a (fault of a): mending it alone removes 50% of the trade-off."),
        (False, True, {"a": 0.49}, "One cause is a"),
        (True, False, {"a": 0.25}, "One cause is a"),
        (True, False, {"a": 0.24}, "No single column explains it: mending any one removes at most 24%. The ordinary"),
        (True, False, {"a": 0.004}, "No single column explains it: mending any one removes none of it."),
        (True, False, {"a": 0.01, "b": 0.6}, "The main cause is b"),
        (False, False, {"a": 0.1, "b": 0.9}, "The ordinary model misreads a (fault of a), and also b."),
        (True, False, {}, "No single column explains it."),
        (False, False, {}, "No column was found to need another scale, or a curve."),
        (True, None, {}, "With more than two classes, the columns were not examined one by one."),
    ],
)
def test_a_fault_is_a_cause_only_if_it_removes_much_of_a_real_trade_off(improves, beyond_chance, faults, start):
    assert about_cause(content_of(improves, beyond_chance, faults)).startswith(start)


def test_repeated_subjects_leave_a_fault_in_doubt():
    assert about_cause(content_of(True, faults={"a": 0.9}, subjects="some")).startswith(
        "The ordinary model may misread a"
    )


@pytest.mark.parametrize(
    ("faults", "others"),
    [("ab", "b"), ("abc", "b and c"), ("abcde", "b, c, d and e"), ("abcdef", "b, c, d and 2 more")],
)
def test_up_to_four_lesser_faults_are_named(faults, others):
    assert about_cause(content_of(True, faults=dict.fromkeys(faults, 0.6))).endswith(f"also misreads {others}.")


@pytest.mark.parametrize(
    ("concerns", "start"),
    [
        ((), "Use the ordinary logistic model: nothing else predicts clearly better."),
        ((MILD,), "Check one thing before relying on this model. It is the ordinary logistic model:"),
        ((MILD, MILD), "Check 2 things"),
        ((LEAK, FAILED_TEST), "Do not use this model. It is the ordinary"),
        ((FAILED_TEST, MILD), "Do not use this model on cases like the test table's."),
    ],
)
def test_the_advice_opens_the_verdict(concerns, start):
    assert about_advice(content_of(concerns=concerns)).startswith(start)


@pytest.mark.parametrize(
    ("chosen", "end_of_name"),
    [
        (RIDGE, "shrunk coefficients (a ridge penalty of l2 = 30.5)"),
        (RESHAPED, "reshaped where that helps"),
        (MENDED, "bends where the data support that"),
        (RECALIBRATED, "risks recalibrated"),
    ],
)
def test_a_rival_is_chosen_because_nothing_simpler_is_as_good(chosen, end_of_name):
    assert about_advice(content_of(chosen=chosen)).endswith(f"{end_of_name}: no simpler candidate predicts as well.")


@pytest.mark.parametrize(
    ("why_no_mle", "words"), [("absent", "cannot be fitted"), ("diverges", "infinity"), ("overfitted", "too extreme")]
)
def test_a_ridge_that_stands_in_for_the_mle_says_why(why_no_mle, words):
    assert words in about_advice(content_of(chosen=RIDGE, why_no_mle=why_no_mle))


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ({}, "On unseen rows, by cross-validation, its AUC is 0.813 (95% interval 0.770 to 0.850)"),
        ({"has_groups": True}, "On unseen groups,"),
        ({"subjects": "some"}, "On unseen subjects,"),
        ({"headline": headline_of(n_test_cases=1200.0)}, "On the test table's 1,200 cases its AUC"),
    ],
)
def test_the_scores_say_which_rows_they_are_of(options, start):
    assert about_unseen_rows(content_of(**options)).startswith(start)


@pytest.mark.parametrize(
    ("gain", "end"),
    [
        ((0.12, 0.08, 0.16), "12.0% below a constant risk's (8.0% to 16.0%)."),
        ((-0.12, -0.16, -0.08), "12.0% above a constant risk's (8.0% to 16.0%)."),
        ((0.01, -0.02, 0.04), "1.0% below a constant risk's (2.0% above to 4.0% below)."),
    ],
)
def test_the_log_loss_is_set_against_a_constant_risks(gain, end):
    assert about_unseen_rows(content_of(headline=headline_of(gain))).endswith(end)


@pytest.mark.parametrize(
    ("change", "loss"), [(-0.1, "10% better than"), (0.25, "25% worse than"), (-0.009, "within 1% of")]
)
def test_a_rival_is_compared_with_the_ordinary_model(change, loss):
    sentence = about_unseen_rows(content_of(chosen=RIDGE, headline=headline_of(change=change)))
    assert sentence.endswith(f"model's AUC is 0.750, and the chosen model's log loss is {loss} that model's.")


def test_an_ordinary_model_that_cannot_be_fitted_is_no_comparison():
    assert "ordinary" not in about_unseen_rows(content_of(chosen=RIDGE, why_no_mle="absent"))


@pytest.mark.parametrize(
    "words",
    [
        "calibration slope is 0.95 (0.80 to 1.10)",
        "by 2.3 percentage points on average. That is calibration",
        "typically uncertain by ±5 points, and for one case in ten by ±9 or more",
    ],
)
def test_calibration_is_told_apart_from_one_cases_uncertainty(words):
    assert words in about_calibration(content_of())


def test_no_risk_is_said_to_be_exact():
    assert "uncertain by ±0.1 points" in about_calibration(content_of(risk_margins=np.zeros(9)))


def test_a_slope_that_could_not_be_measured_is_left_out():
    assert "slope" not in about_calibration(content_of(headline=headline_of(slope=[np.nan] * 3)))


@pytest.mark.parametrize(
    ("options", "openings"),
    [
        ({"concerns": (MILD,)}, ["Check one", "Twins.", "On unseen", "Its calibration", "No real", "No column"]),
        ({"risk_margins": None}, ["Use the", "On unseen", "No real", "No column"]),
        ({"concerns": (LEAK,)}, ["Do not", "A leak.", "On unseen"]),
    ],
    ids=["two classes", "more classes", "a leak"],
)
def test_the_verdict_goes_from_the_advice_by_its_reasons_to_the_findings(options, openings):
    assert [" ".join(sentence.split()[:2]) for sentence in sentences(content_of(**options))] == openings


@pytest.mark.parametrize(
    ("auc", "concerns", "is_named"), [(0.9, (), True), (0.89, (), False), (0.95, (Concern("leak", "a", ""),), False)]
)
def test_a_column_with_an_auc_of_09_is_named_unless_it_is_a_concern(auc, concerns, is_named):
    verdict = " ".join(sentences(content_of(strongest_measurement=("a", auc), concerns=concerns)))
    assert ("By itself a has an AUC" in verdict) is is_named


def content_with_zeros(names, apart=()):
    concerns = tuple(Concern("missing code", name, f"In {name}.") for name in names)
    mending = {name: SimpleNamespace(marked=(0,)) for name in apart}
    model = SimpleNamespace(schema=SimpleNamespace(design=SimpleNamespace(mending=mending)))
    prepared = SimpleNamespace(subjects=None, concerns=[])
    return content_of(concerns=(*concerns, MILD), suspect_zeros={"a": 1, "b": 20}, model=model, prepared=prepared)


@pytest.mark.parametrize(
    ("apart", "reading"),
    [
        ("", "The model reads them as numbers."),
        ("b", "The model sets them apart in 'b', and reads the others as numbers."),
        ("ab", "The model sets them apart from the other values."),
    ],
)
def test_zeros_in_several_columns_share_one_message(monkeypatch, apart, reading):
    monkeypatch.setattr("paretolr.reporting.concerns.model_record", lambda model: model)
    _, zeros, *_ = sentences(content_with_zeros("abc", apart))
    assert f"'b' (20 rows). They are probably missing codes, unless 0 can really occur. {reading}" in zeros


def test_they_count_as_one_beside_the_other_concerns(monkeypatch):
    monkeypatch.setattr("paretolr.reporting.concerns.model_record", lambda model: model)
    advice, _, *others = sentences(content_with_zeros("abc"))
    assert (advice[:14], others[:2]) == ("Check 3 things", ["In c.", "Twins."])


def test_zeros_in_one_column_keep_their_own_message():
    assert sentences(content_with_zeros("ac"))[1:3] == ["In a.", "In c."]


@pytest.mark.parametrize(
    ("chosen", "model", "words"),
    [
        (MENDED, model_of("bends at 30"), "which bends"),
        (MENDED, model_of("kept straight"), "are straight lines"),
        (INTERACTING, model_of(pairs=[("a", "b")]), "with interactions"),
        (INTERACTING, model_of("bends at 30"), "which bends"),
    ],
)
def test_a_mended_model_is_named_for_what_it_has(chosen, model, words):
    assert words in about_advice(content_of(chosen=chosen, model=model))
