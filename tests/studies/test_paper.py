import numpy as np
import pytest
import statsmodels.api as sm
from sklearn.metrics import log_loss, roc_auc_score

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.studies.paper import run_solvers, solver_rows
from paretolr.studies.validating.splits import Splits


def test_one_fold_of_table_2():
    splits = Splits.of(observations_of(plr.load("uis", formula="age + beck + prior_treatments")), 10, 1, 0)
    training, test = splits.split(3)
    risks = sm.Logit(training.y, training.X).fit(disp=0).predict(test.X)
    newton, by_logl, by_auc = run_solvers(splits, 3, 0).scores
    assert newton[:2] == pytest.approx([-log_loss(test.y, risks, normalize=False), roc_auc_score(test.y, risks)])
    assert by_logl[:2] == pytest.approx(newton[:2], abs=0.02) and by_logl[0] != newton[0]
    assert by_auc[0] < newton[0] - 1 and by_auc[1] == pytest.approx(newton[1], abs=0.05)


@pytest.mark.parametrize(("shift", "marks"), [(1, ["▲", "△", "△", "▲"]), (-1, ["▼", "▽", "▽", "▼"]), (1e-4, [""] * 4)])
def test_marks_give_the_direction_and_the_optimised_measure(shift, marks):
    scores = np.zeros((5, 10, 3, 3)) + np.arange(5)[:, None, None, None] / 100
    scores[:, :, 1:] += shift
    newton, *others = solver_rows(scores)
    assert [row[f"{measure}_mark"] for row in others for measure in ("logl", "auc")] == marks
    assert (newton["logl"], newton["auc"], newton["logl_mark"]) == (pytest.approx(0.2), pytest.approx(0.02), "")
    if marks[0]:
        assert others[0]["logl_p"] == pytest.approx(2 / 252)  # the two extreme splits of ten ranks into fives
