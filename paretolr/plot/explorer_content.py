"""What the explorer's page shows of a front, as plain data from which no case can be read off."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import expit

from paretolr._errors import InputError
from paretolr.data.checks.leaks import find_leaks
from paretolr.data.design.distribution import Distribution
from paretolr.data.new_tables import observations_for
from paretolr.data.observations import Observations
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.indicators import fitness_and_corner
from paretolr.fronts.record import FrontRecord
from paretolr.fronts.selection import rows_at
from paretolr.fronts.thinning import best_subset
from paretolr.fronts.trade import can_show, grouping_of, trade_table
from paretolr.models.bands import bands_table, possible_risks
from paretolr.models.card import gap_rule
from paretolr.models.model import Model, model_record
from paretolr.models.prediction import log_odds, was_fitted_on
from paretolr.models.record import ModelRecord
from paretolr.objectives.cases import Cases
from paretolr.objectives.catalogue import in_prose
from paretolr.plot.arguments import mle_name, row_of
from paretolr.plot.explorer_files import model_files
from paretolr.plot.pareto_sets import term_scales
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.validating.validation import Validation, cross_validation_of

FPR_GRID = np.linspace(0, 1, 101) ** 2  # denser where ROC curves are steep
_MOST_MODELS = 250  # so that the page stays small and quick
_MOST_CURVE_ROWS = 20_000  # of each class; more would not change a curve visibly
_CURVE_POINTS = 20
_LEAST_SHOWN_GROUP = 5  # cases. The measures of fewer would tell of single ones.
_NOTABLE_MOVE = 0.05  # in a case's risk; the page says how many move by more than five points


def front_content(front: Front, data: Any, validation: Validation | None, chosen: Model | int | None) -> dict[str, Any]:
    """One front's models and its MLE. The keys are those that the scripts in page/ read."""
    record = front_record(front)
    roles = _roles(front, validation, chosen)
    opening_role, standing = _opening(validation, chosen)
    fitness, corner = fitness_and_corner(front, None, None)
    named_rows = [row for row in roles.values() if row is not None]
    rows = sorted({*best_subset(fitness, _MOST_MODELS, corner), *named_rows})

    # The MLE comes first in both lists.
    models = [record.mle, *map(record.model, rows)]
    entries = [_model_entry(record, model, row, roles) for model, row in zip(models, [None, *rows], strict=True)]
    observations = _observations_for_curves(record, data, validation)
    is_training = observations is not None and was_fitted_on(record.mle, observations)
    if observations is not None and data is not None and is_training:  # a validation's rows are without their cells
        models = _noting_leaks(entries, models, record, observations)
    shared_file, changes = model_files(record, models)
    for entry, own in zip(entries, changes, strict=True):
        entry["file"] = own
    content = {
        **_terms_content(record),
        "base": mle_name(front),
        "size": len(front),
        "validated": validation is not None,
        "sampled": False,
        "rows": None,
        "opening": roles[opening_role],
        "standing": standing,
        "file": shared_file,
        "mle": entries[0],
        "models": entries[1:],
    }
    if observations is None:
        return content

    X, counts = _sample_by_class(observations)
    content["rows"] = "training" if is_training else "test"
    content["sampled"] = len(X) < len(observations)
    mle_risks = expit(X @ record.mle.coef)
    for entry, model in zip(entries, models, strict=True):
        eta = X @ model.coef
        entry["risks"] = _risks_entry(Risks(eta, counts))
        entry["moves"] = _moves_entry(np.abs(expit(eta) - mle_risks), counts.sum(axis=0))
    if record.reads_columns:
        content["groups"] = _add_groups(entries, models, record, observations)
    return content


def _noting_leaks(
    entries: list[dict[str, Any]], models: list[ModelRecord], front: FrontRecord, observations: Observations
) -> list[ModelRecord]:
    """Whoever has only the page must learn that a model reads a column which gives the outcome away."""
    leaks = list(find_leaks(observations))
    noted = []
    for entry, model in zip(entries, models, strict=True):
        messages = [leak.message for leak in leaks if leak.column in front.alone(model).schema.design.used_columns]
        if messages:
            entry["caution"] = " ".join(filter(None, [*messages, model.caution]))
        noted.append(dataclasses.replace(model, notes=(*model.notes, *messages)))
    return noted


