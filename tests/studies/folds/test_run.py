import numpy as np
import pytest

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.reporting.small_models import SmallRequest, small_models
from paretolr.studies.folds.record import Family, FoldModel
from paretolr.studies.folds.run import Study, run_folds
from paretolr.studies.folds.splits import Splits
from paretolr.studies.running.runner import Runner
from tests.helpers import simulated

OBSERVATIONS = observations_of(plr.Dataset.from_arrays(*simulated(0, 90)))
SPLITS = Splits.of(OBSERVATIONS, 3, 1, 0)


def recording(name, seen, **options):
    """A study whose one model has its seed as the intercept, and which notes the rows that it is given."""

    def learn(training, seed=0):
        seen.append(training)
        return [Family(training.schema.design, {name: FoldModel(np.array([seed, 1.0, 0, 0]))})]

    return Study(name, {}, learn, **options)


def test_studies_share_each_folds_training_rows():
    first, second = [], []
    run_folds(Runner(), SPLITS, [recording("a", first), recording("b", second)])
    assert [own is other for own, other in zip(first, second, strict=True)] == [True] * 3


def test_each_fold_gets_its_own_seed():
    (families,) = run_folds(Runner(), SPLITS, [recording("a", [], seeds=[5, 6, 7])])
    assert [family.models["a"].coef[0] for (family,) in families.values()] == [5, 6, 7]


def test_each_study_runs_only_the_folds_that_it_lacks(tmp_path):
    run_folds(Runner(out=tmp_path), SPLITS, [recording("a", [])])
    (tmp_path / "runs/a/run-1.json").unlink()
    first, second = [], []
    run_folds(Runner(out=tmp_path), SPLITS, [recording("a", first), recording("b", second)])
    assert (len(first), len(second)) == (1, 3)


def test_a_report_mends_once_in_each_fold_for_its_small_model_and_its_card(monkeypatch):
    mended = []
    training = Splits.training
    monkeypatch.setattr(Splits, "training", lambda self, fold: mended.append(fold) or training(self, fold))
    request = SmallRequest(OBSERVATIONS, (), (), None)
    small, card = small_models(request, None, 0, Runner()).values()
    assert (mended, small.search is None, card.search is None) == ([0, 1, 2, 3, 4], False, False)


@pytest.mark.parametrize(
    ("scores", "message"),
    [
        ({"train": np.ones((2, 2))}, "uneven"),
        ({"test": np.ones((1, 2))}, "uneven"),
        ({"test": np.array([1, np.nan])}, "missing"),
    ],
)
def test_damaged_scores_are_refused(scores, message):
    with pytest.raises(plr.InputError, match=message):
        FoldModel(None, **scores)


@pytest.mark.parametrize("coef", [None, np.ones((4, 4)), np.ones(3), np.array([1, 1, 1, np.inf])])
def test_coefficients_that_do_not_fit_the_terms_are_refused(coef):
    with pytest.raises(plr.InputError, match="do not fit the terms"):
        Family(OBSERVATIONS.schema.design, {"a": FoldModel(coef)})


def test_runs_of_other_folds_are_refused(tmp_path):
    run_folds(Runner(out=tmp_path), SPLITS, [recording("a", [])])
    with pytest.raises(plr.InputError, match="differs in 'folds'"):
        run_folds(Runner(out=tmp_path), Splits.of(OBSERVATIONS, 3, 1, 1), [recording("a", [])])
