"""What a trade does: each group's measures under a chosen model, beside the MLE's."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from paretolr._display import formatted
from paretolr._errors import InputError, check_number, silenced, warn
from paretolr.data.new_tables import observations_for
from paretolr.data.observations import Observations
from paretolr.fronts.record import FrontRecord
from paretolr.models.prediction import log_odds, was_fitted_on
from paretolr.models.record import ModelRecord
from paretolr.objectives.cases import Cases
from paretolr.objectives.catalogue import Recipe
from paretolr.objectives.gaps import Gap, cutoff_of, default_threshold
from paretolr.objectives.own import checked_columns

ALL = "(all)"  # as a group
MOST_SHOWN = 30  # groups


def grouping(recipes: Sequence[Recipe], class_counts: np.ndarray) -> Gap:
    """The columns and the threshold of the last objectives that have any. Without a threshold, the event rate."""
    columns: tuple[str, ...] = ()
    threshold = default_threshold(class_counts[1] / class_counts.sum())
    for recipe in recipes:
        columns = recipe.columns or columns
        if recipe.kind and recipe.made().role == "decision":
            (threshold,) = recipe.settings
    return Gap(columns, threshold)


def grouping_of(front: FrontRecord) -> Gap:
    assert front.mle.training is not None
    return grouping(front.recipes, front.mle.training.class_counts)


def can_show(groups: Gap, observations: Observations) -> bool:
    """Whether there is a short table. A user's objective may read a measurement, and a test table may lack a column."""
    if not (groups.columns and observations.is_binary):
        return False
    try:
        labels = Cases.of(observations).groups(groups.columns)
    except InputError:
        return False
    return 1 < len(labels.remove_unused_categories().categories) <= MOST_SHOWN


def trade_on(front: FrontRecord, chosen: ModelRecord, data: Any, by: Any, threshold: float | None) -> pd.DataFrame:
    """The table of `Front.trade`."""
    if len(front.mle.schema.outcome.classes) > 2:
        raise InputError("Shares flagged need an outcome with two classes.")
    usual = grouping_of(front)
    threshold = usual.threshold if threshold is None else check_number("threshold", threshold, 0, 1)
    groups = Gap(checked_columns(by) or usual.columns, threshold)
    if not groups.columns:
        raise InputError("No objective of this front reads a column, so name the groups' column with by=.")
    observations = observations_for(front.mle.schema, data)
    with silenced():
        own = observations_for(chosen.schema, data)
    if not own.has_same_cases(observations):
        raise InputError("The chosen model must have the MLE's outcome and be able to score the same rows.")
    cases = Cases.of(observations)
    warn(*groups.notes(cases))
    eta = {"MLE": log_odds(front.mle, observations.X)[0], "chosen": log_odds(chosen, own.X)[0]}
    table = trade_table(eta, cases, groups)
    table.attrs["rows"] = "Training" if was_fitted_on(front.mle, observations) else "Test"
    return table


def trade_table(eta: Mapping[str, np.ndarray], cases: Cases, groups: Gap) -> pd.DataFrame:
    """From each model's log odds, by its name. Rows whose group is blank count among all cases alone."""
    assert groups.threshold is not None
    labels = cases.groups(groups.columns).remove_unused_categories()
    y, weights = cases.observations.y, cases.observations.weights

    def totals(values: np.ndarray) -> np.ndarray:
        by_group = np.bincount(labels.codes.astype(int) + 1, weights * values)
        return np.append(by_group[1:], by_group.sum())

    n_cases, n_events = totals(np.ones(len(y))), totals(y)
    odds = groups.threshold / (1 - groups.threshold)
    tables = []
    for name, own in eta.items():
        is_flagged = own[cases.places] >= cutoff_of(groups.threshold)
        n_flagged, n_found = totals(is_flagged), totals(is_flagged * y)
        columns = {
            "group": [*labels.categories, ALL],
            "model": name,
            "cases": n_cases,
            "events": n_events,
            "flagged": n_flagged / n_cases,
            "sensitivity": n_found / np.where(n_events > 0, n_events, np.nan),
            "event_rate": n_events / n_cases,
            "mean_risk": totals(expit(own[cases.places])) / n_cases,
            "net_benefit": (n_found - odds * (n_flagged - n_found)) / n_cases,
        }
        tables.append(pd.DataFrame(columns))
    table = pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
    table.attrs.update(by=", ".join(groups.columns), threshold=groups.threshold)
    return table


def shown_trade(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """As text, under its caption."""
    caption = "{rows} rows by {by}, flagged from a risk of {threshold:g}".format(**table.attrs)
    return {caption: formatted(table, {"cases": ",.6g", "events": ",.6g"}, ".3f")}
