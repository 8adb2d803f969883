"""Validations made by hand, so that a rule can be tried on either side of its threshold without any search."""

import functools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.model_selection import KFold

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.objectives.catalogue import reported
from paretolr.search.settings import Settings
from paretolr.studies.folds.cross_validation import CONSTANT
from paretolr.studies.folds.record import FoldModel
from paretolr.studies.folds.splits import Splits
from paretolr.studies.validating.rivals import MLE, RECALIBRATED
from paretolr.studies.validating.validated_front import ValidatedFront
from tests.helpers import simulated

# The MLE's held-out scores in four folds, each of which trains on 75 cases and tests on 25.
MLE_LOGL = np.array([-92.0, -108.0, -96.0, -104.0])
MLE_OTHER = np.array([0.75, 0.8125, 0.6875, 0.75])
# Differences with a mean of 0, and a 95% interval of ±1 by Nadeau and Bengio's formula.
SIGNS = np.array([1, -1, 1, -1])
WOBBLE = SIGNS / (stats.t.ppf(0.975, 3) * np.sqrt((1 / 4 + 25 / 75) * SIGNS.var(ddof=1)))


@dataclass(frozen=True, eq=False, kw_only=True)
class ByHand(ValidatedFront):
    """In place of a model, each fold holds the scores that it would get."""

    by_name: dict
    rivals: list = None
    class_totals: np.ndarray = None

    def model(self, fold, name):
        return self.by_name[name]["models"][fold]

    def can_predict(self, name):
        return self.by_name[name]["can_predict"]

    def calibration(self, name):
        return {"slope": self.by_name[name]["slope"]}


def by_fold(difference):
    mean, half_width = difference if isinstance(difference, tuple) else (difference, 0)
    return mean + half_width * WOBBLE


def fold_scores(objectives, gain=0, logl=0):
    """Folds × objectives, with the logL of 100 cases."""
    judged = MLE_OTHER + by_fold(gain) if objectives[-1].maximize else MLE_OTHER - by_fold(gain)
    return np.column_stack([MLE_LOGL + by_fold(logl), *[MLE_OTHER] * (len(objectives) - 2), judged])


def fold_models(objectives, gain=0, logl=0, slope=1.0, can_predict=True, train_gain=0):
    test, train = fold_scores(objectives, gain, logl), fold_scores(objectives, train_gain)
    test[:, 0] *= 0.25
    train[:, 0] *= 0.75
    models = [FoldModel(None, *scores) for scores in zip(test, train, strict=True)]
    return {"models": models, "slope": slope, "can_predict": can_predict}


def validation_by_hand(
    data,
    end=None,
    middle=None,
    slope=1.0,
    recalibrated=None,
    rivals=None,
    objectives=None,
    position=1.0,
    groups=None,
    l2=0.0,
    mle_diverges=False,
    constant=-30,
    class_totals=(50, 50),
):
    """A ValidatedFront whose MLE has a held-out logL of −100, an AUC of 0.75 and this calibration `slope`.

    `end`, `middle` (position 0.5), `recalibrated` and each of `rivals` say how a model differs from the MLE: by a
    `gain` in the judged objective, and in `logl`. Each is a number, or a mean and the half-width of its 95% interval.
    In training, the end gains 0.125. `constant` is how the logL of a constant risk differs.
    """
    observations = observations_of(data)
    settings = Settings.checked(observations, objectives=objectives, l2=l2)
    differences = {
        MLE: {"slope": slope},
        "front 1": {"train_gain": 0.0625, **(middle or {})},
        "front 2": {"train_gain": 0.125, **(end or {})},
        RECALIBRATED: recalibrated or end or {},
        CONSTANT: {"logl": constant},
        **(rivals or {}),
    }
    splits = Splits.of(observations.carrying(observations.schema.design.kinds), 0, 0, 0, splitter=KFold(4))
    return ByHand(
        splits=replace(splits, scheme="four folds by hand", groups=groups and pd.Categorical(np.arange(100) % groups)),
        families=dict.fromkeys(range(4), ()),
        objectives=reported(settings.objectives),
        settings=settings,
        positions=[0.0, 0.5, 1.0],
        position=position,
        l2=l2,
        mle_diverges=mle_diverges,
        by_name={name: fold_models(reported(settings.objectives), **own) for name, own in differences.items()},
        rivals=list(rivals or ()),
        class_totals=np.array(class_totals),
    )


@pytest.fixture(scope="session")
def two_classes():
    return plr.Dataset.from_arrays(*simulated(0, 100))


@pytest.fixture(scope="session")
def three_classes():
    X, y = simulated(0, 100)
    return plr.Dataset.from_arrays(X, np.where(np.arange(100) % 4 == 0, 2, y))


@pytest.fixture(scope="session")
def by_hand(two_classes):
    return functools.partial(validation_by_hand, data=two_classes)
