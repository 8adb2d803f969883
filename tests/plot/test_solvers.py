import pytest
import statsmodels.api as sm

import paretolr as plr
from tests.helpers import plain_scores, simulated


@pytest.fixture(scope="module")
def data():
    return plr.Dataset.from_arrays(*simulated(0, 40, (1.0,)))


@pytest.fixture(scope="module")
def newton(draw, data):
    return draw(plr.plot.evolution, plr.fit(data))


@pytest.fixture(scope="module")
def umda_model(data):
    return plr.fit(data, "umda-logl", max_iter=3)


def test_newtons_line_ends_at_statsmodels_maximum(newton, data):
    assert newton.lines[0].get_ydata()[-1] == pytest.approx(sm.Logit(data.y, data.X).fit(disp=False).llf)


def test_newton_has_iterations_and_no_second_axis(newton):
    assert [ax.get_xlabel() for ax in newton.figure.axes] == ["Iteration"]


def test_umda_has_generations(draw, umda_model):
    assert draw(plr.plot.evolution, umda_model).get_xlabel() == "Generation"


def test_umdas_two_lines_end_at_the_scores_of_its_model(draw, data, umda_model):
    ends = [ax.lines[0].get_ydata()[-1] for ax in draw(plr.plot.evolution, umda_model).figure.axes]
    logl, auc = plain_scores(data.X, data.y, umda_model.coef.to_numpy())
    assert ends == pytest.approx([logl[0], auc[0]])
