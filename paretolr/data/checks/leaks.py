"""Columns that give the outcome away: they were recorded after it, or made from it.

A column is judged by the best simple rule on it alone, and not by its AUC. An honest measurement with an AUC of 0.98
still puts 7% of each class on the wrong side of any threshold. A copy with 2% of errors has that AUC too, and 2%.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betainc

from paretolr._errors import counted, listed
from paretolr.data.checks.concerns import Concern
from paretolr.data.checks.follow_up import is_follow_up
from paretolr.data.design.distribution import tallied_auc
from paretolr.data.observations import Observations
from paretolr.data.options import Label
from paretolr.data.tables.cells import label
from paretolr.data.tables.precision import as_typed

# A rule's accuracy is the mean, over the two classes, of the share that it gets right.
_LEAKING_ACCURACY = 0.945  # which its lower bound must reach; the honest measurement above has 0.927
_BOUND_Z = 1.28  # for that bound, at 90%
_DOUBTFUL_ACCURACY = 0.95  # for levels and gaps. A good diagnostic test can reach it, so it only calls for a check.
_LEAST_CASES = 5  # of each class; fewer are often told apart by chance

# A level, or a column's gaps, may give away only some cases: those of one class have it, and hardly any others.
_LEAST_RATIO = 50  # it is so many times as common in that class as in the other
_STRAY_SHARE = 0.01  # of its cases may be of the other class, as slips in recording, for it to count as pure
_PURE_BY_CHANCE = 1e-6  # the chance of so few strays; strict, since every level is tried
_LEVEL_BY_CHANCE = 1e-3  # the same, for each level that is counted among several
_NOTABLE_SHARE = 0.1  # of their class must have it, if it is pure
_GRAVE_SHARE = 0.5  # for the model to rest on it
_COMMON_CLASS = 0.6  # of all cases. Honest values often single out part of so common a class, but gaps do not.

_MOST_LEVELS = 10  # a number with no more values than this is judged by its levels

_REMEDY = "If it is recorded after the outcome, or is made from it, leave it out with drop={name!r}."


@dataclass(frozen=True)
class _Tally:
    """A column's cases at each of its distinct values, and in its gaps."""

    values: np.ndarray  # rising, if they are numbers
    counts: np.ndarray  # classes × values, and then one more column for the gaps
    has_levels: bool  # or else it is a measurement


def find_leaks(observations: Observations) -> list[Concern]:
    concerns = []
    outcome = observations.schema.outcome
    for name, column in observations.columns(observations.schema.design.used_columns).items():
        tally = _tally(column, observations)
        if observations.is_binary:
            in_part = _partial_leak(name, tally)
        else:
            in_part = _leak_of_one_class(name, tally, outcome.classes)
        concern = _gravest([_whole_leak(name, tally), in_part])
        is_measured = not tally.has_levels
        if concern is None and is_measured and is_follow_up(name, outcome.name, tally.values, tally.counts[:, :-1]):
            message = (
                f"{name!r} seems to be the time of follow-up, which is known only once the outcome is. "
                f"If so, leave it out with drop={name!r}."
            )
            concern = Concern("leak", name, message)
        if concern is not None:
            concerns.append(concern)
    return concerns


def _gravest(concerns: Sequence[Concern | None]) -> Concern | None:
    """Of equals, the first."""
    return max(filter(None, concerns), key=lambda concern: concern.is_grave, default=None)


def strongest_measurement(observations: Observations) -> tuple[str, float] | None:
    """The column of numbers with the best AUC by itself, either way round, and that AUC. For two classes."""
    design = observations.schema.design
    aucs = {}
    for name, column in observations.columns(design.used_columns).items():
        if design.kinds[name] != "number":
            continue
        non_events, events = _tally(column, observations).counts[:, :-1]
        if non_events.any() and events.any():
            auc = tallied_auc(non_events, events)
            aucs[name] = max(auc, 1 - auc)
    return max(aucs.items(), key=lambda entry: entry[1], default=None)


