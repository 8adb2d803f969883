import numpy as np
import pytest

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.studies.folds.record import Family, FoldModel
from paretolr.studies.folds.splits import Splits
from paretolr.studies.simplifying.held_out import FULL, HeldOutSizes
from paretolr.studies.simplifying.recommendation import caution, comparison, doubt, recommended_place, will_do


def folds_with(scores):
    """Each fold's log loss and AUC at size 1. A constant scores ln 2 and 0.5, and the full model 0.5 and 0.8."""
    data = plr.Dataset.from_arrays(np.arange(100.0)[:, None] % 7, np.arange(100) % 2)
    families = {}
    for fold, (log_loss, auc) in enumerate(scores):
        models = {"1": FoldModel(None, np.array([-10 * log_loss, auc])), "full": FoldModel(None, np.array([-5, 0.8]))}
        families[fold] = (Family(None, models),)
    return HeldOutSizes(Splits.of(observations_of(data), 10, 1, 0), families)


@pytest.mark.parametrize(
    ("log_losses", "aucs", "place"),
    [
        ([0.5049, 0.5], [0.8, 0.8], 0),
        ([1.01, 1.0], [0.0, 0.005], 0),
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
        ([0.701, 0.701, 0.701], True, False),
    ],
    ids=["little but clear", "more in every fold", "more but unclear", "neither", "none"],
)
def test_a_size_must_beat_one_risk_for_all(log_losses, has_caution, has_doubt):
    """The log losses are on a scale on which a constant has 0.7."""
    held_out = folds_with([(log_loss * np.log(2) / 0.7, 0.6) for log_loss in log_losses])
    assert (bool(caution(held_out, 1, "size")), bool(doubt(held_out, 1, "size"))) == (has_caution, has_doubt)


def test_a_fold_that_stopped_short_stands_with_its_largest_model():
    assert folds_with([(0.6, 0.7)]).measured(5).tolist() == [[0.6, 0.7]]


def test_a_fold_with_nothing_to_choose_has_a_constant_risk_for_every_model():
    held_out = HeldOutSizes(folds_with([]).splits, {0: ()})
    np.testing.assert_allclose([held_out.measured(3), held_out.measured(FULL)], [[[np.log(2), 0.5]]] * 2)


def test_a_size_that_is_only_a_constant_in_every_fold_gets_the_caution():
    held_out = HeldOutSizes(folds_with([]).splits, dict.fromkeys(range(3), ()))
    assert (bool(caution(held_out, 1, "size")), doubt(held_out, 1, "size")) == (True, None)


def test_a_sizes_row_has_its_mean_scores_and_their_changes():
    row = folds_with([(0.6, 0.7), (0.4, 0.6)]).row(1)
    found = [row[name] for name in ("held_out_log_loss", "held_out_auc", "log_loss_change", "auc_change")]
    assert found == pytest.approx([0.5, 0.65, 0, -0.15])


@pytest.mark.parametrize(
    ("scores", "expected"),
    [
        ([(0.4, 0.881), (0.6, 0.681), (0.5, 0.781)], True),
        ([(0.4, 0.879), (0.6, 0.679), (0.5, 0.779)], False),
        ([(0.5, 0.79)] * 3, False),
        ([(0.3, 0.8), (1.1, 0.8), (0.7, 0.8)], False),
    ],
    ids=["unclear and modest", "unclear but large", "clear", "no better than a constant"],
)
def test_a_cost_will_do_unless_it_is_clearly_or_much_worse(scores, expected):
    assert will_do(folds_with(scores), 1, FULL) == expected
