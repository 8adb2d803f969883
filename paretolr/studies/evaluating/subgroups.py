"""How a model serves each subgroup, such as women and men. Unlike groups, subgroups change no other interval."""

import itertools
import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from paretolr._errors import InputError, counted, listed, warn
from paretolr.data.checks.concerns import Concern
from paretolr.data.observations import Observations, groups_of
from paretolr.objectives.cases import Cases, columns_in
from paretolr.objectives.checks import notes_on_spelling
from paretolr.objectives.gaps import default_threshold
from paretolr.studies.evaluating.clusters import MOST_CENTRES
from paretolr.studies.evaluating.contest import is_clear_loss
from paretolr.studies.evaluating.decisions import at_threshold, net_benefit_gain
from paretolr.studies.evaluating.failures import LEAST_CASES, calibration_faults, level_for_centres
from paretolr.studies.evaluating.scored_models import ScoredModels, Subgroups
from paretolr.studies.statistics import Estimate

BLANK = "(blank)"  # as a subgroup
_DIFFERENCE_LEVEL = 0.05  # the chance of finding a gap where all subgroups are alike


def checked_subgroups(observations: Observations, by: Any) -> Subgroups:
    """From a column's name, a list of names, or a value for each row."""
    names = [by] if isinstance(by, str) else by
    lengths_of_values = (0, len(observations), len(observations.table.frame))
    if isinstance(names, list | tuple) and len(names) not in lengths_of_values:
        columns = list(map(str, names))
        name = " and ".join(columns)
        labels = Cases.of(observations).groups(columns)
        warn(*notes_on_spelling(observations, columns_in(observations.table, columns)))
    else:
        name = "subgroup"
        labels = groups_of(observations, by, "by")
    if n_blank := len(np.unique(observations.rows[labels.isna()])):
        warn(f"{name!r} is blank in {counted(n_blank, 'row')}. Those make the subgroup {BLANK}.")
        labels = labels.set_categories(list(dict.fromkeys([*labels.categories, BLANK]))).fillna(BLANK)
    labels = labels.remove_unused_categories()
    if len(labels.categories) > MOST_CENTRES:
        raise InputError(f"{name!r} has {len(labels.categories):,} values, too many for by=. Cut it into a few bands.")
    n_classes = pd.Series(observations.y).groupby(labels, observed=True).nunique()
    if lacking := list(n_classes.index[n_classes < 2]):
        warn(f"By {name}, {listed(lacking)} has no events, or only events. So there is no AUC or calibration slope.")
    return Subgroups(labels, name)


def threshold_of(scored: ScoredModels) -> float:
    return scored.threshold or default_threshold(scored.observations.counts[1].sum() / scored.n_cases)


def by_group(scored: ScoredModels, rows: list[int | str]) -> pd.DataFrame:
    """Of each subgroup, or without any of each group."""
    labels = scored.groups if scored.subgroups is None else scored.subgroups.labels
    if labels is None:
        raise InputError("Name the groups first: plr.evaluate(model, test, by=...), or groups= for centres.")
    if not rows:
        raise InputError("rows must name at least one model.")
    is_judged = scored.subgroups is not None and scored.observations.is_binary
    found = {row: faults(scored, row) for row in rows} if is_judged else {}
    lines = []
    for group, part in scored.parts(labels):
        sizes = {"cases": part.n_cases}
        if part.observations.is_binary:
            sizes["events"] = part.observations.counts[1].sum()
        for row in rows:
            line = {"group": group, "row": row, **sizes, **part.scores(row)}
            if (is_judged or scored.threshold) and part.rows_for(row).n_cases:
                threshold = threshold_of(scored)
                line |= {"threshold": threshold} | at_threshold(part.rows_for(row), row, threshold)
            if is_judged:
                line["finding"] = _finding(found[row].get(group))
            lines.append(line)
    # A group of one class lacks some scores, so the fullest line sets the order of the columns.
    return pd.DataFrame(lines, columns=list(dict.fromkeys([*max(lines, key=len), *itertools.chain(*lines)])))


def _finding(own_faults: list[str] | None) -> str:
    if own_faults is None:
        return "too small to tell"
    return "served badly" if own_faults else "no fault found"


