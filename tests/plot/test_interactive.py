import html
import json
import re

import pytest

import paretolr as plr
from tests.browser import HOSTILE
from tests.helpers import simulated


def json_of(explorer):
    return re.search(r'id="content">(.*?)</script>', explorer.to_html())[1]


def of_each_front(explorer, key):
    return [entry[key] for entry in json.loads(json_of(explorer))["fronts"]]


@pytest.fixture(scope="module")
def of_many_rows():
    data = plr.Dataset.from_arrays(*simulated(0, 5000))
    return plr.plot.explorer(plr.explore(data, effort=0.02).thin(3), data)


def test_the_page_holds_every_model(of_many_rows):
    assert len(of_each_front(of_many_rows, "models")[0]) == 3


def test_the_page_holds_far_fewer_numbers_than_the_table_has_rows(of_many_rows):
    assert json_of(of_many_rows).count(",") < 1000


@pytest.mark.parametrize("label", [HOSTILE, "@style@"])
def test_a_label_comes_through_as_it_is(small_front, label):
    assert of_each_front(plr.plot.explorer({label: small_front}), "label") == [label]


def test_the_chosen_model_is_of_the_first_front_alone(small_front, mended_front):
    standings = of_each_front(plr.plot.explorer([small_front, mended_front], chosen=0), "standing")
    assert [standing.startswith("The chosen model") for standing in standings] == [True, False]


def test_a_validation_speaks_only_for_the_front_of_its_data(small_front, mended_front, small_validation):
    explorer = plr.plot.explorer([mended_front, small_front], validation=small_validation)
    assert of_each_front(explorer, "validated") == [False, True]


def test_a_validation_that_speaks_for_no_front_is_refused(mended_front, small_validation):
    with pytest.raises(plr.InputError, match="applies only to a front"):
        plr.plot.explorer(mended_front, validation=small_validation)


def test_what_is_no_validation_is_refused(small_front):
    with pytest.raises(plr.InputError, match=r"must come from plr\.validate; got bool"):
        plr.plot.explorer(small_front, validation=True)


def test_a_notebook_shows_the_whole_page_in_a_sandbox(small_front):
    explorer = plr.plot.explorer(small_front)
    frame = r'<div><iframe [^>]*sandbox="allow-scripts allow-downloads"[^>]* srcdoc="([^"]*)">.*'
    framed = re.fullmatch(frame, explorer._repr_html_())
    assert html.unescape(framed[1]) == explorer.to_html()
