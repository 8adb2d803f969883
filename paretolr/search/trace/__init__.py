"""trace: the default search, which follows the gradient of a smoothed objective. docs/methods.md explains it."""

from paretolr.models.fitting.rescaling import reversed_ranking
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.goal import Goal
from paretolr.search.trace.local_moves import offer
from paretolr.search.trace.many_rows import from_a_sample
from paretolr.search.trace.rounds import in_rounds


def trace(run: Run) -> None:
    """The run's first objective is its measure of fit."""
    goal = Goal.of(run)
    sample = run.sample
    if goal.by_brier:
        run.evaluate(goal.best_fit(run.mle_theta)[None])
    if sample.n_coef - goal.intercepts < 2:
        offer(run, goal, reversed_ranking(sample, run.mle_theta))
    elif len(sample.X) >= tuning.MANY_ROWS:
        from_a_sample(run, goal)
    else:
        in_rounds(run, goal)


def trace_budget(sample: Sample) -> int:
    """The usual number of evaluations."""
    rows = len(sample.X)
    if rows >= tuning.MANY_ROWS:
        return tuning.MANY_ROWS_EVALS.clip(tuning.MANY_ROWS_WORK / rows)
    usual = tuning.EVALS.clip(tuning.TYPICAL_EVALS * (tuning.TYPICAL_ROWS / rows) ** tuning.EVALS_DECAY)
    return usual if sample.is_binary else int(usual / tuning.CLASSES_COST)


def light_budget(sample: Sample, evals: float) -> float:
    """For one of a study's many searches: `evals`, or with many rows the least that works."""
    return evals if len(sample.X) < tuning.MANY_ROWS else min(evals, tuning.LIGHT_EVALS)
