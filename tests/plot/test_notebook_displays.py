import pytest

import paretolr as plr
from tests.helpers import simulated


@pytest.fixture(scope="module", params=["Dataset", "Model"])
def html(request):
    data = plr.Dataset.from_arrays(*simulated(0), names=["<script>", "b", "c"])
    result = data if request.param == "Dataset" else plr.fit(data)
    return result._repr_html_()


def test_a_name_is_shown_as_text(html):
    assert "&lt;script&gt;" in html


def test_a_name_is_never_markup(html):
    assert "<script>" not in html


def test_the_studies_show_as_tables(comparison, check):
    assert all("<table" in result._repr_html_() for result in (comparison, comparison.pooled, check))
