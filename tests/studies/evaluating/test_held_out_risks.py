"""Held-out risks are ranked only against those of the same fold."""

import itertools

import numpy as np
import pytest

from paretolr.studies.evaluating.held_out_risks import FoldRisks, HeldOutRisks
from paretolr.studies.statistics import delong, placements

RNG = np.random.default_rng(0)
Y = np.arange(30) % 3 == 0
WEIGHTS = RNG.integers(1, 4, 30).astype(float)
COUNTS = np.array([~Y, Y]) * WEIGHTS
OLD = RNG.integers(4, size=30).astype(float)
PARTS = [*np.split(RNG.permutation(30), [8, 20]), np.array([1, 2]), np.arange(15)]  # one has no event
RISKS = HeldOutRisks([FoldRisks(rows, WEIGHTS[rows], RNG.integers(4, size=len(rows)) + Y[rows]) for rows in PARTS], 30)


def by_pairs(kept, scores):
    wins, weights = [], []
    for rows, _, eta in RISKS.folds:
        ranked = zip(rows, eta if scores is None else scores[rows], strict=True)
        for (event, high), (other, low) in itertools.permutations(ranked, 2):
            if Y[event] and not Y[other] and kept[event] and kept[other]:
                wins.append((np.sign(high - low) + 1) / 2)
                weights.append(WEIGHTS[event] * WEIGHTS[other])
    return np.average(wins, weights=weights)


@pytest.mark.parametrize("scores", [None, OLD])
@pytest.mark.parametrize("kept", [np.ones(30, bool), np.arange(30) % 4 > 0])
def test_the_auc_is_that_of_the_pairs_within_folds(kept, scores):
    values = RISKS.within(kept).placements(COUNTS[:, kept], None if scores is None else scores[kept])
    assert delong(values, COUNTS[:, kept])[0] == pytest.approx(by_pairs(kept, scores))


def test_one_fold_repeated_has_delongs_error():
    repeated = HeldOutRisks([FoldRisks(np.arange(30), WEIGHTS, OLD)] * 3, 30)
    assert delong(repeated.placements(COUNTS), COUNTS) == pytest.approx(delong(placements(OLD, COUNTS), COUNTS))


def test_without_a_pair_in_any_fold_there_is_no_auc():
    apart = HeldOutRisks([FoldRisks(rows, WEIGHTS[rows], OLD[rows]) for rows in map(np.flatnonzero, (Y, ~Y))], 30)
    assert np.isnan(apart.placements(COUNTS)).all()


def test_a_rows_mean_is_over_its_cases():
    folds = [FoldRisks(np.array([0]), np.array([cases]), np.array([eta])) for cases, eta in [(3.0, 1.0), (1.0, 5.0)]]
    np.testing.assert_array_equal(HeldOutRisks(folds, 2).mean, [2, np.nan])


def test_a_perfect_ranking_has_no_error_in_folds_of_any_size():
    assert delong(RISKS.placements(COUNTS, 1.0 * Y), COUNTS) == pytest.approx((1, 0))
