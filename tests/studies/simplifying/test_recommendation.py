import numpy as np
import pytest

from paretolr.studies.simplifying.fold_sizes import SizesRecord
from paretolr.studies.simplifying.held_out import HeldOutSizes
from paretolr.studies.simplifying.recommendation import caution, comparison, doubt, recommended_place


def folds_with(scores):
    """Each fold's log loss and AUC at size 1. A constant scores 0.7 and 0.5, and the full model 0.5 and 0.8."""
    records = []
    for own in scores:
        records.append(SizesRecord((0, 1), ((), ("x",)), np.array([(0.7, 0.5), own]), np.array([0.5, 0.8]), 90, 10))
    return HeldOutSizes(records, "some folds", None, 0.95)


@pytest.mark.parametrize(
    ("log_losses", "aucs", "place"),
    [
        ([0.5049, 0.5], [0.8, 0.8], 0),
        ([0.5051, 0.5], [0.8, 0.8], 1),
        ([0.5, 0.499], [0.7951, 0.8], 0),
        ([0.5, 0.499], [0.7949, 0.8], 1),
        ([0.5, 0.6], [0.7, 0.9], 0),
    ],
)
def test_the_smallest_size_that_loses_little_is_recommended(log_losses, aucs, place):
    assert recommended_place(np.array(log_losses), np.array(aucs)) == place


@pytest.mark.parametrize(
    ("scores", "is_worse"),
    [
        ([(0.5, 0.794)] * 3, True),
        ([(0.5, 0.796)] * 3, False),
        ([(0.506, 0.8)] * 3, True),
        ([(0.504, 0.8)] * 3, False),
        ([(0.4, 0.85), (0.6, 0.7), (0.6, 0.7)], False),
    ],
)
def test_a_size_is_called_worse_if_its_loss_is_both_clear_and_more_than_little(scores, is_worse):
    assert ("clearly worse" in comparison(folds_with(scores), 1, "1 column")) == is_worse


def test_the_comparison_gives_both_models_scores():
    assert comparison(folds_with([(0.502, 0.799)] * 3), 1, "1 column") == (
        "With 1 column the held-out AUC is 0.799, against the full model's 0.800: a change of -0.001 "
        "(95% interval -0.001 to -0.001). The log loss is 0.502, against 0.500."
    )


@pytest.mark.parametrize(
    ("log_losses", "has_caution", "has_doubt"),
    [
        ([0.699, 0.699, 0.699], False, False),
        ([0.3, 0.5, 0.69], False, False),
        ([0.6, 0.692, 0.784], False, True),
        ([0.6, 0.694, 0.788], True, False),
        ([0.7, 0.7, 0.7], True, False),
    ],
    ids=["little but clear", "more in every fold", "more but unclear", "neither", "none"],
)
def test_a_size_must_beat_one_risk_for_all(log_losses, has_caution, has_doubt):
    held_out = folds_with([(log_loss, 0.6) for log_loss in log_losses])
    assert (bool(caution(held_out, 1)), bool(doubt(held_out, 1))) == (has_caution, has_doubt)


def test_a_fold_that_stopped_short_stands_with_its_largest_model():
    assert folds_with([(0.6, 0.7)]).scores(5).tolist() == [[0.6, 0.7]]
