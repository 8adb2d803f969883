import dataclasses

import numpy as np
import pytest

import paretolr as plr
from paretolr.fronts.record import FrontRecord
from paretolr.models.model import model_record


@pytest.fixture(scope="session")
def record_of():
    """Makes a FrontRecord from scores given by hand, whose first two are the objectives unless others are named.

    The MLE has the coefficients (0, 0), logL −10 and AUC 0.5, and scores 0 on the rest. A constant risk has logL −30.
    Row k has the coefficients (k, k), so row 0 is the MLE.
    """
    fitted = model_record(plr.fit(plr.load("framingham")))
    training = dataclasses.replace(fitted.training, logl=-10.0, auc=0.5, null_logl=-30.0)
    mle = dataclasses.replace(fitted, coef=np.zeros(2), training=training)

    def make(scores, objectives=None, method="by hand", seed=None, options=None, **fields):
        objectives = tuple(objectives or list(scores)[:2])
        n_models = len(scores["logl"])
        defaults = {
            "provenance": dataclasses.replace(mle.provenance, method=method, seed=seed, options=options or {"l2": 0}),
            "objectives": objectives,
            "maximize": tuple(name != "brier" for name in objectives),
            "scores": {name: np.array(values, float) for name, values in scores.items()},
            "coef": np.outer(np.arange(n_models), [1.0, 1.0]),
            "mle": mle,
            "mle_scores": dict.fromkeys(scores, 0.0) | {"logl": -10.0, "auc": 0.5},
            "n_evals": 1000,
            "seconds": 2.0,
        }
        return FrontRecord(**(defaults | fields))

    return make


@pytest.fixture(scope="session")
def five_models(record_of):
    """Scaled to [0, 1], the two scores sum to 1, 1.15, 1.3, 1.25 and 1."""
    return record_of({"logl": [-10, -11, -12, -15, -20], "auc": [0.5, 0.625, 0.75, 0.875, 1]})
