"""From a finished Run to a Front."""

from typing import Any

import numpy as np

from paretolr._errors import counted
from paretolr.fronts.indicators import front_rows
from paretolr.fronts.record import FrontRecord, Snapshot, Visited
from paretolr.models.fitting.maximum import Maximum
from paretolr.models.from_solver import newton_record
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord
from paretolr.objectives.catalogue import recipes_of, sign_of
from paretolr.objectives.scorer import Scorer
from paretolr.search.rounding import reproducible_models, rescore_at_thresholds
from paretolr.search.run import Run
from paretolr.search.settings import Settings
from paretolr.search.visits import MOST_MEGABYTES

Scores = dict[str, np.ndarray]  # each score's value for each model

_LOG_IS_FULL = "visited was full at {} MB, so it lacks {} that never joined the front."


def front_of(mle: Maximum, settings: Settings, run: Run) -> FrontRecord:
    """The run's reproducible models, best first on the user's first objective."""
    sample = run.sample
    mle_record = newton_record(mle)
    kept, rounding_notes = reproducible_models(run)
    thetas = run.thetas[kept]
    coef = sample.to_user(thetas)
    scores = _scores(run, settings, mle_record, thetas, run.fitness[kept])
    rescore_at_thresholds(mle, settings.objectives, thetas, scores)
    if settings.start is not None:  # as they were given, and even if only a model that was just dropped beat them
        coef, scores = _stacked((settings.start.coef, settings.start.scores), (coef, scores))
    rows = front_rows(np.column_stack([scores[own.name] * sign_of(own) for own in settings.objectives]))
    scores = {name: values[rows] for name, values in scores.items()}
    coef = coef[rows]

    names = tuple(objective.name for objective in settings.objectives)
    mle_scores = _scores(run, settings, mle_record, run.mle_theta[None], run.mle_fitness[None])
    rescore_at_thresholds(mle, settings.objectives, run.mle_theta[None], mle_scores)
    options = settings.options() | sample.penalty.options()
    if run.algorithm is not None:
        options["algorithm"] = run.algorithm
    notes = [*mle.notes, *settings.notes, *run.notes, *rounding_notes]
    if run.visits is not None and run.visits.n_left_out:
        notes.append(_LOG_IS_FULL.format(MOST_MEGABYTES, counted(run.visits.n_left_out, "later model")))
    return FrontRecord(
        provenance=Provenance.of(mle.observations, settings.name, options, run.seed),
        objectives=names,
        maximize=tuple(bool(objective.maximize) for objective in settings.objectives),
        scores=scores,
        coef=coef,
        mle=mle_record,
        mle_scores={name: float(values[0]) for name, values in mle_scores.items()},
        n_evals=run.n_evals,
        seconds=run.seconds,
        stopped_by=run.stopped_by,
        history=_history(run, _columns(run, settings), np.column_stack([scores[name] for name in names])),
        notes=tuple(notes),
        visited=_visited(run, settings, mle_record, mle_scores),
        pieces=None if run.pieces is None else sample.to_user(run.pieces),
        recipes=recipes_of(settings.objectives),
    )


def _columns(run: Run, settings: Settings) -> list[int]:
    """trace puts the measure of fit first. The front has the objectives in the user's order."""
    return [run.scorer.objectives.index(objective) for objective in settings.objectives]


def _scores(run: Run, settings: Settings, mle: ModelRecord, thetas: np.ndarray, fitness: np.ndarray) -> Scores:
    """Every front reports logL and AUC, ahead of any other objectives."""
    values = (fitness * run.scorer.signs)[:, _columns(run, settings)]
    scores = {objective.name: values[:, k] for k, objective in enumerate(settings.objectives)}
    if "logl" in scores and "auc" in scores:
        return {"logl": scores["logl"], "auc": scores["auc"]} | scores
    assert mle.training is not None
    logl_and_auc = Scorer(run.sample)(thetas)
    logl_and_auc[run.is_mle(thetas)] = mle.training.logl, mle.training.auc  # to the last bit
    return {"logl": logl_and_auc[:, 0], "auc": logl_and_auc[:, 1]} | scores


def _stacked(*groups: tuple[np.ndarray, Any]) -> tuple[np.ndarray, Scores]:
    """The coefficients and the scores of these groups of models, one after the other."""
    coef = np.concatenate([coef for coef, _ in groups])
    _, last_scores = groups[-1]
    return coef, {name: np.concatenate([scores[name] for _, scores in groups]) for name in last_scores}


def _visited(run: Run, settings: Settings, mle: ModelRecord, mle_scores: Scores) -> Visited | None:
    """The models that the search scored, after those that it was given."""
    if run.visits is None:
        return None
    generation, sigma, fitness, thetas = run.visits.columns()
    groups: list[tuple[np.ndarray, Any]] = [(run.sample.to_user(thetas), _scores(run, settings, mle, thetas, fitness))]
    has_mle = run.is_mle(thetas[:1]).any()
    if settings.start is not None:
        groups.insert(0, (settings.start.coef, settings.start.scores))
        has_mle |= (settings.start.coef == mle.coef).all(axis=1).any()
    if not has_mle:
        groups.insert(0, (mle.coef[None], mle_scores))
    coef, scores = _stacked(*groups)

    n_given = len(coef) - len(thetas)
    generation = np.append(np.zeros(n_given), generation)
    if np.isnan(sigma).all():
        return Visited(generation, None, scores, coef)
    return Visited(generation, np.append(np.full(n_given, np.nan), sigma), scores, coef)


def _history(run: Run, columns: list[int], final_values: np.ndarray) -> tuple[Snapshot, ...]:
    """The run's snapshots with these columns, ending in the front as it is reported."""
    if run.history is None:
        return ()
    snapshots = []
    for snapshot in run.history:
        if snapshot.evals < run.n_evals:
            snapshots.append(Snapshot(snapshot.evals, snapshot.seconds, snapshot.values[:, columns]))
    snapshots.append(Snapshot(run.n_evals, run.seconds, final_values))
    return tuple(snapshots)
