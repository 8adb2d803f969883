"""Gaps between groups. Each is made of one rate for each group, which is a mean over that group's cases."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from paretolr._errors import InputError, counted, listed
from paretolr.objectives.cases import Cases
from paretolr.objectives.kernels import group_sums

SMALL_GROUP = 20  # cases. The standard error of a share of fewer can exceed 0.11.
_LEAST_TYPICAL_GROUP = 3  # cases. If most groups have fewer, the column is an identifier or a measurement.


@dataclass(frozen=True)
class Gap:
    """With a threshold, the range of the groups' shares flagged. Without, the largest error of a group's mean risk."""

    columns: tuple[str, ...]
    threshold: float | None = None
    among_events: bool = False

    def __call__(self, eta: np.ndarray, cases: Cases) -> np.ndarray:
        groups = Groups(self, cases)
        if not len(groups.sizes):
            return np.zeros(len(eta))
        rates = groups.rates(eta)
        if self.threshold is None:
            return np.abs(rates).max(axis=1)
        return np.ptp(rates, axis=1)

    def notes(self, cases: Cases) -> list[str]:
        """On the rows and the groups that cannot be measured. Fewer than two groups are refused."""
        observations = cases.observations
        by = " and ".join(map(repr, self.columns))
        labels = cases.groups(self.columns).remove_unused_categories()
        is_blank = labels.codes < 0
        # A row is at least one case, however small its weight.
        weights = observations.weights / min(observations.weights.mean(), 1)
        sizes = np.bincount(labels.codes[~is_blank], weights[~is_blank])
        if len(sizes) > SMALL_GROUP and np.median(sizes) < _LEAST_TYPICAL_GROUP:
            raise InputError(f"{by} has {len(sizes):,} values, too many for groups. Cut it into a few bands first.")
        noun = "case"
        if self.among_events:
            noun = "event"
            sizes = np.bincount(labels.codes[~is_blank], (weights * observations.y)[~is_blank])
        if np.count_nonzero(sizes) < 2:
            found = listed(labels.categories[sizes > 0]) or "none"
            raise InputError(f"A gap needs two groups with {noun}s, but {by} has {found}.")

        notes = []
        if len(blank_rows := np.unique(observations.rows[is_blank])):
            first = ", ".join(map(observations.table.row_name, blank_rows[:3]))
            notes.append(
                f"The group by {by} is blank in {counted(len(blank_rows), 'row')}, such as {first}. "
                "Those count in the fit, but in no gap."
            )
        if len(empty := labels.categories[sizes == 0]):
            notes.append(f"There are no events in {listed(empty)} of {by}, so the gap in sensitivity leaves that out.")
        if len(small := labels.categories[(sizes > 0) & (sizes < SMALL_GROUP)]):
            notes.append(
                f"Too small to measure, with under {SMALL_GROUP} {noun}s: {listed(small, 30)} of {by}. "
                "Chance there may decide the gap, so pool such a group with another, or make it blank."
            )
        return notes


class Groups:
    """A gap's groups among some cases. One that has no case that counts is left out."""

    def __init__(self, gap: Gap, cases: Cases) -> None:
        observations = cases.observations
        self._threshold = gap.threshold
        codes = cases.groups(gap.columns).codes
        is_counted = codes >= 0
        if gap.among_events:
            is_counted &= observations.y == 1
        counted_cases = np.flatnonzero(is_counted)
        codes = codes[counted_cases]
        self._codes = (np.cumsum(np.bincount(codes) > 0) - 1)[codes]
        self._weights = observations.weights[counted_cases]
        self.places = cases.places[counted_cases]
        self.sizes = np.bincount(self._codes, self._weights)
        self._event_rates = np.bincount(self._codes, self._weights * observations.y[counted_cases]) / self.sizes

    def rates(self, eta: np.ndarray) -> np.ndarray:
        """Models × groups: the share flagged, or the mean risk less the event rate."""
        if self._threshold is None:
            return self.means(expit(eta)) - self._event_rates
        return self.means((eta >= cutoff_of(self._threshold)).astype(float))

    def means(self, values: np.ndarray, factors: np.ndarray | float = 1.0) -> np.ndarray:
        """Each group's mean of each row of values, after any factor for each of `places`."""
        values = np.ascontiguousarray(values)
        return group_sums(values, self.places, self._codes, self._weights * factors, len(self.sizes)) / self.sizes


@functools.cache
def default_threshold(event_rate: float) -> float:
    """The event rate, at which treating all and treating none are equally good, to three digits."""
    rounded = float(f"{event_rate:.3g}")
    return min(rounded, 0.999)  # it may have been rounded to 1


def cutoff_of(threshold: float) -> float:
    """The least log odds whose risk, as it is computed, reaches the threshold. That is the logit but for rounding."""
    low, high = logit(threshold) - 1, logit(threshold) + 1
    while low < (middle := (low + high) / 2) < high:
        if expit(middle) >= threshold:
            high = middle
        else:
            low = middle
    return float(high)
