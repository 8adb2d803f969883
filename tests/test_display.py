import io
import re
import sys

import numpy as np
import pandas as pd
import pytest

from paretolr._display import Displayed, Summary, formatted, html_table


def table_lines(**columns):
    return str(Summary("Title", tables={"Caption": pd.DataFrame(columns)})).splitlines()[3:]


def test_a_summary_is_laid_out_in_order():
    table = pd.DataFrame({"term": ["age"], "coef": ["1.5"]})
    summary = Summary("Title", {"Rows": "10", "Outcome": "died"}, {"Terms": table}, ["One.", "Two."])
    assert str(summary).splitlines() == [
        "Title",
        "  Rows     10",
        "  Outcome  died",
        "",
        "Terms",
        "term coef",
        " age  1.5",
        "",
        "One.",
        "Two.",
    ]


def test_a_title_may_stand_alone():
    assert str(Summary("Title")) == "Title"


@pytest.mark.parametrize(("length", "ending"), [(90, " b"), (91, "\n        b")])
def test_a_fact_wraps_under_itself_after_a_hundred_characters(length, ending):
    assert str(Summary("Title", {"Rows": "a" * length + " b"})) == "Title\n  Rows  " + "a" * length + ending


def test_a_table_of_words_reads_from_the_left():
    assert table_lines(name=["pulse", "age"], finding=["curved", "a code"]) == [
        "name   finding",
        "pulse  curved",
        "age    a code",
    ]


@pytest.mark.parametrize(("length", "n_lines"), [(38, 2), (39, 3)])
def test_the_last_column_keeps_forty_characters_beside_long_names(length, n_lines):
    assert len(table_lines(name=["n" * 80], finding=["a" * length + " b"])) == n_lines


@pytest.mark.parametrize(
    ("cells", "side"), [(["-1,234.5", "1e-05", "26%", "", "-inf", "missing"], "right"), (["1", "one"], "left")]
)
def test_only_a_column_of_numbers_goes_to_the_right(cells, side):
    assert set(re.findall(r"text-align:(\w+)", html_table(pd.DataFrame({"x": cells})))) == {side}


def test_the_html_holds_every_text_in_order_and_escaped():
    summary = Summary("<1", {"<2": "<3"}, {"<4": pd.DataFrame({"<5": ["<6"]})}, ["<7"])
    assert re.findall(r"&lt;(\d)", summary._repr_html_()) == list("1234567")


def test_the_html_closes_every_tag():
    html = Summary("a", {"b": "c"}, {"d": pd.DataFrame({"e": ["f"]})}, ["g"])._repr_html_()
    assert sorted(re.findall(r"<(\w+)", html)) == sorted(re.findall(r"</(\w+)", html))


@pytest.mark.parametrize(
    ("encoding", "text"), [("utf-8", "χ² é ż"), ("cp1252", "chi² é \\u017c"), ("ascii", "chi2 \\xe9 \\u017c")]
)
def test_only_the_characters_that_the_console_lacks_are_respelt(encoding, text, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    assert str(Summary("χ² é ż")) == text


def test_a_result_prints_as_its_summary():
    class Result(Displayed):
        def summary(self):
            return Summary("Title")

    assert repr(Result()) == "Title"


def test_floats_take_their_columns_format_and_gaps_are_blank():
    frame = pd.DataFrame({"p": [0.126, np.nan], "x": [1.234567, 2.0], "n": [1234567, 2], "name": ["a", None]})
    assert formatted(frame, {"p": ".2f"}).to_dict("list") == {
        "p": ["0.13", ""],
        "x": ["1.2346", "2"],
        "n": ["1234567", "2"],
        "name": ["a", ""],
    }
