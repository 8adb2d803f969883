"""Refitting a model's risks while keeping its ranking."""

import dataclasses
from typing import Literal

import numpy as np
from scipy.special import xlogy

from paretolr._errors import InputError, counted
from paretolr.data.design.design import Term, distinct_names
from paretolr.data.observations import Observations
from paretolr.models.calibrating.caution import with_caution
from paretolr.models.calibrating.monotone import rising_curve
from paretolr.models.fitting.maximum import maximize_or_penalize
from paretolr.models.prediction import linear_predictors, log_odds, scores_on
from paretolr.models.record import ModelRecord, Recalibration, Training
from paretolr.objectives import measures
from paretolr.objectives.sample import are_fractional

RecalibrationMethod = Literal["monotone", "slope", "intercept"]


def recalibrated(
    record: ModelRecord, observations: Observations, method: RecalibrationMethod = "monotone"
) -> ModelRecord:
    """The model, refitted on cases that are under its own design."""
    if not observations.counts.sum(axis=1).all():
        raise InputError("Recalibration needs cases of every class.")
    where = f"on {counted(observations.weights.sum(), 'case')} of {observations.table.source}"
    new = (
        _with_curve(record, observations, where)
        if method == "monotone"
        else _with_line(record, observations, where, method)
    )
    X = observations.X if new.schema is record.schema else np.column_stack([np.ones(len(observations)), observations.X])
    logl, auc = scores_on(observations, log_odds(new, X))
    totals = np.bincount(observations.y, observations.weights)
    null = float(xlogy(totals, totals / totals.sum()).sum())
    training = Training(logl, auc, null, totals, are_fractional(observations.weights))
    provenance = dataclasses.replace(record.provenance, method=f"{record.provenance.method}, recalibrated")
    new = dataclasses.replace(new, provenance=provenance, training=training, solution=None, caution=None, held_out=None)
    if record.caution and method != "monotone":  # a line may not be enough, so the caution is judged anew
        best = maximize_or_penalize(observations.without_redundant_terms(), 0).ascent.end.logl
        return with_caution(new, best)
    return new


def _with_curve(record: ModelRecord, observations: Observations, where: str) -> ModelRecord:
    if not observations.is_binary:
        raise InputError("A monotone recalibration needs two classes. With more, use method='slope' or 'intercept'.")
    scores, counts = measures.merged_ties(linear_predictors(observations.X, record.blocks)[0], observations.counts)
    if len(scores) < 2:
        raise InputError("The model gives all these rows one score, so only method='intercept' applies.")
    curve = Recalibration(f"by a monotone curve, {where}", *rising_curve(scores, counts))
    return dataclasses.replace(record, recalibration=curve)


def _with_line(record: ModelRecord, observations: Observations, where: str, method: RecalibrationMethod) -> ModelRecord:
    shifts, slope = _best_line(log_odds(record, observations.X), observations.counts, method == "slope")
    earlier = record.recalibration
    line = f"log odds = {' or '.join(f'{shift:.4g}' for shift in shifts)} + {slope:.4g} × the earlier ones, {where}"
    description = f"{earlier.description}; then {line}" if earlier else line
    if earlier and record.has_curve:
        curve = Recalibration(description, earlier.scores, shifts[0] + slope * earlier.log_odds)
        return dataclasses.replace(record, recalibration=curve)
    schema = record.schema
    blocks = slope * record.blocks
    if not schema.design.has_intercept:
        name = distinct_names([*schema.design.names, "Intercept"])[-1]
        schema = dataclasses.replace(
            schema, design=dataclasses.replace(schema.design, terms=(Term(name), *schema.design.terms))
        )
        blocks = np.pad(blocks, ((0, 0), (1, 0)))
    blocks[:, 0] += shifts
    folded = Recalibration(description, np.zeros(0), np.zeros(0))
    return dataclasses.replace(record, schema=schema, coef=blocks.ravel(), solution=None, recalibration=folded)


def _best_line(eta: np.ndarray, counts: np.ndarray, free_slope: bool) -> tuple[np.ndarray, float]:
    """An intercept for each modelled class, and one slope."""
    from scipy.optimize import minimize

    shares = counts / counts.sum()
    centre = eta @ shares.sum(axis=0)
    unit = (np.sqrt(((eta - centre[:, None]) ** 2 @ shares.sum(axis=0)).mean()) or 1.0) if free_slope else 1.0
    standard = (eta - centre[:, None]) / unit

    def loss(line: np.ndarray) -> tuple[float, np.ndarray]:
        log_p = measures.log_probabilities(line[:-1, None] + (line[-1] if free_slope else 1) * standard)
        excess = (np.exp(log_p) * shares.sum(axis=0) - shares)[1:]
        return -(log_p * shares).sum(), np.append(excess.sum(axis=1), (excess * standard).sum() * free_slope)

    best = minimize(loss, np.zeros(len(counts)), jac=True, method="BFGS", options={"gtol": 1e-11})
    slope = best.x[-1] / unit if free_slope else 1.0
    if free_slope and (slope <= 0 or best.fun < 1e-7):
        problem = (
            "is not positive, which would spoil the ranking" if slope <= 0 else "is infinite, since no row is misranked"
        )
        raise InputError(f"The best slope on these rows {problem}. Use method='monotone' or 'intercept'.")
    return best.x[:-1] - slope * centre, float(slope)
