"""What happens if those whose risk reaches a threshold are flagged."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit

from paretolr._errors import InputError, check_number
from paretolr.data.observations import Observations
from paretolr.objectives.gaps import cutoff_of
from paretolr.studies.evaluating.scored_models import ScoredModels
from paretolr.studies.statistics import Estimate, wilson

SHARES = {
    "flagged": "Share flagged",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "ppv": "Positive predictive value",
    "npv": "Negative predictive value",
}
_PATIENTS = 1000


def checked_threshold(threshold: Any, observations: Observations) -> float:
    if not observations.is_binary:
        raise InputError("A threshold needs an outcome with two classes.")
    return check_number("threshold", threshold, 0, 1)


def at_threshold(scored: ScoredModels, row: int | str, threshold: float) -> dict[str, float]:
    """Each of SHARES and the net benefit, with its interval; and the gain on a baseline that has risks."""
    is_event = scored.observations.y == 1
    is_flagged = _is_flagged(scored.log_odds(row)[0], threshold)
    parts_and_wholes = [
        (is_flagged, np.ones_like(is_event)),
        (is_flagged, is_event),
        (~is_flagged, ~is_event),
        (is_event, is_flagged),
        (~is_event, ~is_flagged),
    ]
    scores: dict[str, float] = {}
    for name, (part, whole) in zip(SHARES, parts_and_wholes, strict=True):
        scores |= _share(scored, part, whole).as_columns(name)
    scores |= _net_benefit(scored, is_flagged, threshold).as_columns("net_benefit")
    if scored.baseline and not scored.baseline.is_points and row != "baseline" and scored.paired.n_cases:
        paired = scored.paired
        gain = net_benefit_gain(paired, paired.log_odds(row)[0], paired.log_odds("baseline")[0], threshold)
        scores |= gain.as_columns("net_benefit_gain")
    return scores


def net_benefit_gain(scored: ScoredModels, eta: np.ndarray, other: np.ndarray, threshold: float) -> Estimate:
    """Of some log odds over others. Only the cases on which the two disagree count."""
    disagreement = _is_flagged(eta, threshold).astype(int) - _is_flagged(other, threshold)
    return _net_benefit(scored, disagreement, threshold)


def _net_benefit(scored: ScoredModels, flags: np.ndarray, threshold: float) -> Estimate:
    odds = threshold / (1 - threshold)
    worth = flags * np.where(scored.observations.y == 1, 1, -odds)
    # As in Wilson's interval, few flagged cases must not pass for little spread: one more of each kind might have come.
    # Where rows are alike, such a case comes with its likes.
    n_alike = (scored.band_quantile(0) / scored.quantile) ** 2
    return scored.mean(worth, more_error=n_alike * np.hypot(1, odds) / scored.n_cases)


def _is_flagged(eta: np.ndarray, threshold: float) -> np.ndarray:
    """A column's risk that equals the threshold reaches it, however its log odds were rounded."""
    return eta >= min(cutoff_of(threshold), logit(threshold))


def _share(scored: ScoredModels, part: np.ndarray, whole: np.ndarray) -> Estimate:
    """With Wilson's interval. Rows that are alike within groups count as fewer."""
    weights = scored.observations.weights * whole
    n_cases = weights.sum()
    if not n_cases:
        return Estimate(np.nan, np.nan, np.nan)
    share = weights[part].sum() / n_cases
    if scored.clusters and 0 < share < 1:
        error = scored.clusters.error(weights * (part - share) / n_cases, is_widened=True)
        n_cases = min(n_cases, share * (1 - share) / max(error**2, 1e-300))
    elif scored.clusters:  # there is no spread to measure the likeness by
        n_cases = min(n_cases, len(np.unique(scored.clusters.codes[whole])))
    lower, upper = np.clip(list(wilson(share, n_cases, scored.quantile).values()), 0, 1)
    return Estimate(share, lower, upper)


def shown_threshold(scored: ScoredModels) -> pd.DataFrame:
    """As text: the first model's measures at the threshold, and those of a baseline that has risks."""
    assert scored.threshold is not None
    sides: dict[str, tuple[ScoredModels, int | str]] = {"Model": (scored, 0)}
    if scored.baseline and not scored.baseline.is_points:
        if scored.paired is not scored:
            sides["Model, on the baseline's cases"] = scored.paired, 0
        sides["Baseline"] = scored.paired, "baseline"
    columns = {"Measure": [*SHARES.values(), "Net benefit"]}
    for title, (own, row) in sides.items():
        scores = at_threshold(own, row, scored.threshold)
        shares = [Estimate.of(scores, name).shown(".1%") for name in SHARES]
        columns[title] = [*shares, Estimate.of(scores, "net_benefit").shown("z.3f")]
    return pd.DataFrame(columns)


def in_words(scored: ScoredModels, row: int | str, threshold: float) -> str:
    """The counts are rounded so that they add up."""
    scores = at_threshold(scored, row, threshold)
    event_rate = scored.observations.counts[1].sum() / scored.n_cases
    n_events = round(_PATIENTS * event_rate)
    n_found = round(n_events * np.nan_to_num(scores["sensitivity"]))
    n_false = round((_PATIENTS - n_events) * np.nan_to_num(1 - scores["specificity"]))
    whose = "baseline" if row == "baseline" else "model"
    return (
        f"Of {_PATIENTS:,} patients, {n_events} have the event. From a risk of {100 * threshold:.4g}%, the {whose} "
        f"flags {n_found + n_false:,}: {n_found} with the event and {n_false} without. It misses {n_events - n_found}."
    )