def _tally(column: np.ndarray | pd.Categorical, observations: Observations) -> _Tally:
    places, values = pd.factorize(column, sort=True)
    places = np.where(places < 0, len(values), places)
    n_classes = len(observations.schema.outcome.classes)
    cells = observations.y * (len(values) + 1) + places
    # Small fractional weights would make many rows look like few cases.
    weights = observations.weights / min(observations.weights.mean(), 1)
    counts = np.bincount(cells, weights, n_classes * (len(values) + 1)).reshape(n_classes, -1)
    has_levels = not isinstance(column, np.ndarray) or len(values) <= _MOST_LEVELS
    return _Tally(np.asarray(values), counts, has_levels)


# The whole outcome


def _whole_leak(name: str, tally: _Tally) -> Concern | None:
    counts = tally.counts
    if counts.sum(axis=1).min() < _LEAST_CASES:
        return None
    by_gaps = np.column_stack([counts[:, :-1].sum(axis=1), counts[:, -1]])
    rules = [(f"Whether {name!r} is blank", by_gaps, True), (f"{name!r} alone", counts, tally.has_levels)]
    concerns = []
    for subject, rule_counts, has_levels in rules:
        right, totals = _right_by_class(rule_counts, has_levels)
        accuracy = (right / totals).mean()
        is_perfect = np.allclose(right, totals)
        is_grave = _lower_bounds(right, totals).mean() >= _LEAKING_ACCURACY or (is_perfect and has_levels)
        if not (is_grave or is_perfect or (has_levels and accuracy >= _DOUBTFUL_ACCURACY)):
            continue
        extent = "in every case" if is_perfect else f"in {min(accuracy, 0.99):.0%} of cases"
        verb = "gives the outcome away" if is_grave else "tells the outcome"
        concerns.append(
            Concern("leak", name, f"{subject} {verb} {extent}. {_REMEDY.format(name=name)}", bool(is_grave))
        )
    return _gravest(concerns)


def _right_by_class(counts: np.ndarray, has_levels: bool) -> tuple[np.ndarray, np.ndarray]:
    """The cases that the best rule gets right, and all the cases: for each class, and for the others against it."""
    rule = _right_by_levels if has_levels else _right_by_band
    n_rules = 1 if len(counts) == 2 else len(counts)
    right = []
    totals = []
    for k in range(n_rules):
        against_others = np.array([counts.sum(axis=0) - counts[k], counts[k]])
        right.append(rule(against_others))
        totals.append(against_others.sum(axis=1))
    return np.concatenate(right), np.concatenate(totals)


def _right_by_levels(counts: np.ndarray) -> np.ndarray:
    """A case gets the class that is commoner among the other cases of its level, so a rare level proves nothing."""
    totals = counts.sum(axis=1, keepdims=True)
    own_shares = np.maximum(counts - 1, 0) / totals
    other_shares = (counts / totals)[::-1]
    return (counts * (own_shares > other_shares)).sum(axis=1)


def _right_by_band(counts: np.ndarray) -> np.ndarray:
    """The values within a band get one class and those outside it the other. A threshold is a band that is open."""
    totals = counts.sum(axis=1)
    leads = counts[1] / totals[1] - counts[0] / totals[0]
    # The band in which a class leads most ends where the running sum of its leads is furthest above an earlier low.
    best_right = np.zeros(2)
    for inside, sign in ((1, 1), (0, -1)):
        running = np.cumsum(np.append(0, sign * leads[:-1]))
        stop = int((running - np.minimum.accumulate(running)).argmax())
        start = int(running[: stop + 1].argmin())
        within = counts[:, start:stop].sum(axis=1)
        if sign * leads[-1] > 0:  # the gaps go with the class that has more of them
            within += counts[:, -1]
        right = totals - within
        right[inside] = within[inside]
        if (right / totals).sum() > (best_right / totals).sum():
            best_right = right
    return best_right


