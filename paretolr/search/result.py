"""From a finished Run to a Front whose scores anybody can reproduce."""

import numpy as np

from paretolr._runtime import run_in_threads
from paretolr.fronts.record import FrontRecord, Snapshot
from paretolr.models.fitting.maximum import Maximum
from paretolr.models.from_solver import newton_record
from paretolr.models.provenance import Provenance
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import Scorer, blocks
from paretolr.search.run import Run
from paretolr.search.settings import Settings

_ROUNDING = 8 * np.finfo(float).eps
_MANY_PAIRS = 1e9
_AT_THE_LIMIT = (
    "Some rows differ by no more than rounding error, so an AUC recomputed from the coefficients may "
    "differ in its last digits. Centre any column that lies far from zero, and round computed ones."
)


def front_of(found: Maximum, settings: Settings, run: Run) -> FrontRecord:
    sample = run.sample
    notes = [*found.notes, *settings.notes]
    mle = newton_record(found, Provenance.of(found.observations, "newton", sample.penalty.options()))
    assert mle.training is not None
    kept = np.ones(len(run.thetas), dtype=bool)
    if sample.is_binary:
        safe = ~_fragile(sample, run.thetas) | (run.thetas == run.anchor).all(axis=1)
        # When most models are fragile the data are the cause, and dropping them would empty the front.
        if (~safe).sum() > max(10, len(safe) / 2) or not safe.any():
            notes.append(_AT_THE_LIMIT)
        else:
            kept = safe
    columns = [run.scorer.objectives.index(objective) for objective in settings.objectives]  # trace has its own order
    rows = np.flatnonzero(kept)[np.argsort(-run.fitness[kept, columns[0]], kind="stable")]
    thetas = run.thetas[rows]
    values = (run.fitness[rows] * run.scorer.signs)[:, columns]

    names = tuple(objective.name for objective in settings.objectives)
    scores = dict(zip(names, values.T, strict=True))
    if not {"logl", "auc"} <= set(names):
        usual = Scorer(sample)(thetas)
        usual[(thetas == run.anchor).all(axis=1)] = mle.training.logl, mle.training.auc
        scores = {"logl": usual[:, 0], "auc": usual[:, 1]} | scores
    at_mle = dict(zip(names, (run.anchor_fitness * run.scorer.signs)[columns].tolist(), strict=True))
    history = []
    if run.history is not None:
        history = [
            *(Snapshot(s.evals, s.seconds, s.values[:, columns]) for s in run.history if s.evals < run.n_evals),
            Snapshot(run.n_evals, run.seconds, values),
        ]
    return FrontRecord(
        provenance=Provenance.of(
            found.observations, settings.name, settings.options() | sample.penalty.options(), run.seed
        ),
        objectives=names,
        maximize=tuple(bool(objective.maximize) for objective in settings.objectives),
        scores={name: scores[name] for name in ("logl", "auc", *names)},
        coef=sample.to_user(thetas),
        mle=mle,
        mle_scores={"logl": mle.training.logl, "auc": mle.training.auc} | at_mle,
        n_evals=run.n_evals,
        seconds=run.seconds,
        stopped_by=run.stopped_by,
        history=tuple(history),
        notes=tuple(notes),
    )


def _fragile(sample: Sample, thetas: np.ndarray) -> np.ndarray:
    # Among so many pairs one chance tie cannot be seen in a score. Ties that the data cause show in every model.
    if (sample.counts > 0).sum(axis=1).prod() > _MANY_PAIRS and not _near_ties(sample, thetas[[0, -1]]).any():
        return np.zeros(len(thetas), dtype=bool)
    return _near_ties(sample, thetas)


def _near_ties(sample: Sample, thetas: np.ndarray) -> np.ndarray:
    """Which models score an event and a different non-event closer than the rounding error in the user's units."""
    largest = np.maximum(sample.X.max(axis=0), -sample.X.min(axis=0)) * sample.scale + np.abs(sample.centre)
    errors = _ROUNDING * (np.abs(sample.to_user(thetas)) @ largest)
    non_events, events = sample.counts > 0
    result = np.zeros(len(thetas), dtype=bool)

    def check(block: slice) -> None:
        scores = thetas[block] @ sample.X.T
        close = np.diff(np.sort(scores, axis=1), axis=1) <= errors[block, None]
        for k in np.flatnonzero(close.any(axis=1)):
            order = np.argsort(scores[k])
            low, high = order[:-1][close[k]], order[1:][close[k]]
            result[block.start + k] = (events[low] & non_events[high] | non_events[low] & events[high]).any()

    run_in_threads(check, blocks(len(thetas), len(sample.X)), len(sample.X))
    return result
