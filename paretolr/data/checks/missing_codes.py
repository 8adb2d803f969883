"""The one detector of values such as 999 or −9 that stand for "not known". The outcome plays no part in it.

It has two levels. A code is worth proposing if it stands apart at one end of its column, and mending then tries it.
It is sure if it can be nothing else, and a report then imputes it. A code is free of any direction that the user states
for its column, so there it takes more to be sure.
"""

from typing import NamedTuple

import numpy as np

from paretolr._errors import counted
from paretolr.data.checks.concerns import Concern
from paretolr.data.design.distribution import Distribution
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import label, looks_like_a_code
from paretolr.data.tables.precision import as_typed

_MOST_CODES = 4  # at one end, such as 996 to 999
_LEAST_REPEATS = 3  # fewer may be honest outliers, unless they look like codes
_GAP = 0.15  # between codes and the other values, as a share of those values' range
_GAP_STEPS = 2.5  # and in the usual steps from one value to the next
_LONG_CODE = 777  # from here on, a code is seldom met by chance, and may fill any share of the column
_MOST_SHARE = 0.6  # of the cases may hold a shorter one
_MOST_SURE_SHARE = 0.25  # but more than these may be a dose or a grade, as in 1, 3, 9
_MANY_VALUES = 20  # a column of fewer may be a scale of doses, whose last step is the longest


class _End(NamedTuple):
    """The outermost values of a column, and the others."""

    codes: Distribution
    rest: Distribution

    @property
    def gap(self) -> float:
        return float(max(self.codes.values[0] - self.rest.values[-1], self.rest.values[0] - self.codes.values[-1]))

    @property
    def size(self) -> float:
        return float(np.abs(self.codes.values).min())

    @property
    def share(self) -> float:
        return float(self.codes.weights.sum() / (self.codes.weights.sum() + self.rest.weights.sum()))

    @property
    def look_like_codes(self) -> bool:
        return all(map(looks_like_a_code, self.codes.values))

    @property
    def are_impossible(self) -> bool:
        """Negative, in a column that otherwise never is."""
        return self.look_like_codes and bool(self.codes.values[-1] < 0 <= self.rest.values[0])

    @property
    def may_be_a_dose(self) -> bool:
        return self.size < _LONG_CODE and not self.are_impossible and len(self.rest) < _MANY_VALUES


def proposed_codes(known: Distribution) -> list[list[float]]:
    """Those of each end, and those of both."""
    ends = [found[0].codes.values.tolist() for found in _proposals(known) if found]
    if len(ends) == 2 and len(known) > sum(map(len, ends)) + 1:
        return [*ends, ends[0] + ends[1]]
    return ends


def sure_codes(values: np.ndarray, is_directed: bool = False) -> list[float]:
    """From each row's value. Weights do not count, since one odd row may stand for many cases."""
    known = Distribution(values, np.ones(len(values)))
    codes: list[float] = []
    # Codes at one end widen the range by which those at the other are judged, so the ends are peeled in turn.
    while proposals := [end for found in _proposals(known) for end in found if end.look_like_codes]:
        ordinary = np.setdiff1d(known.values, np.concatenate([end.codes.values for end in proposals]))
        width = np.ptp(ordinary) if len(ordinary) > 1 else np.inf
        sure = [end for end in proposals if _is_sure(end, width, len(values))]
        if is_directed:
            sure = [end for end in sure if not end.may_be_a_dose]
        if not sure:
            break
        codes += sure[0].codes.values.tolist()
        known = sure[0].rest
    return sorted(codes)


def _proposals(known: Distribution) -> list[list[_End]]:
    """At the low end and at the high one, the most values first. Two values are always left."""

    def sizes(outermost: int) -> range:
        """Several values are proposed together only if each looks like a code."""
        may_be_several = len(known) > 3 and looks_like_a_code(known.values[outermost])
        return range(min(_MOST_CODES if may_be_several else 1, len(known) - 2), 0, -1)

    low = [_End(known.taking(slice(size)), known.taking(slice(size, None))) for size in sizes(0)]
    high = [_End(known.taking(slice(-size, None)), known.taking(slice(-size))) for size in sizes(-1)]
    return [list(filter(_is_worth_proposing, ends)) for ends in (low, high)]


def _is_worth_proposing(end: _End) -> bool:
    codes, rest = end
    # Weights may be on a scale of their own, on which a case weighs less than 1.
    is_one_repeated = len(codes) == 1 and codes.weights[0] >= _LEAST_REPEATS * min(rest.weights.min(), 1)
    if not (is_one_repeated or end.look_like_codes):
        return False
    if end.share >= _MOST_SHARE and not (end.look_like_codes and end.size >= _LONG_CODE):
        return False
    if end.gap <= _GAP_STEPS * np.median(np.diff(rest.values)):
        return False
    return end.are_impossible or end.gap > _GAP * np.ptp(rest.quantile([0.01, 0.99]))


def _is_sure(end: _End, width: float, n_rows: int) -> bool:
    """`width` is the whole range of the values that are no codes."""
    codes, rest = end
    if 0 < codes.values[-1] < rest.values[0]:  # a code is never a small positive number below the others
        return False
    if codes.weights.sum() < _LEAST_REPEATS:
        return end.size >= _LONG_CODE and end.gap >= width
    if end.are_impossible:
        return True
    if end.size < _LONG_CODE and codes.weights.sum() > _MOST_SURE_SHARE * n_rows:
        return False
    if end.size < 10:  # as 9 on a scale to 5
        return codes.values[0] > 0 and end.gap >= width
    return end.gap >= _GAP * width


def plain_codes(observations: Observations) -> dict[str, list[float]]:
    """The sure codes of each column of numbers that has any."""
    design = observations.schema.design
    names = [name for name in design.used_columns if design.kinds[name] == "number"]
    codes = {}
    for name, column in observations.columns(names).items():
        found = sure_codes(column[~np.isnan(column)], name in observations.directions)
        if found:
            codes[name] = found
    return codes


def code_concerns(observations: Observations, codes: dict[str, list[float]]) -> list[Concern]:
    """For a model that takes these codes as gaps."""
    concerns = []
    for name, (found, option) in _in_words(observations, codes).items():
        message = (
            f"{found} That was taken for a missing code, and the model imputes it. "
            f"If that is right, declare it with {option}; if not, correct those cells."
        )
        concerns.append(Concern("missing code", name, message))
    return concerns


def notes_on_codes(observations: Observations) -> list[str]:
    """Of the sure codes that nobody has declared."""
    described = _in_words(observations, plain_codes(observations)).values()
    return [f"{found} If that means unknown, declare it with {option}." for found, option in described]


def _in_words(observations: Observations, codes: dict[str, list[float]]) -> dict[str, tuple[str, str]]:
    """For each column, what was found, and the option that declares it."""
    words = {}
    for name, column in observations.columns(codes).items():
        n_rows = len(np.unique(observations.rows[np.isin(column, codes[name])]))
        spelt = [label(as_typed(code)) for code in codes[name]]
        found = f"{name!r} holds {' or '.join(spelt)} in {counted(n_rows, 'row')}, far from its other values."
        words[name] = found, f"missing={{{name!r}: [{', '.join(spelt)}]}}"
    return words
