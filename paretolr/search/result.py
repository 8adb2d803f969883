"""From a finished Run to a Front whose scores anybody can reproduce."""

import numpy as np

from paretolr._runtime import run_in_threads
from paretolr.fronts.record import FrontRecord, Snapshot
from paretolr.models.fitting.directions import notes_on_search
from paretolr.models.fitting.maximum import Maximum
from paretolr.models.from_solver import newton_record
from paretolr.models.provenance import Provenance
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import Scorer, blocks
from paretolr.search.run import Run
from paretolr.search.settings import Settings

_ROUNDING = 8 * np.finfo(float).eps  # a generous bound on the relative error of each term of a linear predictor
_MANY_PAIRS = 1e9  # among so many, one pair's order cannot be seen in an AUC
_FEW_FRAGILE = 10  # so many models may be dropped even if they are most of the front
_AT_THE_LIMIT = (
    "Some rows differ by no more than rounding error, so an AUC recomputed from the coefficients may "
    "differ in its last digits. Centre any column that lies far from zero, and round computed ones."
)


def front_of(mle: Maximum, settings: Settings, run: Run) -> FrontRecord:
    """The run's reproducible models, best first on the user's first objective."""
    sample = run.sample
    mle_record = newton_record(mle, Provenance.of(mle.observations, "newton", sample.penalty.options()))
    assert mle_record.training is not None
    mle_scores = {"logl": mle_record.training.logl, "auc": mle_record.training.auc}
    kept, rounding_notes = _reproducible_models(run)

    # trace puts the measure of fit first. The front has the objectives in the user's order.
    names = tuple(objective.name for objective in settings.objectives)
    columns = [run.scorer.objectives.index(objective) for objective in settings.objectives]
    rows = kept[np.argsort(-run.fitness[kept, columns[0]], kind="stable")]
    thetas = run.thetas[rows]
    values = (run.fitness[rows] * run.scorer.signs)[:, columns]
    mle_values = (run.mle_fitness * run.scorer.signs)[columns]

    # Every front reports logL and AUC, ahead of any other objectives.
    if "logl" in names and "auc" in names:
        scores = {"logl": values[:, names.index("logl")], "auc": values[:, names.index("auc")]}
    else:
        logl_and_auc = Scorer(sample)(thetas)
        logl_and_auc[run.is_mle(thetas)] = mle_scores["logl"], mle_scores["auc"]  # to the last bit
        scores = {"logl": logl_and_auc[:, 0], "auc": logl_and_auc[:, 1]}
    for k, name in enumerate(names):
        scores[name] = values[:, k]
        mle_scores[name] = float(mle_values[k])

    options = settings.options() | sample.penalty.options()
    return FrontRecord(
        provenance=Provenance.of(mle.observations, settings.name, options, run.seed),
        objectives=names,
        maximize=tuple(bool(objective.maximize) for objective in settings.objectives),
        scores=scores,
        coef=sample.to_user(thetas),
        mle=mle_record,
        mle_scores=mle_scores,
        n_evals=run.n_evals,
        seconds=run.seconds,
        stopped_by=run.stopped_by,
        history=_history(run, columns, values),
        notes=(*mle.notes, *settings.notes, *run.notes, *rounding_notes, *notes_on_search(mle.observations, thetas)),
    )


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


def _have_near_ties(sample: Sample, thetas: np.ndarray) -> np.ndarray:
    """Which models put an event and a different non-event closer than the rounding error in the user's units."""
    # The error of a sum of products is proportional to Σ |coef| · |x|, taken here at a bound on each column's |x|.
    largest_standardised = np.maximum(sample.X.max(axis=0), -sample.X.min(axis=0))
    largest_values = largest_standardised * sample.scale + np.abs(sample.centre)
    errors = _ROUNDING * (np.abs(sample.to_user(thetas)) @ largest_values)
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
            has_near_tie[block.start + k] = is_mixed.any()

    run_in_threads(check, blocks(len(thetas), len(sample.X)), len(sample.X))
    return has_near_tie
