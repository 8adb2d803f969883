"""The plan of a trace run: round after round, walkers set out from the front and its gaps are tried."""

from paretolr.models.fitting.resistant import typical_values
from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.chart import Chart
from paretolr.search.trace.goal import Goal
from paretolr.search.trace.local_moves import OFFER_COST, offer, tighten, try_lines, try_turns
from paretolr.search.trace.starts import RunnersUp, first_bandwidths, resistant_start, starts_and_prices
from paretolr.search.trace.walk import Walk, Walkers


def in_rounds(run: Run, goal: Goal) -> None:
    sample = run.sample
    walk = Walk(run, goal, tuning.STEPS.clip(run.max_evals / (tuning.WALKERS.low * tuning.ROUNDS)))
    size = tuning.WALKERS.clip(run.max_evals / (walk.cost * tuning.ROUNDS))
    round_cost = (1 + tuning.MOVE_SHARE) * size * walk.cost
    moves = int(tuning.MOVE_SHARE * size * walk.cost / OFFER_COST)
    turns = int(tuning.TURN_SHARE * moves)
    units = typical_values(sample)[1]
    new_starts = [run.mle_theta, *resistant_start(run, goal)]
    runners_up = RunnersUp(run)
    while True:
        starts, prices = starts_and_prices(run, goal, runners_up, size)
        wide_share = tuning.WIDE_SHARE_AT_FIRST if new_starts else tuning.WIDE_SHARE
        if new_starts:
            starts[:] = new_starts.pop(0)
        chart = Chart(goal, starts[0], ridge=tuning.CHART_RIDGE.draw(run.rng, 1) * units**2)
        walkers = Walkers(
            starts,
            prices,
            first_bandwidths(run, chart, size, wide_share),
            tuning.FIRST_JUMPS.draw(run.rng, size),
            tuning.STEP_LENGTHS.draw(run.rng, size),
        )
        runners_up.update(*walk(chart, walkers))
        try_turns(run, goal, chart, turns)
        try_lines(run, goal, units, moves - turns)
        if run.n_evals + round_cost + OFFER_COST * len(run.thetas) > run.max_evals:
            break
    # A walker's intercept and scale lag one step behind its direction.
    offer(run, goal, run.thetas[(run.thetas != run.mle_theta).any(axis=1)])
    if len(run.thetas) <= tuning.FEW_MODELS:
        tighten(run, goal)
