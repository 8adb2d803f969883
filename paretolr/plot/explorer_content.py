"""What the explorer's page shows of a front, as plain data from which no case can be read off."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import expit

from paretolr._errors import InputError
from paretolr.data.design.distribution import Distribution
from paretolr.data.new_tables import observations_for
from paretolr.data.observations import Observations
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.indicators import fitness_and_corner
from paretolr.fronts.record import FrontRecord
from paretolr.fronts.selection import landmarks, rows_at
from paretolr.fronts.thinning import best_subset
from paretolr.fronts.trade import can_show, grouping_of, trade_table
from paretolr.models.bands import bands_table, shown_bands
from paretolr.models.model import Model
from paretolr.models.prediction import log_odds, was_fitted_on
from paretolr.models.record import ModelRecord
from paretolr.objectives.cases import Cases
from paretolr.plot.arguments import is_mended, row_of
from paretolr.plot.fronts import is_slope
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.validating.validation import Validation, cross_validation_of

FPR_GRID = np.linspace(0, 1, 101) ** 2  # denser where ROC curves are steep
_MOST_MODELS = 250  # so that the page stays small and quick
_MOST_CURVE_ROWS = 20_000  # of each class; more would not change a curve visibly
_CURVE_POINTS = 20
_LEAST_SHOWN_GROUP = 5  # cases. The measures of fewer would tell of single ones.
_NOTABLE_MOVE = 0.05  # in a case's risk; the page says how many move by more than five points


def front_content(front: Front, data: Any, validation: Validation | None, chosen: Model | int | None) -> dict[str, Any]:
    """One front's models and its MLE. The keys are those that page/explorer.js reads."""
    record = front_record(front)
    opening_row, standing = _opening(front, validation, chosen)
    rows = _shown_rows(front, opening_row)

    # The MLE comes first in both lists.
    models = [record.mle]
    entries = [_model_entry(record.mle, record.mle_scores)]
    for row in rows:
        model = record.model(row)
        scores = {name: values[row] for name, values in record.scores.items()}
        models.append(model)
        entries.append(_model_entry(model, scores))

    which_rows = None
    is_sampled = False
    observations = _observations_for_curves(record, data, validation)
    if observations is not None:
        which_rows = "training" if was_fitted_on(record.mle, observations) else "test"
        X, counts = _sample_by_class(observations)
        is_sampled = len(X) < len(observations)
        mle_risks = expit(X @ record.mle.coef)
        for entry, model in zip(entries, models, strict=True):
            eta = X @ model.coef
            entry["risks"] = _risks_entry(Risks(eta, counts))
            entry["moves"] = _moves_entry(np.abs(expit(eta) - mle_risks), counts.sum(axis=0))
    groups = None
    if observations is not None and record.reads_columns:
        groups = _add_groups(entries, models, record, observations)
    for entry, row in zip(entries[1:], rows, strict=True):
        entry["row"] = row
        if record.is_of_sizes:
            entry |= _small_model_entry(record.alone(record.model(row)))

    return {
        **_terms_content(front),
        "size": len(front),
        "validated": validation is not None,
        "sampled": is_sampled,
        "rows": which_rows,
        "groups": groups,
        "opening": int(np.searchsorted(rows, opening_row)),
        "standing": standing,
        "mle": entries[0],
        "models": entries[1:],
    }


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


def _terms_content(front: Front) -> dict[str, Any]:
    """What the models' coefficients are set beside, and how they are put in order."""
    record = front_record(front)
    names = record.mle.schema.names
    if record.is_of_sizes:
        return {"terms": names, "units": np.zeros(len(names)), "separated": [], "base": "Full model"}
    solution = record.mle.solution
    assert solution is not None
    # The page ranks coefficients by their change for one standard deviation of the term. An intercept has none.
    deviations = np.resize(solution.scale, len(names))
    return {
        "terms": names,
        "units": np.where(is_slope(record.mle), deviations, 0.0),
        "separated": solution.diverging,
        "base": "Mended fit" if is_mended(front) else "MLE",
    }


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


def _opening(front: Front, validation: Validation | None, chosen: Model | int | None) -> tuple[int, str]:
    """The row on which the page opens, and what that model is."""
    if chosen is not None:
        row = row_of(chosen, front)
        if row is None:
            row = front.locate("mle")
        has_held_out_scores = isinstance(chosen, Model) and chosen.held_out is not None
        if validation is None and not has_held_out_scores:
            return row, "The chosen model. It is unvalidated."
        return row, "The chosen model."
    if validation is None:
        return front.locate("knee"), "An unvalidated knee: it was chosen on the training rows."
    if validation.improves:
        (row,) = rows_at(front_record(front), [validation.position])
        return row, "The model whose gain survives validation."
    return front.locate("mle"), "The best-fitting model. The gain of the others is not shown to survive."


def _shown_rows(front: Front, opening_row: int) -> np.ndarray:
    """In rising order: the models that hold most hypervolume, the ends, the knee, and the one to open on."""
    fitness, corner = fitness_and_corner(front, None, None)
    thinned = best_subset(fitness, _MOST_MODELS, corner)
    landmark_rows = landmarks(front_record(front)).values()
    return np.union1d(thinned, [opening_row, *landmark_rows])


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


def _model_entry(model: ModelRecord, scores: Mapping[str, float]) -> dict[str, Any]:
    return {"coef": model.coef, "scores": scores, "caution": model.caution}


def _small_model_entry(model: ModelRecord) -> dict[str, Any]:
    entry: dict[str, Any] = {"columns": model.schema.design.used_columns}
    if model.is_card:
        entry["card"] = shown_bands(bands_table(model)).to_numpy().tolist()
    return entry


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