def _add_groups(
    entries: list[dict[str, Any]], models: list[ModelRecord], front: FrontRecord, observations: Observations
) -> dict[str, Any] | None:
    """Give each model's entry its measures in each group. Returns what the page says of the groups."""
    groups = grouping_of(front)
    if not can_show(groups, observations):
        return None
    cases = Cases.of(observations)
    tables = [trade_table({"model": log_odds(model, observations.X)[0]}, cases, groups) for model in models]
    first = tables[0]  # all have the same groups
    shown = np.flatnonzero(first["cases"] >= _LEAST_SHOWN_GROUP * min(observations.weights.mean(), 1))
    n_hidden = len(first) - len(shown)
    if n_hidden:
        shown = shown[:-1]  # the row of all cases would give a hidden group away
    for entry, table in zip(entries, tables, strict=True):
        measures = table.loc[shown, ["flagged", "sensitivity", "mean_risk", "net_benefit"]]
        entry["groups"] = measures.round(3).to_numpy(float)
    facts = first.loc[shown, ["group", "cases", "event_rate"]].round(3).to_numpy().tolist()
    return first.attrs | {"facts": facts, "hidden": n_hidden}


def _terms_content(front: FrontRecord) -> dict[str, Any]:
    """The page ranks coefficients by their change for one standard deviation of the term. An intercept has none."""
    names = front.mle.schema.names
    if front.is_of_sizes:
        return {"terms": names, "units": np.zeros(len(names)), "separated": []}
    deviations, is_slope, diverges = term_scales(front.mle)
    return {"terms": names, "units": deviations * is_slope, "separated": np.array(names)[diverges].tolist()}


def held_out_content(validation: Validation) -> dict[str, Any]:
    """Each position's scores, with its curves if the folds have them."""
    cv = cross_validation_of(validation)
    rows = [_none_unless_finite(row) for row in validation.to_frame().to_dict("records")]
    # There is no ICI with more than two classes, or from folds that were saved without their models.
    if rows[0]["ici"] is not None:
        for row in rows:
            risks = cv.risks(cv.at(row["position"]))
            row["risks"] = _curves(risks) | {"brier": row["brier"], "slope": row["slope"], "ici": row["ici"]}
    return {"verdict": validation.verdict, "rows": rows}


def _roles(front: Front, validation: Validation | None, chosen: Model | int | None) -> dict[str, int | None]:
    """The row of each model that the page names and marks. An MLE that is off the front has None."""
    record = front_record(front)
    roles = {"mle": row_of(front.mle, front)}
    is_like_mle = np.isclose(record.coef, record.mle.coef, rtol=1e-4, atol=0).all(axis=1)
    if record.is_of_sizes and is_like_mle.any():  # the subset of all the columns, which was fitted apart
        roles["mle"] = int(is_like_mle.argmax())
    if chosen is not None:
        row = row_of(chosen, front)
        roles["chosen"] = roles["mle"] if row is None else row
    if validation is not None and validation.improves:
        (roles["validated"],) = rows_at(record, [validation.position])
    roles["knee"] = front.locate("knee")
    for name, is_maximized in zip(record.objectives, record.maximize, strict=True):
        row = front.locate(name)
        if row != roles["mle"] or not name.endswith("logl"):  # "best fit" would be the MLE's second name
            roles[f"{'best' if is_maximized else 'least'} {in_prose(name)}"] = row
    return roles


