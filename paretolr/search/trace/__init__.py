"""trace: the default search, which follows the gradient of a smoothed objective. docs/methods.md explains it.

A ranking depends only on the direction of the slopes, so trace searches over directions. It works in rounds
(`rounds.py`): whiten the predictors (`whitening.py`), choose where to start (`starts.py`), climb from there (`walk.py`,
`smoothed.py`, `derivatives.py`), and try models near the front (`local_moves.py`, `threshold_moves.py`).
`many_rows.py` has a cheaper plan for large data, `closing.py` the plan for a gap between groups, and `tuning.py` all
the numbers.

The words that these files use:

fit, ranking
    The two objectives, in this order (`trade_off.py`). The fit is logL or the Brier score. The ranking objective is
    AUC, partial AUC, sensitivity or net benefit.
direction
    A model's slopes on the whitened predictors, at unit length. To *rotate* it is to move it over the unit sphere.
projection
    A row's whitened predictors times a direction. Rows are ranked by it.
line
    The intercept a and scale b that make projections into linear predictors: eta = a + b·projection. To *refit* a model
    is to give it its best line, which leaves its ranking as it is.
boundary rows
    Those whose order a small rotation can change: rows that lie close to the other class, or to the threshold.
bandwidth
    The distance in projections over which the ranking objective, a step function, is smoothed.
price
    The weight on the fit in the weighted sum ranking + price · fit: how much ranking one unit of fit is worth.
walker
    One gradient ascent on that sum, smoothed, with its own start, price and shrinking bandwidth.
far end
    The front's best-ranking model. At its other end is the best-fitting one.
runner-up
    A dominated model that ranks well and fits much worse than the far end. It may lie in another basin.
gap
    The rectangle between two neighbours on the front. Only `closing.py` means a gap between groups.
spread
    A column's median distance from its median: a typical change in it.
"""

from collections.abc import Sequence

from paretolr.models.fitting.rescaling import reversed_ranking
from paretolr.objectives.catalogue import Objective
from paretolr.objectives.gaps import Gap
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.closing import close_gap
from paretolr.search.trace.local_moves import refit_and_evaluate
from paretolr.search.trace.many_rows import search_many_rows
from paretolr.search.trace.rounds import search_in_rounds
from paretolr.search.trace.trade_off import TradeOff, has_many_rows


def trace(run: Run) -> None:
    """Search for the front. The run's first objective is its measure of fit."""
    trade_off = TradeOff.of(run)
    sample = run.sample
    if trade_off.by_brier:  # the front then starts at the least Brier score, which is not the MLE's
        run.evaluate(trade_off.least_brier_model(run.mle_theta)[None])
    if gap := _group_gap(run.scorer.objectives):
        close_gap(run, gap)
        return
    n_dimensions = sample.n_coef - trade_off.n_free_intercepts
    if n_dimensions < 2:  # there are only two directions
        refit_and_evaluate(run, trade_off, reversed_ranking(sample, run.mle_theta))
    elif has_many_rows(sample):
        search_many_rows(run, trade_off)
    else:
        search_in_rounds(run, trade_off)


def trace_budget(sample: Sample, objectives: Sequence[Objective] = ()) -> int:
    """The usual number of evaluations."""
    if gap := _group_gap(objectives):
        if has_many_rows(sample):
            return tuning.CLOSING_MANY_ROWS_EVALS
        is_of_selection = gap.threshold is not None and not gap.among_events
        return tuning.SELECTION_EVALS if is_of_selection else tuning.CLOSING_EVALS
    n_rows = len(sample.X)
    if has_many_rows(sample):
        return tuning.MANY_ROWS_EVALS.clip(tuning.MANY_ROWS_WORK / n_rows)
    evals = tuning.EVALS.clip(tuning.TYPICAL_EVALS * (tuning.TYPICAL_ROWS / n_rows) ** tuning.EVALS_DECAY)
    if sample.is_binary:
        return evals
    return int(evals / tuning.CLASSES_COST)


def light_budget(sample: Sample, objectives: Sequence[Objective], evals: float) -> float:
    """For one of a study's many searches: `evals`, or where evaluations are dear the least that works."""
    if has_many_rows(sample):
        return min(evals, tuning.LIGHT_EVALS)
    if _group_gap(objectives):
        return min(evals, tuning.LIGHT_CLOSING_EVALS)
    return evals


def _group_gap(objectives: Sequence[Objective]) -> Gap | None:
    gaps = [objective.function for objective in objectives if isinstance(objective.function, Gap)]
    return gaps[0] if gaps else None
