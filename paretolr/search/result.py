"""From a finished Run to a Front whose scores anybody can reproduce."""

from typing import Any

import numpy as np
from scipy.special import logit

from paretolr._errors import counted
from paretolr._runtime import run_in_threads
from paretolr.fronts.indicators import front_rows
from paretolr.fronts.record import FrontRecord, Snapshot, Visited
from paretolr.models.fitting.maximum import Maximum
from paretolr.models.from_solver import newton_record
from paretolr.models.prediction import linear_predictors, scores_on
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord
from paretolr.objectives.catalogue import Measure, recipes_of, sign_of
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import Scorer, blocks
from paretolr.search.run import Run
from paretolr.search.settings import Settings
from paretolr.search.visits import MOST_MEGABYTES

Scores = dict[str, np.ndarray]  # each score's value for each model

_ROUNDING = 8 * np.finfo(float).eps  # a generous bound on the relative error of each term of a linear predictor
_MANY_PAIRS = 1e9  # among so many, one pair's order cannot be seen in an AUC
_FEW_FRAGILE = 10  # so many models may be dropped even if they are most of the front
_AT_THE_LIMIT = (
    "Some rows differ by no more than rounding error, so an AUC recomputed from the coefficients may "
    "differ in its last digits. Centre any column that lies far from zero, and round computed ones."
)
_LOG_IS_FULL = "visited was full at {} MB, so it lacks {} that never joined the front."


def front_of(mle: Maximum, settings: Settings, run: Run) -> FrontRecord:
    """The run's reproducible models, best first on the user's first objective."""
    sample = run.sample
    mle_record = newton_record(mle)
    kept, rounding_notes = _reproducible_models(run)
    thetas = run.thetas[kept]
    coef = sample.to_user(thetas)
    scores = _scores(run, settings, mle_record, thetas, run.fitness[kept])
    _rescore_at_thresholds(mle, settings, thetas, scores)
    if settings.start is not None:  # as they were given, and even if only a model that was just dropped beat them
        coef, scores = _stacked((settings.start.coef, settings.start.scores), (coef, scores))
    rows = front_rows(np.column_stack([scores[own.name] * sign_of(own) for own in settings.objectives]))
    scores = {name: values[rows] for name, values in scores.items()}
    coef = coef[rows]

    names = tuple(objective.name for objective in settings.objectives)
    mle_scores = _scores(run, settings, mle_record, run.mle_theta[None], run.mle_fitness[None])
    _rescore_at_thresholds(mle, settings, run.mle_theta[None], mle_scores)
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


def _rescore_at_thresholds(mle: Maximum, settings: Settings, thetas: np.ndarray, scores: Scores) -> None:
    """In place. Where rounding decides if a case is flagged, the score is that of the risks which the user will get."""
    sample = mle.sample
    for objective in settings.objectives:
        if not isinstance(objective, Measure) or objective.role != "decision":
            continue
        cutoff = logit(objective.settings[0])
        errors = _rounding_errors(sample, thetas) + _ROUNDING * (1 + abs(cutoff))
        for block in blocks(len(thetas), len(sample.X)):
            distances = np.abs(thetas[block] @ sample.X.T - cutoff).min(axis=1)
            for row in block.start + np.flatnonzero(distances <= errors[block]):
                eta = linear_predictors(mle.observations.X, sample.to_user(thetas[row : row + 1]))
                (scores[objective.name][row],) = scores_on(mle.observations, eta, [objective])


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


def _reproducible_models(run: Run) -> tuple[np.ndarray, list[str]]:
    """The places of the archive's models that are to be reported, and any note for the user.

    A model is fragile if its AUC depends on rounding, so that other software may compute another from its coefficients.
    """
    all_models = np.arange(len(run.thetas))
    if not run.sample.is_binary:
        return all_models, []
    is_fragile = _are_fragile(run.sample, run.thetas) & ~run.is_mle(run.thetas)
    # When most models are fragile the data are the cause, and dropping them would empty the front.
    if is_fragile.sum() > max(_FEW_FRAGILE, len(all_models) / 2) or is_fragile.all():
        return all_models, [_AT_THE_LIMIT]
    return all_models[~is_fragile], []


def _are_fragile(sample: Sample, thetas: np.ndarray) -> np.ndarray:
    n_pairs = (sample.counts > 0).sum(axis=1).prod()
    # With many pairs only the ties that the data cause matter. Those show in every model, so the two ends tell.
    if n_pairs > _MANY_PAIRS and not _have_near_ties(sample, thetas[[0, -1]]).any():
        return np.zeros(len(thetas), dtype=bool)
    return _have_near_ties(sample, thetas)


def _rounding_errors(sample: Sample, thetas: np.ndarray) -> np.ndarray:
    """A bound on that of each model's linear predictors, in the user's units."""
    # The error of a sum of products is proportional to Σ |coef| · |x|, taken here at a bound on each column's |x|.
    largest_standardised = np.maximum(sample.X.max(axis=0), -sample.X.min(axis=0))
    largest_values = largest_standardised * sample.scale + np.abs(sample.centre)
    return _ROUNDING * (np.abs(sample.to_user(thetas)) @ largest_values)


def _have_near_ties(sample: Sample, thetas: np.ndarray) -> np.ndarray:
    """Which models put an event and a different non-event closer than the rounding error in the user's units."""
    errors = _rounding_errors(sample, thetas)
    has_non_events, has_events = sample.counts > 0
    has_near_tie = np.zeros(len(thetas), dtype=bool)

    def check(block: slice) -> None:
        eta = thetas[block] @ sample.X.T
        is_close = np.diff(np.sort(eta, axis=1), axis=1) <= errors[block, None]
        # Few models have close neighbours at all, and only those need the slower argsort to see their classes.
        for k in np.flatnonzero(is_close.any(axis=1)):
            order = np.argsort(eta[k])
            lower = order[:-1][is_close[k]]
            upper = order[1:][is_close[k]]
            is_mixed = (has_events[lower] & has_non_events[upper]) | (has_non_events[lower] & has_events[upper])
            # Rows that differ only where a bound holds the coefficient at zero tie exactly, in any software.
            is_used = thetas[block.start + k] != 0
            differences = sample.X[lower[is_mixed]] != sample.X[upper[is_mixed]]
            has_near_tie[block.start + k] = differences[:, is_used].any()

    run_in_threads(check, blocks(len(thetas), len(sample.X)), len(sample.X))
    return has_near_tie
