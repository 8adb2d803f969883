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
from paretolr.models.model import Model
from paretolr.models.record import ModelRecord
from paretolr.objectives import measures
from paretolr.plot.arguments import is_mended, row_of
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.validating.validation import Validation, cross_validation_of

FPR_GRID = np.linspace(0, 1, 101) ** 2  # denser where ROC curves are steep
_MAX_MODELS = 250
_MAX_CURVE_ROWS = 20_000  # of each class
_CURVE_POINTS = 20
_NOTABLE_MOVE = 0.05


def series_of(front: Front, data: Any, validation: Validation | None, chosen: Model | int | None) -> dict[str, Any]:
    record = front_record(front)
    solution = record.mle.solution
    assert solution is not None
    opening, standing = _opening(front, validation, chosen)
    fitness, corner = fitness_and_corner(front, None, None)
    rows = np.union1d(best_subset(fitness, _MAX_MODELS, corner), [opening, *landmarks(record).values()])
    records = [record.mle, *(record.model(row) for row in rows)]
    scores = [record.mle_scores, *({name: values[row] for name, values in record.scores.items()} for row in rows)]
    observations = _observations(record, data, validation)
    on_rows, sampled = _on_rows(observations, records) if observations else ([{}] * len(records), False)
    mle, *models = (
        {"coef": one.coef, "scores": own, "caution": one.caution} | found
        for one, own, found in zip(records, scores, on_rows, strict=True)
    )
    is_slope = [bool(term.parts) for term in record.mle.schema.design.terms]
    return {
        "terms": record.mle.schema.names,
        "units": np.resize(solution.scale * is_slope, len(record.mle.coef)),  # a term's standard deviation
        "separated": solution.diverging,
        "size": len(front),
        "validated": validation is not None,
        "base": "Mended fit" if is_mended(front) else "MLE",
        "sampled": sampled,
        "rows": observations and ("training" if observations.fingerprint == front.provenance.fingerprint else "test"),
        "opening": int(np.searchsorted(rows, opening)),
        "standing": standing,
        "mle": mle,
        "models": [model | {"row": row} for model, row in zip(models, rows, strict=True)],
    }


def held_out_content(validation: Validation) -> dict[str, Any]:
    """Each position's scores, with its curves if the folds have them."""
    cv = cross_validation_of(validation)
    rows = [_finite(row) for row in validation.to_frame().to_dict("records")]
    if rows[0]["ici"] is not None:
        for row in rows:
            risks = cv.risks(cv.predictions(row["position"]))
            row["risks"] = _curves(risks) | {name: row[name] for name in ("brier", "slope", "ici")}
    return {"verdict": validation.verdict, "rows": rows}


def _observations(front: FrontRecord, data: Any, validation: Validation | None) -> Observations | None:
    if len(front.mle.schema.outcome.classes) > 2:
        return None
    if data is not None:
        return observations_for(front.mle.schema, data)
    return cross_validation_of(validation).splits.observations if validation else None


def _opening(front: Front, validation: Validation | None, chosen: Model | int | None) -> tuple[int, str]:
    """The row on which the page opens, and what that model is."""
    if chosen is not None:
        row = row_of(chosen, front)
        return front.locate("mle") if row is None else row, "The chosen model." + " It is unvalidated." * (
            not validation
        )
    if validation and validation.improves:
        return rows_at(front_record(front), [validation.position])[0], "The model whose gain survives validation."
    if validation:
        return front.locate("mle"), "The best-fitting model. The gain of the others is not shown to survive."
    return front.locate("knee"), "An unvalidated knee: it was chosen on the training rows."


def _on_rows(observations: Observations, models: list[ModelRecord]) -> tuple[list[dict[str, Any]], bool]:
    """Each model's calibration, and how far its risks lie from the first's; and whether the rows were sampled."""
    rng = np.random.default_rng(0)
    members = [np.flatnonzero(observations.y == k) for k in (0, 1)]
    if not all(map(len, members)):
        raise InputError("The curves need a table with both classes.")
    rows = np.concatenate([rng.permutation(member)[:_MAX_CURVE_ROWS] for member in members])
    X = observations.X[rows]
    counts = observations.counts[:, rows]
    counts *= (observations.counts.sum(axis=1) / counts.sum(axis=1))[:, None]
    first = expit(X @ models[0].coef)
    found = []
    for model in models:
        scores = X @ model.coef
        risks = Risks(scores, counts)
        stats = _finite({"brier": risks.brier(), "slope": risks.line()[0][1], "ici": risks.ici()})
        moves = Distribution(np.abs(expit(scores) - first), counts.sum(axis=0))
        median, most = moves.quantile([0.5, 0.95]).round(4)
        notable = moves.weights[moves.values > _NOTABLE_MOVE].sum() / moves.weights.sum()
        found.append({"risks": _curves(risks) | stats, "moves": {"median": median, "most": most, "notable": notable}})
    return found, len(rows) < len(observations)


def _curves(risks: Risks) -> dict[str, Any]:
    (fpr,), (tpr,) = measures.roc(risks.scores[None], risks.counts)
    curve = risks.calibration_curve(0, _CURVE_POINTS)
    points = {name: curve[name].to_numpy().round(5) for name in ("predicted", "observed")}
    return points | {"tpr": np.interp(FPR_GRID, fpr, tpr).round(3)}


def _finite(numbers: Mapping[str, float]) -> dict[str, Any]:
    return {name: value if np.isfinite(value) else None for name, value in numbers.items()}
