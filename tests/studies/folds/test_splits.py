from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GroupKFold, KFold, StratifiedKFold

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.studies.folds import splits as module
from paretolr.studies.folds.splits import Splits
from tests.helpers import warnings_of


def observations(y, weights=None, x=None):
    """With one predictor, by default the row's number."""
    x = np.arange(len(y)) if x is None else x
    return observations_of(plr.Dataset.from_arrays(np.array(x, float)[:, None], y, weights))


TWELVE = observations([0, 0, 1] * 4)
ALTERNATING = observations([0, 1] * 4)
LOW, HIGH = [0, 1, 2, 3], [4, 5, 6, 7]


def listed(*splits, data=ALTERNATING):
    """The Splits of a splitter that gives just these."""
    splitter = SimpleNamespace(split=lambda X, y, groups: [(np.array(train), np.array(test)) for train, test in splits])
    return Splits.of(data, 10, 5, 0, splitter=splitter)


def weights_of(splits):
    """Two arrays of folds × rows: each row's weight in training, and in the test."""
    return np.array([splits.weights_in(fold) for fold in range(len(splits))]).swapaxes(0, 1)


def held_out_cases(splits):
    """For each fold, the predictor and the class of each case in its test, sorted."""
    data = splits.observations
    cases = np.column_stack([data.X[:, 1], data.y])
    return [sorted(cases.repeat(test.astype(int), axis=0).tolist()) for test in weights_of(splits)[1]]


# Stratified folds


def test_each_repeat_tests_every_row_once():
    _, test = weights_of(Splits.of(TWELVE, 4, 3, 0))
    np.testing.assert_array_equal(test.reshape(3, 4, 12).sum(axis=1), 1)


def test_a_fold_trains_on_all_that_it_does_not_test():
    train, test = weights_of(Splits.of(TWELVE, 4, 3, 0))
    np.testing.assert_array_equal(train + test, 1)


def test_every_fold_has_its_share_of_each_class():
    _, test = weights_of(Splits.of(TWELVE, 4, 3, 0))
    assert (test @ TWELVE.counts.T).tolist() == [[2, 1]] * 12


def test_each_repeat_deals_new_folds():
    assert len(Splits.of(TWELVE, 2, 3, 0).repeats) == 3


