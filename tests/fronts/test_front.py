import numpy as np
import pytest

import paretolr as plr
from tests.helpers import assert_reproducible


def test_layout_and_immutability(front, diabetes):
    table = front.to_frame()
    assert list(table) == ["logl", "auc", "Intercept", *diabetes.terms[1:]]
    assert (np.diff(table["logl"]) < 0).all() and (np.diff(table["auc"]) > 0).all()
    coef, auc = front.coef, front.auc
    coef.iloc[:], auc[:] = 0, 0
    assert front.to_frame().equals(table)


def test_selection(front):
    assert front.select("mle").logl == front.select(0).logl == front.logl.max()
    assert front.select("auc").auc == front.select(-1).auc == front.auc.max()
    assert front.select(max_loss=0.1).auc == front.auc[front.logl >= front.logl[0] - 0.1].max()
    offsets = front.values - front.values[0]
    beyond_chord = offsets[:, 0] * offsets[-1, 1] - offsets[:, 1] * offsets[-1, 0]
    assert (front.select("knee").coef == front.coef.iloc[beyond_chord.argmax()]).all()
    for rule, message in (("kne", "Did you mean 'knee'"), (len(front), "runs from 0")):
        with pytest.raises(plr.InputError, match=message):
            front.select(rule)


def test_thin_and_merge(front, diabetes):
    thin, reference = front.thin(10), plr.reference_point(front)
    assert len(thin) == 10 and plr.hypervolume(thin, reference) > 0.95 * plr.hypervolume(front)
    assert front.thin(2, keep_ends=True).auc.tolist() == front.auc[[0, -1]].tolist()
    merged = plr.merge(thin, plr.explore(diabetes, "nsga2", max_evals=1000))
    assert merged.method == "trace + nsga2" and plr.coverage(thin, merged) == 0
    assert_reproducible(merged, diabetes)
    with pytest.raises(plr.InputError, match="same data"):
        plr.merge(front, plr.explore(plr.load("framingham")))


def test_a_front_of_one_point():
    front = plr.explore(plr.load("framingham"))
    assert len(front) == len(front.thin(3)) == 1
    assert {front.select(rule).logl for rule in ("mle", "knee", "auc", 0)} == {front.logl[0]}
    assert plr.hypervolume(front) > 0 and plr.igd_plus(front, front) == 0
    assert plr.plot.front(front).lines and plr.plot.coefficients(front).lines
    assert "1 model" in str(front) and "blood_pressure" in plr.plot.explorer(front).to_html()
