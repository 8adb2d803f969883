"""A time of follow-up, which ends at the event or at censoring, and so is known only once the outcome is."""

import re

import numpy as np

from paretolr.data.design.distribution import Distribution, tallied_auc

_FOLLOW_UP_NAME = re.compile(
    r"(.*[ _.-])?(fu|surv|survival|os|pfs|dfs|rfs|obs|event)?times?"  # time, futime, os_time
    r"|(fu|surv|survival|os|pfs|dfs|rfs)[ _.-]?(days?|weeks?|months?|years?|yrs?)|survival"
    r"|.*follow[ _.-]?up.*|(days|months|time)[ _.-]to[ _.-].*",
    re.IGNORECASE,
)
_STATUS_NAME = re.compile(
    r"(.*[ _.-])?(status|fustat|event|cens|censor|censored|delta|death|dead|died|relapse|alive|survived)", re.IGNORECASE
)
# A length of time that does not say of what. "years_married" and "days_since_visit" do say.
_LENGTH = r"(days?|weeks?|months?|years|yrs|hours|[dr]?time|t|duration|tenure|stay|los)"
_QUALIFIER = r"(n|total|person|at|risk|in|on|of|under|study|length|obs|observed|observation|elapsed|exit|end|alive)"
_BARE_LENGTH_NAME = re.compile(rf"({_QUALIFIER}[ _.-]*)*{_LENGTH}([ _.(-]*({_QUALIFIER}|{_LENGTH}))*\)?", re.IGNORECASE)

_EARLY_TIME = 0.4  # of the median time, within which a tenth of the events have come
_SOONER_AUC = 0.6  # the chance that an event's time is the shorter of a pair
_LEAST_RUN = 25  # events must come before the first censoring, for that to be more than luck
_EARLY_SHARE = 0.3  # of those lie in the first half of that time. A measurement's low tail is thinner.
_NEXT_CASES = 20  # after the first censoring,
_MOST_NEXT_SHARE = 0.6  # of which no more than this share are events. An honest risk falls gradually.


def is_follow_up(name: str, outcome_name: str, times: np.ndarray, counts: np.ndarray) -> bool:
    """From a column's distinct values in rising order, and each class's cases at them."""
    is_named = bool(_FOLLOW_UP_NAME.fullmatch(name))
    if is_named and _STATUS_NAME.fullmatch(outcome_name):
        return True
    if len(counts) != 2 or times[0] < 0 or not counts.sum(axis=1).all():
        return False
    if (is_named or _BARE_LENGTH_NAME.fullmatch(name)) and _events_come_sooner(times, counts):
        return True
    return _censoring_sets_in(times, *counts) or _censoring_sets_in(times, *counts[::-1])


def _events_come_sooner(times: np.ndarray, counts: np.ndarray) -> bool:
    early = Distribution(times, counts[1]).quantile(0.1)
    median = Distribution(times, counts.sum(axis=0)).median
    return bool(early <= _EARLY_TIME * median and 1 - tallied_auc(*counts) >= _SOONER_AUC)


def _censoring_sets_in(times: np.ndarray, censored: np.ndarray, events: np.ndarray) -> bool:
    """Whatever its name: from zero up to the shortest follow-up there are only events, and then suddenly not."""
    first = int(np.argmax(censored > 0))
    n_before = events[:first].sum()
    if n_before < _LEAST_RUN or events[times <= times[first] / 2].sum() < _EARLY_SHARE * n_before:
        return False
    cases_since = np.cumsum((censored + events)[first:])
    if cases_since[-1] < _NEXT_CASES:
        return False
    following = slice(first, first + np.searchsorted(cases_since, _NEXT_CASES) + 1)
    return bool(events[following].sum() <= _MOST_NEXT_SHARE * (censored + events)[following].sum())
