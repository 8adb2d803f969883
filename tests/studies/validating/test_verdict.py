"""A pair such as (0.02, 0.01) is a difference from the MLE, and the half-width of its 95% interval. See conftest.py."""

import pytest

import paretolr as plr
from paretolr.studies.validating.rivals import MENDED, RECALIBRATED, RESHAPED, RIDGE
from paretolr.studies.validating.verdict import against_mle, caveats, verdict

SURVIVES = (0.02, 0.01)


def test_a_verdict_gives_the_gain_and_the_risks(by_hand):
    assert verdict(by_hand(end={"gain": SURVIVES, "logl": -0.5})) == (
        "The gain survives: on held-out rows the AUC end of the front changes AUC by +0.0200 (95% interval +0.0100 to "
        "+0.0300), against +0.1250 in training. As for its risks, held-out log loss is within 1% of the MLE's "
        "(logL changes by -0.5)."
    )


@pytest.mark.parametrize(
    ("gain", "finding"),
    [
        ((0.02, 0.0199), "survives"),
        ((0.02, 0.0201), "is not shown to survive"),
        ((-0.02, 0.0201), "is not shown to survive"),
        ((-0.02, 0.0199), "does not survive"),
        (0, "does not survive"),
    ],
)
def test_the_finding_follows_the_interval(by_hand, gain, finding):
    assert verdict(by_hand(end={"gain": gain})).startswith(f"The gain {finding}:")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"position": 0.5}, "the model at position 0.5 changes AUC"),
        ({"objectives": ["logl", "brier"]}, "the far end of the front lowers"),
        ({"objectives": ["logl", "net_benefit"]}, "the far end of the front changes"),
    ],
)
def test_the_verdict_names_the_judged_model(by_hand, options, words):
    assert words in verdict(by_hand(**options))


def test_a_verdict_is_ascii_whatever_its_objective(by_hand):
    assert verdict(by_hand(objectives=["logl", "hosmer_lemeshow"])).isascii()


@pytest.mark.parametrize(
    ("change", "words"),
    [(0.0099, "within 1% of"), (-0.0099, "within 1% of"), (0.01, "1% worse than"), (-0.25, "25% better than")],
)
def test_a_change_in_loss_is_put_in_whole_percent(change, words):
    assert against_mle(change) == f"{words} the MLE's"


@pytest.mark.parametrize(
    ("scores", "advice"),
    [
        ({"end": {"logl": -10}}, "10% worse than the MLE's (logL changes by -10.0). Keep the MLE."),
        (
            {"end": {"gain": SURVIVES, "logl": -10}, "recalibrated": {"logl": 3}},
            "Use recalibrate first: that keeps the ranking, and log loss is then 3% better than the MLE's.",
        ),
        (
            {"end": {"gain": SURVIVES, "logl": -10}},
            "(logL changes by -10.0). Where the risks themselves matter, recalibrate it or keep the MLE.",
        ),
        ({"rivals": {RIDGE: {"logl": -1}}}, "by +0.0). No rival has clearly better risks. Keep the MLE."),
        (
            {"rivals": {RIDGE: {"gain": -0.01, "logl": 1}}},
            "by +0.0). Use the tuned ridge, plr.fit(data, l2='tuned'): nothing simpler predicts as well.",
        ),
        (
            {"end": {"gain": SURVIVES}, "rivals": {RECALIBRATED: {"logl": 1}}},
            "by +0.0). Use the front's recalibrated end: nothing simpler predicts as well.",
        ),
    ],
)
def test_the_verdict_ends_in_advice(by_hand, scores, advice):
    assert verdict(by_hand(**scores)).endswith(advice)


def test_the_best_rival_that_beats_the_front_is_named(by_hand):
    rivals = {RESHAPED: {"gain": 0.05, "logl": 2}, MENDED: {"gain": SURVIVES, "logl": 7}}
    assert (
        "A rival beats the whole front: the mended model gains +0.0200 (+0.0100 to +0.0300), "
        "and its log loss is 7% better than the MLE's."
    ) in verdict(by_hand(rivals=rivals))


def test_with_rivals_overfitting_explains_the_choice(by_hand):
    words = "The MLE is overfitted: its held-out calibration slope is 0.60. Use the tuned ridge"
    assert words in verdict(by_hand(slope=0.6, rivals={RIDGE: {}}))


def test_cautions_end_the_verdict(by_hand):
    caution = "There are only 4 groups, too few to tell how a gain would hold in others."
    hint = "For subgroups, such as the sexes, evaluate and report take by=."
    assert verdict(by_hand(groups=4)).endswith(f"Keep the MLE. {caution} {hint}")


def test_an_overfitted_mle_that_is_kept_gets_a_caution(by_hand):
    assert caveats(by_hand(slope=0.6)) == [
        "The MLE is overfitted: its held-out calibration slope is 0.60, so its risks are too extreme. "
        "Before relying on them, shrink it with l2='tuned', or use fewer predictors."
    ]


@pytest.mark.parametrize(
    "scores", [{"slope": 0.9}, {"slope": 0.6, "end": {"gain": SURVIVES}}, {"slope": 0.6, "rivals": {RIDGE: {}}}]
)
def test_an_mle_that_is_sound_or_is_not_kept_gets_no_caution(by_hand, scores):
    assert caveats(by_hand(**scores)) == []


def test_a_penalised_mle_is_not_told_to_shrink(by_hand):
    assert caveats(by_hand(slope=0.6, l2=0.5))[0].endswith("on them, use fewer predictors.")


def test_a_mended_mle_is_not_told_to_shrink(by_hand, two_classes):
    assert caveats(by_hand(slope=0.6, data=plr.mend(two_classes)))[0].endswith("on them, use fewer predictors.")


def test_a_model_that_a_constant_beats_is_not_to_be_relied_on(by_hand):
    assert verdict(by_hand(constant=1)).endswith("better than a constant risk, so do not rely on it.")


def test_a_ridge_that_stands_in_for_the_mle_is_not_said_to_beat_it(by_hand):
    assert verdict(by_hand(slope=0.6, rivals={RIDGE: {}})).endswith("no other rival has clearly better risks.")