def _opening(validation: Validation | None, chosen: Model | int | None) -> tuple[str, str]:
    """The role of the model on which the page opens, and what the page says of it."""
    if chosen is not None:
        record = model_record(chosen) if isinstance(chosen, Model) else None
        if record and record.held_out and record.is_selected:  # the page's own scores are only those of training
            return "chosen", f"The chosen model. {record.held_out.verdict}".strip()
        if validation is None and not (record and record.held_out):
            return "chosen", "The chosen model. It is unvalidated."
        return "chosen", "The chosen model."
    if validation is None:
        return "knee", "An unvalidated knee: it was chosen on the training rows."
    if validation.improves:
        return "validated", "The model whose gain survives validation."
    return "mle", "The gain of the other models is not shown to survive."


def _observations_for_curves(front: FrontRecord, data: Any, validation: Validation | None) -> Observations | None:
    """The user's table, or else the validation's. Curves need an outcome with two classes."""
    if len(front.mle.schema.outcome.classes) > 2:
        return None
    if data is not None:
        return observations_for(front.mle.schema, data)
    if validation is not None:
        return cross_validation_of(validation).splits.observations
    return None


def _sample_by_class(observations: Observations) -> tuple[np.ndarray, np.ndarray]:
    """The terms and counts of a sample of each class's rows, so that rare events are all kept."""
    rng = np.random.default_rng(0)
    rows_by_class = []
    for outcome in (0, 1):
        members = np.flatnonzero(observations.y == outcome)
        if not len(members):
            raise InputError("The curves need a table with both classes.")
        rows_by_class.append(rng.permutation(members)[:_MOST_CURVE_ROWS])
    rows = np.concatenate(rows_by_class)
    # Each class is weighted back up to its full size, so that the event rate is the table's.
    counts = observations.counts[:, rows]
    counts *= (observations.counts.sum(axis=1) / counts.sum(axis=1))[:, None]
    return observations.X[rows], counts


def _model_entry(
    front: FrontRecord, model: ModelRecord, row: int | None, roles: Mapping[str, int | None]
) -> dict[str, Any]:
    scores = front.mle_scores if row is None else {name: values[row] for name, values in front.scores.items()}
    entry: dict[str, Any] = {"row": row, "coef": model.coef, "scores": scores, "caution": model.caution}
    entry["roles"] = [role for role, own in roles.items() if own == row]
    if front.is_of_sizes:
        model = front.alone(model)
        entry["columns"] = model.schema.design.used_columns
    if model.is_card:
        entry["card"] = _card_entry(model)
    return entry


def _card_entry(card: ModelRecord) -> dict[str, Any]:
    bands = bands_table(card)
    return {
        "bands": bands.to_dict("records"),
        "risks": possible_risks(card, bands).to_dict("records"),
        "gaps": gap_rule(card),
        "fills": bool(card.schema.design.fills),
    }


def _risks_entry(risks: Risks) -> dict[str, Any]:
    """A model's curves, and its measures of calibration."""
    (_, slope), _ = risks.line()
    scores = {"brier": risks.brier(), "slope": slope, "ici": risks.ici()}
    return _curves(risks) | _none_unless_finite(scores)


def _moves_entry(moves: np.ndarray, weights: np.ndarray) -> dict[str, float]:
    """How far the cases' risks lie from the MLE's: the median, the 95th percentile, and the share that move notably."""
    distribution = Distribution(moves, weights)
    median, most = distribution.quantile([0.5, 0.95]).round(4)
    is_notable = distribution.values > _NOTABLE_MOVE
    notable_share = distribution.weights[is_notable].sum() / distribution.weights.sum()
    return {"median": median, "most": most, "notable": notable_share}


def _curves(risks: Risks) -> dict[str, Any]:
    """The calibration and ROC curves. Both are on grids, so that no case's own risk shows."""
    fpr, tpr = risks.roc()
    calibration = risks.calibration_curve(0, _CURVE_POINTS)
    return {
        "predicted": calibration["predicted"].to_numpy().round(5),
        "observed": calibration["observed"].to_numpy().round(5),
        "tpr": np.interp(FPR_GRID, fpr, tpr).round(3),
    }


def _none_unless_finite(numbers: Mapping[str, float]) -> dict[str, Any]:
    """JSON has no NaN or infinity."""
    return {name: value if np.isfinite(value) else None for name, value in numbers.items()}