def shown_subgroups(scored: ScoredModels) -> pd.DataFrame:
    """The first model's main scores, as text."""
    titles = {"auc": "AUC", "observed_to_expected": "Observed / predicted", "slope": "Calibration slope"}
    if scored.threshold:
        titles["sensitivity"] = "Sensitivity"
    titles["net_benefit"] = "Net benefit"
    lines = []
    for row in by_group(scored, [0]).to_dict("records"):
        sizes = {"Subgroup": str(row["group"]), "Cases": f"{row['cases']:,.10g}", "Events": f"{row['events']:,.10g}"}
        scores = {title: Estimate.of(row, name).shown("z.2f") for name, title in titles.items()}
        lines.append(sizes | scores | {"Finding": row["finding"]})
    return pd.DataFrame(lines)


def faults(scored: ScoredModels, row: int | str = 0) -> dict[Any, list[str]]:
    """For each subgroup that is large enough to tell, what is both large and beyond chance, in words."""
    assert scored.subgroups is not None
    labels = scored.subgroups.labels
    strict = scored.at_level(level_for_centres(len(labels.categories)))
    found = {}
    for group, whole in strict.parts(labels):
        part = whole.rows_for(row).in_these_centres()
        (eta,) = part.log_odds(row)
        totals = part.observations.counts.sum(axis=1)
        # No events where many were predicted is a finding too.
        if max(totals.min(), (expit([-eta, eta]) @ part.observations.weights).min()) < LEAST_CASES:
            continue
        scores = part.scores(row)
        found[group] = [f"its risks are {fault}" for fault in calibration_faults(scores)]
        is_worse = any(is_clear_loss(Estimate.of(scores, gain)) for gain in ("gain", "log_loss_gain"))
        if is_worse and scored.baseline and totals.min() >= LEAST_CASES:
            found[group].append(f"it is clearly worse than {scored.baseline.name}")
        for policy, log_odds in (("all", np.inf), ("none", -np.inf)):
            if scored.threshold and net_benefit_gain(part, eta, np.array(log_odds), scored.threshold).upper < 0:
                found[group].append(f"acting on it does clearly worse than treating {policy}")
    return found


def subgroup_concerns(scored: ScoredModels) -> list[Concern]:
    if scored.subgroups is None or not scored.observations.is_binary:
        return []
    concerns = []
    for group, own in faults(scored).items():
        if own:
            message = (
                f"The model serves {group!r}, by {scored.subgroups.name}, badly: {', and '.join(own)}. "
                "That allows for the number of subgroups. Do not rely on it there until that is put right."
            )
            concerns.append(Concern("subgroup", scored.subgroups.name, message))
    return concerns


def about_subgroups(scored: ScoredModels) -> str:
    """What no concern says."""
    assert scored.subgroups is not None
    found = faults(scored)
    sentences = []
    if sound := [group for group, own in found.items() if not own]:
        sentences.append(f"By {scored.subgroups.name}, no clear fault was found in {listed(sound, MOST_CENTRES)}.")
    if small := [group for group in scored.subgroups.labels.categories if group not in found]:
        sentences.append(f"Too small to tell, with under {LEAST_CASES} of a class: {listed(small, MOST_CENTRES)}.")
    return " ".join(sentences)


def clear_gap(scored: ScoredModels) -> str | None:
    """The share in which two subgroups clearly differ at the threshold: "sensitivity" if so, or else "flagged"."""
    assert scored.threshold is not None and scored.subgroups is not None
    judged = [group for group in faults(scored) if group != BLANK]
    measures = ("sensitivity", "flagged")
    n_tests = len(measures) * max(math.comb(len(judged), 2), 1)
    parts = scored.at_level(1 - _DIFFERENCE_LEVEL / n_tests).parts(scored.subgroups.labels)
    scores = [at_threshold(part, 0, scored.threshold) for group, part in parts if group in judged]
    for measure in measures:
        for high, low in itertools.permutations([Estimate.of(own, measure) for own in scores], 2):
            if high.mean - low.mean > math.hypot(high.mean - high.lower, low.upper - low.mean):  # Newcombe 1998
                return measure
    return None
