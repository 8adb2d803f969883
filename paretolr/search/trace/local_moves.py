"""Models tried without a walk, near those that the front already has."""

import numpy as np

from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.trade_off import TradeOff
from paretolr.search.trace.tuning import Range
from paretolr.search.trace.whitening import Whitening, rotated

MOVE_COST = 2  # evaluations: one to refit the intercept and scale, and one to score


def refit_and_evaluate(run: Run, trade_off: TradeOff, thetas: np.ndarray) -> np.ndarray:
    """Give each model its best intercept and scale, and score it. Returns the fitness of each."""
    fitness = run.evaluate(trade_off.refitted(thetas))
    run.spend((MOVE_COST - 1) * len(thetas))
    return fitness


def try_rotations(run: Run, trade_off: TradeOff, whitening: Whitening, n_models: int) -> None:
    """Try random rotations of the front's models."""
    chosen = run.rng.integers(len(run.thetas), size=n_models)
    directions, lines = whitening.directions_and_lines(run.thetas[chosen])
    sizes = tuning.ROTATIONS.draw(run.rng, n_models)
    directions = rotated(directions, sizes, run.rng)
    refit_and_evaluate(run, trade_off, whitening.thetas(directions, lines))


def try_interpolations(run: Run, trade_off: TradeOff, spreads: np.ndarray, n_models: int) -> None:
    """Try models on the way from one of the front's to another, most often where its gaps are large."""
    front_size = len(run.thetas)
    if front_size < 2:
        return
    rng = run.rng
    gaps = gap_sizes(run) + 1e-300  # so that their sum is not zero
    starts = rng.choice(front_size - 1, n_models, p=gaps / gaps.sum())

    # The other model is the next on the front, or else one at any distance on either side.
    is_neighbour = rng.random(n_models) < tuning.NEIGHBOUR_SHARE
    sides = rng.choice([-1, 1], n_models)
    distances = Range(1, front_size).draw(rng, n_models).astype(int)
    distant_ends = np.clip(starts + sides * distances, 0, front_size - 1)
    ends = np.where(is_neighbour, starts + 1, distant_ends)

    # A move ends anywhere between neighbours. It goes towards a distant model or away from it, and is mostly short.
    neighbour_shares = rng.random(n_models)
    signs = rng.choice([-1, 1], n_models)
    distant_shares = signs * Range(tuning.SHORTEST_MOVE, 1).draw(rng, n_models)
    shares = np.where(is_neighbour, neighbour_shares, distant_shares)

    thetas = interpolated(trade_off, run.thetas[starts], run.thetas[ends], shares, spreads)
    refit_and_evaluate(run, trade_off, thetas)


def gap_sizes(run: Run) -> np.ndarray:
    """For each two neighbours on the front, the square root of the area between them."""
    areas = np.abs(np.diff(run.fitness, axis=0).prod(axis=1))
    return np.sqrt(areas)


def interpolated(
    trade_off: TradeOff, starts: np.ndarray, ends: np.ndarray, shares: np.ndarray, spreads: np.ndarray
) -> np.ndarray:
    """Models this share of the way from the starts to the ends."""
    if trade_off.sample.is_binary:
        # Scales differ greatly along a front. Give each end its start's scale and intercept, so that directions mix.
        origin = trade_off.origin
        n_intercepts = trade_off.n_free_intercepts

        def scales(thetas: np.ndarray) -> np.ndarray:
            slopes = ((thetas - origin) * spreads)[:, n_intercepts:]
            return np.linalg.norm(slopes, axis=1) + 1e-12  # a model may have no slopes

        ratios = scales(starts) / scales(ends)
        ends = origin + (ends - origin) * ratios[:, None]
        ends[:, :n_intercepts] = starts[:, :n_intercepts]
    return starts + shares[:, None] * (ends - starts)


def pull_within_limit(run: Run, thetas: np.ndarray, fitness: np.ndarray) -> None:
    """Under `max_loss`, draw the models that lie beyond it back towards the MLE, until they are just within."""
    if run.limit is None:
        return
    for _ in range(tuning.PULLS):
        excess = run.limit.excess(thetas, fitness)
        thetas = thetas[excess > 0]
        if not len(thetas):
            return
        # Near the MLE the loss grows as the square of the distance. Further out it grows less, so a pull falls short.
        losses = run.limit.max_loss + excess[excess > 0]
        shares = tuning.PULL_MARGIN * np.sqrt(run.limit.max_loss / losses)
        thetas = run.mle_theta + shares[:, None] * (thetas - run.mle_theta)
        fitness = run.evaluate(thetas)


def tighten(run: Run, trade_off: TradeOff) -> None:
    """Draw each model back towards its better-fitting neighbour, which gains fit for as long as its ranking holds."""
    for _ in range(tuning.TIGHTENINGS):
        moves = tuning.TIGHTENING_MOVES[:, None, None] * np.diff(run.thetas, axis=0)  # shares × models × coefficients
        thetas = run.thetas[1:] - moves
        refit_and_evaluate(run, trade_off, thetas.reshape(-1, run.sample.n_coef))
