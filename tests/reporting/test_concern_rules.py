"""The rules behind a report's concerns, on stand-ins for a report."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.checks.concerns import Concern
from paretolr.data.dataset import observations_of
from paretolr.reporting import concerns as module
from paretolr.studies.statistics import Estimate

ZEROS = [Concern("missing code", name, "") for name in "ab"]


def observed(x, y=None, weights=None):
    return observations_of(plr.Dataset.from_arrays(x, np.arange(len(x)) % 2 if y is None else y, weights))


@pytest.mark.parametrize(
    ("apart", "reading"),
    [
        ("", "The model reads them as numbers."),
        ("ab", "The model sets them apart from the other values."),
        ("b", "The model sets them apart in 'b', and reads the others as numbers."),
    ],
)
def test_joined_zeros_say_how_each_column_is_read(monkeypatch, apart, reading):
    monkeypatch.setattr(module, "_sets_apart", lambda content, name: name in apart)
    message = module.joined_zeros(SimpleNamespace(suspect_zeros={"a": 1, "b": 7}), ZEROS).message
    assert ("in 'a' (1 row), 'b' (7 rows)." in message, reading in message) == (True, True)


@pytest.mark.parametrize(
    ("concern", "expected"),
    [(ZEROS[0], True), (ZEROS[1], False), (Concern("leak", "a", ""), False), (Concern("missing code", "c", ""), False)],
    ids=["zeros", "an imputed code", "another kind", "another value"],
)
def test_only_a_suspect_zero_is_joined(concern, expected):
    content = SimpleNamespace(suspect_zeros={"a": 1, "b": 7}, prepared=SimpleNamespace(concerns=ZEROS[1:]))
    assert module.is_about_zeros(content, concern) is expected


@pytest.mark.parametrize(("n_zeros", "n_concerns"), [(60, 1), (61, 0)])
def test_zeros_in_more_than_half_the_rows_are_no_code(monkeypatch, n_zeros, n_concerns):
    monkeypatch.setattr(module, "_sets_apart", lambda content, name: False)
    prepared = SimpleNamespace(observations=observed(np.append(np.arange(40.0, 100), np.zeros(n_zeros))))
    assert len(list(module._about_suspect_codes(SimpleNamespace(prepared=prepared)))) == n_concerns


@pytest.mark.parametrize(
    ("beats", "gain", "expected"),
    [
        (False, (-0.02, -0.1), [(True, "2.0% above")]),
        (False, (0, -0.1), [(True, "0.0% below")]),
        (True, (0.02, 0), [(False, "2.0% below")]),
        (True, (0.02, 0.001), []),
    ],
)
def test_a_gain_over_a_constant_must_be_clear(monkeypatch, beats, gain, expected):
    monkeypatch.setattr(module, "beats_constant", lambda cv, name: beats)
    headline = SimpleNamespace(auc=Estimate(0.6, 0.5, 0.7), gain=Estimate(*gain, 1))
    found = module._about_constant(SimpleNamespace(cross_validated=headline, cv=None, chosen=None))
    assert [(own.is_grave, own.message.partition("log loss is ")[2][:10]) for own in found] == expected


@pytest.mark.parametrize(
    ("groups", "weight", "expected"),
    [
        (None, 1, ([4, 2], "row")),
        (None, 2, ([8, 4], "case")),
        ("aabbcc", 1, ([2, 1], "subject")),
        ("abcabc", 1, ([4, 2], "row")),
    ],
)
def test_a_subject_of_one_outcome_is_one_case(groups, weight, expected):
    prepared = SimpleNamespace(observations=observed(np.arange(6.0) % 4, [0, 0, 0, 0, 1, 1], np.full(6, weight)))
    splits = SimpleNamespace(groups=groups and pd.Categorical(list(groups)))
    totals, noun = module._independent_cases(SimpleNamespace(prepared=prepared, cv=SimpleNamespace(splits=splits)))
    assert (totals.tolist(), noun) == expected


@pytest.mark.parametrize(
    ("totals", "words"),
    [
        ([70, 30], "100 rows with 30 events, for 1 term."),
        ([50, 50], "100 rows with 50 events, for 1 term."),
        ([30, 70], "100 rows with 30 non-events, for 1 term."),
        ([50, 20, 30], "100 rows with 20 of the rarest class, for 2 terms."),
        ([50, 51], None),
    ],
)
def test_too_few_cases_are_counted_by_the_rarest_class(monkeypatch, totals, words):
    monkeypatch.setattr(module, "beats_constant", lambda cv, name: False)
    monkeypatch.setattr(module, "cases_by_criterion", lambda *_: [7, 101])
    y = np.repeat(range(len(totals)), totals)
    cv = SimpleNamespace(class_totals=totals, splits=SimpleNamespace(groups=None))
    observations = observed(np.arange(len(y)) % 7, y)
    model = plr.fit(plr.Dataset(observations))
    content = SimpleNamespace(prepared=SimpleNamespace(observations=observations), cv=cv, chosen=None, model=model)
    messages = [
        concern.message.partition(": ")[2].partition(" By")[0] for concern in module._about_sample_size(content)
    ]
    assert messages == ([words] if words else [])


@pytest.mark.parametrize(
    ("is_training", "n_seen", "start", "is_judged"),
    [(True, 0, "All of", False), (False, 50, "All of", True), (False, 3, "3 of t", True)],
)
def test_training_cases_in_a_test_table_are_counted(monkeypatch, is_training, n_seen, start, is_judged):
    scored = SimpleNamespace(n_cases=50, is_training=is_training, n_training_cases=n_seen)
    monkeypatch.setattr(module, "scored_models_of", lambda test: scored)
    monkeypatch.setattr(module, "failures", lambda scored: ["failed"])
    overlap, *others = module._about_test_table(SimpleNamespace(test=True))
    assert (overlap.message[:6], bool(others)) == (start, is_judged)