@pytest.mark.parametrize("groups", [None, np.arange(12) // 3])
@pytest.mark.parametrize(("seed", "is_same"), [(0, True), (1, False)])
def test_the_seed_fixes_the_folds(groups, seed, is_same):
    assert (Splits.of(TWELVE, 2, 3, 0, groups).digest == Splits.of(TWELVE, 2, 3, seed, groups).digest) is is_same


@pytest.mark.parametrize(
    ("options", "scheme"),
    [
        ({}, "3 × 2-fold stratified cross-validation"),
        ({"groups": np.arange(12) // 3}, "3 × 2-fold stratified cross-validation, by group"),
        ({"splitter": KFold(2)}, "splits by KFold"),
    ],
)
def test_the_scheme_says_how_the_folds_were_made(options, scheme):
    assert Splits.of(TWELVE, 2, 3, 0, **options).scheme == scheme


@pytest.mark.parametrize(("folds", "repeats", "name"), [(1, 1, "folds"), (2, 0, "repeats")])
def test_too_few_folds_or_repeats_are_refused(folds, repeats, name):
    with pytest.raises(plr.InputError, match=f"{name} must be"):
        Splits.of(TWELVE, folds, repeats, 0)


def test_a_split_gives_the_training_side_first():
    splits = listed((HIGH, [0, 1]), (LOW, HIGH))
    training, test = splits.training(0), splits.test(0, splits.observations.schema.design)
    assert (training.X[:, 1].tolist(), test.X[:, 1].tolist()) == (HIGH, [0, 1])


# Rare classes


@pytest.mark.parametrize(("asked", "n_folds"), [(3, 3), (4, 4), (5, 4)])
def test_there_are_no_more_folds_than_cases_of_the_rarest_class(asked, n_folds):
    assert len(Splits.of(TWELVE, asked, 1, 0)) == n_folds


@pytest.mark.parametrize(
    ("asked", "notes"), [(4, []), (5, ["One class occurs in only 4 cases, so 4 folds are used in place of 5."])]
)
def test_fewer_folds_come_with_a_warning(asked, notes):
    assert warnings_of(Splits.of, TWELVE, asked, 1, 0)[1] == notes


@pytest.mark.parametrize(
    ("groups", "start"), [("aaabbbcccddd", "There are only 4 groups"), ("aaabbbcccddc", "One class occurs in only 3")]
)
def test_the_warning_blames_a_class_only_if_some_group_lacks_it(groups, start):
    assert warnings_of(Splits.of, TWELVE, 5, 1, 0, list(groups))[1][0].startswith(start)


def test_the_rarest_of_several_classes_limits_the_folds():
    assert Splits.of(observations([0, 1] * 6 + [2] * 3), 10, 1, 0).scheme.startswith("1 × 3-fold")


def test_two_cases_of_a_class_are_enough():
    assert len(Splits.of(observations([1, 1, 0, 0, 0]), 10, 1, 0)) == 2


def test_a_class_of_one_case_is_refused():
    with pytest.raises(plr.InputError, match="only 1 case, so it cannot be both trained on and tested on"):
        Splits.of(observations([1, 0, 0, 0]), 2, 1, 0)


def test_a_class_within_one_group_is_refused():
    with pytest.raises(plr.InputError, match="only 1 group,"):
        Splits.of(observations([1, 1, 0, 0, 0, 0]), 2, 1, 0, groups=[0, 0, 0, 1, 1, 2])


# Weights


def test_the_order_of_the_rows_does_not_change_the_folds():
    x, y = np.arange(12) // 2, np.array([0, 0, 1] * 4)
    forwards = Splits.of(observations(y, x=x), 3, 2, 0)
    backwards = Splits.of(observations(y[::-1], x=x[::-1]), 3, 2, 0)
    assert held_out_cases(forwards) == held_out_cases(backwards)


def test_whole_weights_are_dealt_as_repeated_rows_are():
    x, y, weights = np.arange(4), np.array([0, 1, 0, 1]), [5, 3, 1, 3]
    weighted = Splits.of(observations(y, weights), 3, 2, 0)
    repeated = Splits.of(observations(y.repeat(weights), x=x.repeat(weights)), 3, 2, 0)
    assert held_out_cases(weighted) == held_out_cases(repeated)


def has_whole_rows(splits):
    train, test = weights_of(splits)
    return bool((np.maximum(train, test) == splits.observations.weights).all())


@pytest.mark.parametrize(
    ("first_weight", "options", "expected"),
    [(9, {}, False), (9.5, {}, True), (9, {"groups": np.arange(8) // 2}, True), (9, {"splitter": KFold(2)}, True)],
)
def test_rows_stay_whole_with_a_fractional_weight_groups_or_a_splitter(first_weight, options, expected):
    data = observations([0, 1] * 4, [first_weight, 2, 3, 4, 5, 6, 7, 8])
    assert has_whole_rows(Splits.of(data, 2, 1, 0, **options)) is expected


@pytest.mark.parametrize(("limit", "expected"), [(40, False), (39, True)])
def test_rows_stay_whole_where_there_are_too_many_cases_to_deal(monkeypatch, limit, expected):
    monkeypatch.setattr(module, "MAX_ROWS", limit)
    assert has_whole_rows(Splits.of(observations([0, 1] * 4, [5] * 8), 2, 1, 0)) is expected


# Groups


def test_groups_stay_together():
    frame = pd.DataFrame({"x": np.arange(60), "site": np.arange(60) % 12, "y": np.arange(60) % 5 < 2})
    splits = Splits.of(observations_of(plr.Dataset.from_frame(frame, "y")), 4, 2, 0, groups="site")
    sides = [
        (set(frame["site"][train > 0]), set(frame["site"][test > 0]))
        for train, test in zip(*weights_of(splits), strict=True)
    ]
    assert [training ^ test for training, test in sides] == [set(range(12))] * 8


@pytest.mark.parametrize(("groups", "count"), [(None, None), (list("aabbccaa"), 3)])
def test_the_groups_are_counted(groups, count):
    assert Splits.of(ALTERNATING, 2, 1, 0, groups).n_groups == count


def test_two_groups_give_two_distinct_splits_and_one_repeat():
    splits = Splits.of(ALTERNATING, 2, 5, 0, groups=np.arange(8) // 4)
    assert (len(splits), splits.distinct, splits.repeats) == (10, [0, 1], [(0, 1)])


# A user's splitter


def test_a_splitters_rows_are_used_as_they_are():
    train, test = listed(([0, 1], [2, 3, 4]), (LOW, HIGH)).weights_in(0)
    assert (train.tolist(), test.tolist()) == ([1, 1, 0, 0, 0, 0, 0, 0], [0, 0, 1, 1, 1, 0, 0, 0])


def test_a_splitter_is_given_the_groups():
    _, test = weights_of(Splits.of(ALTERNATING, 10, 5, 0, list("aabbaabb"), GroupKFold(2)))
    assert sorted(test.tolist()) == [[0, 0, 1, 1, 0, 0, 1, 1], [1, 1, 0, 0, 1, 1, 0, 0]]


def test_a_repeated_split_is_known_by_its_first_fold():
    assert listed((LOW, HIGH), (HIGH, LOW), (LOW, HIGH), ([0, 1], HIGH)).first_of == [0, 1, 0, 3]


def test_a_repeat_ends_where_a_row_is_tested_again():
    tests = [[0, 1], [2, 3], [4, 5], [1, 6], [2, 3, 7], [6, 7]]
    assert listed(*[([0, 1], test) for test in tests]).repeats == [(0, 1, 2), (3, 4), (5,)]


def test_one_shared_row_among_many_ends_a_repeat():
    data = observations([0, 1] * 10)
    assert listed(([0, 1], [2, 3]), ([0, 1], [3, 18]), data=data).repeats == [(0,), (1,)]


@pytest.mark.parametrize("lacking", [([0, 2], HIGH), (LOW, [5, 7])])
def test_a_split_that_lacks_a_class_is_skipped_with_a_warning(lacking):
    splits, notes = warnings_of(listed, (LOW, HIGH), lacking, (HIGH, LOW))
    assert (len(splits), notes) == (2, ["Skipped 1 of 3 splits that lack a class on one side."])


def test_one_split_is_too_few_however_often_it_comes():
    with pytest.raises(plr.InputError, match="needs two splits with every class on both sides; there are 1"):
        listed((LOW, HIGH), (LOW, HIGH))


@pytest.mark.parametrize("cv", [5, "loo"])
def test_what_is_no_splitter_is_refused(cv):
    with pytest.raises(plr.InputError, match="cv must be a scikit-learn splitter"):
        Splits.of(TWELVE, 2, 1, 0, splitter=cv)


def test_a_splitters_own_refusal_is_passed_on():
    with pytest.raises(plr.InputError, match="KFold cannot split these data: Cannot have number of splits"):
        Splits.of(TWELVE, 2, 1, 0, splitter=KFold(13))


@pytest.mark.parametrize("cv", [None, KFold(3)])
def test_a_single_group_is_refused(cv):
    with pytest.raises(plr.InputError, match="All rows are in one group"):
        Splits.of(observations([0, 1] * 9), 3, 1, 0, groups=np.zeros(18), splitter=cv)


@pytest.mark.parametrize(("n_classes", "folds"), [(2, 10), (2, 3), (3, 7), (5, 2)])
@pytest.mark.parametrize("seed", [0, 1, 2**32 - 1])
def test_the_stratified_folds_are_those_of_scikit_learn(n_classes, folds, seed):
    y = np.random.default_rng(seed).integers(n_classes, size=101)
    fold_of = module.stratified_folds(y, folds, seed)
    expected = [test.tolist() for _, test in StratifiedKFold(folds, shuffle=True, random_state=seed).split(y, y)]
    assert [np.flatnonzero(fold_of == fold).tolist() for fold in range(folds)] == expected
