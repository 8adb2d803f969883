"""A report's draws end once they have settled the test against chance."""

import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.studies.explaining.chance import HeightsRecord
from paretolr.studies.explaining.explain import _until_settled, explained
from paretolr.studies.explaining.explanation import Diagnosis, Explanation, diagnosis_of
from paretolr.studies.running.runner import Runner
from tests.helpers import hurried, simulated

DATA = plr.Dataset.from_arrays(*simulated(0, 200))
SHORT, TALL = (HeightsRecord(np.array([[0, height]])) for height in (0.1, 0.2))


def is_beyond_chance(draws):
    return Explanation(Diagnosis(None, TALL, draws, [], [])).beyond_chance


@pytest.mark.parametrize("n_draws", [19, 39])
@pytest.mark.parametrize("n_as_tall", range(4))
def test_the_answer_is_that_of_all_the_draws_wherever_the_tall_ones_come(n_draws, n_as_tall):
    for places in itertools.combinations(range(n_draws), n_as_tall):
        draws = [TALL if place in places else SHORT for place in range(n_draws)]
        assert is_beyond_chance(_until_settled(draws, TALL, n_draws)) == is_beyond_chance(draws)


@pytest.fixture(scope="module")
@hurried()
def early_and_full():
    return explained(observations_of(DATA), 0, Runner(), may_curtail=True), plr.explain(DATA)


def test_the_draws_are_those_of_explain_up_to_the_second_that_is_as_tall(early_and_full):
    early, full = map(diagnosis_of, early_and_full)
    heights = np.array([draw.height for draw in full.draws])
    second = np.flatnonzero(heights >= full.observed.height)[1]
    assert [draw.height for draw in early.draws] == heights[: second + 1].tolist()


def test_explain_itself_makes_every_draw(early_and_full):
    early, full = map(diagnosis_of, early_and_full)
    assert (early.is_curtailed, full.is_curtailed, len(full.draws)) == (True, False, 39)


def test_the_band_of_a_few_draws_claims_no_share(early_and_full):
    early, _ = early_and_full
    _, labels = plr.plot.front(early, Figure().subplots()).get_legend_handles_labels()
    assert f"Chance: {len(diagnosis_of(early).draws)} true models' fronts" in labels


@hurried()
def test_a_reports_explanation_has_every_draw():
    assert str(plr.report(DATA).explanation) == str(plr.explain(DATA, draws=19))