def _lower_bounds(right: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Wilson's, for each share."""
    variances = np.maximum(right * (totals - right), 0) / totals
    return (right + _BOUND_Z**2 / 2 - _BOUND_Z * np.sqrt(variances + _BOUND_Z**2 / 4)) / (totals + _BOUND_Z**2)


# A part of the outcome


class _Subset(NamedTuple):
    """The cases that have some values of a column."""

    description: str
    counts: np.ndarray  # of each class
    is_by_gaps: bool = False


def _partial_leak(name: str, tally: _Tally) -> Concern | None:
    """Many cases of one class have a value, or a gap, that hardly any case of the other class has."""
    found = []
    for k in (0, 1):
        for subset in _subsets(tally, k):
            concern = _about_subset(name, subset, tally.counts.sum(axis=1), k)
            if concern is not None:
                found.append(((concern.is_grave, subset.counts[k] / tally.counts[k].sum()), concern))
    if not found:
        return None
    return max(found, key=lambda pair: pair[0])[1]


def _subsets(tally: _Tally, k: int) -> list[_Subset]:
    """Those that could give class k away. One tail of a strong measurement is always pure, so tails are not tried."""
    totals = tally.counts.sum(axis=1)
    present = tally.counts[:, :-1]
    subsets = [_Subset("is blank", tally.counts[:, -1], True), _Subset("is filled in", present.sum(axis=1), True)]
    # Where events are rare, many an honest level has none.
    are_events_rare = k == 0 and totals[0] > totals[1]
    if not len(tally.values) or (are_events_rare and tally.has_levels):
        return subsets
    if tally.values.dtype == object:
        is_telling = _is_telling(present, totals, k, _LEVEL_BY_CHANCE)
        subsets.append(_Subset(f"is {listed(tally.values[is_telling], 3)}", present[:, is_telling].sum(axis=1)))
    else:  # such as a dose that is 0 for all the survivors
        usual = int(present[1 - k].argmax())
        value = label(as_typed(float(tally.values[usual])))
        others = present.sum(axis=1) - present[:, usual]
        # But no honest measurement is the same for all the events while most non-events differ.
        if not are_events_rare or others[k] >= _GRAVE_SHARE * totals[k]:
            subsets.append(_Subset(f"is other than {value}", others))
    return subsets


def _is_telling(counts: np.ndarray, totals: np.ndarray, k: int, chance: float) -> np.ndarray:
    """Whether these cases are a far larger share of class k than of the other, and beyond chance."""
    own, strays = counts[k], counts[1 - k]
    # The binomial chance of so few strays, as the incomplete beta function, which takes weights that are not whole.
    p_value = betainc(np.maximum(own, 1e-9), strays + 1, totals[k] / totals.sum())
    return (own / totals[k] >= _LEAST_RATIO * strays / totals[1 - k]) & (p_value <= chance)


def _about_subset(name: str, subset: _Subset, totals: np.ndarray, k: int) -> Concern | None:
    own, strays = subset.counts[k], subset.counts[1 - k]
    share = own / totals[k]
    is_pure = strays <= _STRAY_SHARE * (own + strays)
    least_share = _NOTABLE_SHARE if is_pure else _GRAVE_SHARE
    if share < least_share or not _is_telling(subset.counts, totals, k, _PURE_BY_CHANCE):
        return None
    may_be_honest = totals[k] > _COMMON_CLASS * totals.sum() and not subset.is_by_gaps
    is_grave = is_pure and share >= _GRAVE_SHARE and not may_be_honest
    own_noun, other_noun = ("event", "non-event") if k == 1 else ("non-event", "event")
    of_own = f"{own:,.0f} of {counted(round(totals[k]), own_noun)}"
    of_other = f"{strays:,.0f} of {counted(round(totals[1 - k]), other_noun)}"
    found = f"{name!r} {subset.description} for {of_own} and for {of_other}"
    message = f"{found}, so it gives their outcome away. {_REMEDY.format(name=name)}"
    return Concern("leak", name, message, bool(is_grave))


def _leak_of_one_class(name: str, tally: _Tally, classes: tuple[Label, ...]) -> Concern | None:
    """Of three or more. A measurement may honestly set one class apart, so only levels and gaps are tried."""
    counts = tally.counts
    if not tally.has_levels:
        counts = np.column_stack([counts[:, :-1].sum(axis=1), counts[:, -1]])
    for k, value in enumerate(classes):
        against_others = np.array([counts.sum(axis=0) - counts[k], counts[k]])
        if _lower_bounds(_right_by_levels(against_others), against_others.sum(axis=1)).mean() >= _LEAKING_ACCURACY:
            return Concern("leak", name, f"{name!r} alone tells which cases are {value!r}. {_REMEDY.format(name=name)}")
    return None
