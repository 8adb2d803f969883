import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold

import paretolr as plr
from paretolr.cli import main
from tests.helpers import simulated

X, Y = simulated(0, 200, [0.4, -0.3, 0.2] * 4)
DATA = plr.Dataset.from_arrays(X, Y)


def tuned(data):
    return plr.fit(data, l2="tuned").provenance.options["l2"]


def test_the_ridge_maximises_the_marginal_likelihood():
    Z = (X - X.mean(axis=0)) / X.std(axis=0)

    def cost(log_ridge):
        peer = LogisticRegression(C=np.exp(-log_ridge), tol=1e-12).fit(Z, Y)
        p, ridge, design = peer.predict_proba(Z), np.exp(log_ridge), np.c_[np.ones(200), Z]
        information = design.T * p.prod(axis=1) @ design + np.diag([0] + [ridge] * 12)
        logl = np.log(p[np.arange(200), Y]).sum()
        return -logl + ridge * (peer.coef_**2).sum() / 2 - 6 * log_ridge + np.linalg.slogdet(information)[1] / 2

    # MacKay's update holds the information fixed, so it stops a little off the top.
    assert cost(np.log(tuned(DATA))) < minimize_scalar(cost, bounds=(-3, 6)).fun + 0.05


def test_it_is_taken_wherever_l2_is(capsys, womenlf):
    model = plr.fit(DATA, l2=tuned(DATA))
    assert plr.explore(DATA, l2="tuned", effort=0.01).mle.coef.equals(model.coef)
    assert plr.compare(DATA, ["trace"], 1, l2="tuned", max_evals=100).pooled.mle.coef.equals(model.coef)
    assert plr.LogisticProblem(DATA, l2="tuned").coef(np.zeros(13)).iloc[0].tolist() == model.coef.tolist()
    np.testing.assert_allclose(
        plr.ParetoLogisticRegression("mle", l2="tuned", effort=0.01).fit(X, Y).coef_[0], model.coef[1:]
    )
    assert main(["fit", "icu", "--l2", "tuned"]) == 0 and "tuned by the marginal likelihood" in capsys.readouterr().out
    assert tuned(womenlf) > 0
    with pytest.raises(plr.InputError, match="Did you mean 'tuned'"):
        plr.fit(DATA, l2="tune")


def test_each_fold_tunes_its_own():
    check = plr.validate(DATA, cv=KFold(2), l2="tuned", max_evals=1)
    for (train, test), logl in zip(KFold(2).split(X), check.folds().query("position == 0")["logl"], strict=True):
        model = plr.fit(plr.Dataset.from_arrays(X[train], Y[train]), l2="tuned")
        assert logl == pytest.approx(
            2 * plr.evaluate(model, plr.Dataset.from_arrays(X[test], Y[test])).to_frame()["logl"][0]
        )
    assert check.select(plr.explore(DATA, l2="tuned", effort=0.01)).provenance.options["tuned"]


def test_separation_and_more_terms_than_rows():
    wide, y = simulated(1, 30, np.ones(60))
    for data in (plr.Dataset.from_arrays(wide, y), plr.Dataset.from_arrays(X, X[:, 0] > 0)):
        assert plr.fit(data, l2="tuned").converged
