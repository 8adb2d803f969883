"""The plan of a trace run: round after round, walkers set out from the front and its gaps are tried."""

from paretolr.models.fitting.resistant import typical_values
from paretolr.objectives.catalogue import Derivative
from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.local_moves import (
    MOVE_COST,
    pull_within_limit,
    refit_and_evaluate,
    tighten,
    try_interpolations,
    try_rotations,
)
from paretolr.search.trace.starts import RunnersUp, first_bandwidths, resistant_start, starts_and_prices
from paretolr.search.trace.threshold_moves import ThresholdMoves, are_worthwhile
from paretolr.search.trace.trade_off import TradeOff
from paretolr.search.trace.walk import Walk, Walkers
from paretolr.search.trace.whitening import Whitening


def search_in_rounds(run: Run, trade_off: TradeOff) -> None:
    threshold_moves = None
    exchange_share = 0.0
    if are_worthwhile(run, trade_off):
        threshold_moves = ThresholdMoves(run, trade_off)
        exchange_share = tuning.EXCHANGE_SHARE
    first_jumps, runner_up_loss = tuning.FIRST_JUMPS, tuning.RUNNER_UP_LOSS
    if threshold_moves or (trade_off.ranking == Derivative.PARTIAL_AUC and run.max_evals >= tuning.RANGING_EVALS):
        first_jumps, runner_up_loss = tuning.RANGING_JUMPS, tuning.RANGING_RUNNER_UP_LOSS

    # Divide the budget. A larger one buys longer walks first, then more walkers, and then more rounds.
    walking_budget = run.max_evals / (1 + exchange_share)
    n_steps = tuning.STEPS.clip(walking_budget / (tuning.WALKERS.low * tuning.ROUNDS))
    walk = Walk(run, trade_off, n_steps)
    n_walkers = tuning.WALKERS.clip(walking_budget / (walk.cost * tuning.ROUNDS))
    round_cost = (1 + tuning.MOVE_SHARE + exchange_share) * n_walkers * walk.cost
    n_moves = int(tuning.MOVE_SHARE * n_walkers * walk.cost / MOVE_COST)
    n_rotations = int(tuning.ROTATION_SHARE * n_moves)

    _, spreads = typical_values(run.sample)
    new_starts = [run.mle_theta, *resistant_start(run, trade_off)]  # each gets a round of its own
    runners_up = RunnersUp(run, runner_up_loss)
    while True:
        starts, prices = starts_and_prices(run, trade_off, runners_up, n_walkers)
        wide_share = tuning.WIDE_SHARE
        if new_starts:
            starts[:] = new_starts.pop(0)
            wide_share = tuning.WIDE_SHARE_AT_FIRST
        ridges = tuning.WHITENING_RIDGE.draw(run.rng, 1) * spreads**2
        whitening = Whitening(trade_off, starts[0], ridges)
        walkers = Walkers(
            starts=starts,
            prices=prices,
            bandwidths=first_bandwidths(run, whitening, n_walkers, wide_share),
            first_jumps=first_jumps.draw(run.rng, n_walkers),
            step_lengths=tuning.STEP_LENGTHS.draw(run.rng, n_walkers),
        )
        end_thetas, end_fitness = walk(whitening, walkers)
        pull_within_limit(run, end_thetas, end_fitness)
        runners_up.update(end_thetas, end_fitness)
        if threshold_moves:
            threshold_moves(end_thetas, exchange_share * n_walkers * walk.cost)
        try_rotations(run, trade_off, whitening, n_rotations)
        try_interpolations(run, trade_off, spreads, n_moves - n_rotations)

        final_refit_cost = MOVE_COST * len(run.thetas)
        if run.n_evals + round_cost + final_refit_cost > run.max_evals:
            break
        run.generation += 1

    # A walker's intercept and scale lag one step behind its direction, so the front's models are refitted.
    refit_and_evaluate(run, trade_off, run.thetas[~run.is_mle(run.thetas)])
    if len(run.thetas) <= tuning.FEW_MODELS:
        tighten(run, trade_off)
