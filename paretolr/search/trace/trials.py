"""Models tried without a walk, near those that the front already has."""

import numpy as np

from paretolr.models.rescaling import rescaled
from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.chart import Chart, turned
from paretolr.search.trace.tuning import Range

OFFER_COST = 2  # evaluations: one to refit the intercept and scale, and one to score


def offer(run: Run, thetas: np.ndarray) -> np.ndarray:
    """Give each model its best intercept and scale, and score it."""
    gains = run.evaluate(rescaled(run.sample, thetas))
    run.spend((OFFER_COST - 1) * len(thetas))
    return gains


def try_turns(run: Run, chart: Chart, size: int) -> None:
    """Try random turns of the front's models."""
    directions, lines = chart.locate(run.thetas[run.rng.integers(len(run.thetas), size=size)])
    offer(run, chart.thetas(turned(directions, tuning.TURNS.draw(run.rng, size), run.rng), lines))


def try_lines(run: Run, units: np.ndarray, size: int) -> None:
    """Try models on lines through two of the front's, most often where its steps are large.

    `units` is a typical change in each term.
    """
    count = len(run.thetas)
    if count < 2:
        return
    rng = run.rng
    steps = np.sqrt(np.abs(np.diff(run.gains, axis=0).prod(axis=1))) + 1e-300
    first = rng.choice(count - 1, size, p=steps / steps.sum())
    is_near = rng.random(size) < tuning.NEIGHBOUR_SHARE
    distant = np.clip(first + rng.choice([-1, 1], size) * Range(1, count).draw(rng, size).astype(int), 0, count - 1)
    second = np.where(is_near, first + 1, distant)
    between = rng.random(size)
    either_way = rng.choice([-1, 1], size) * Range(tuning.SHORTEST_MOVE, 1).draw(rng, size)
    shares = np.where(is_near, between, either_way)
    # Scales differ greatly along a front, so it is directions that are mixed.
    intercepts = int(run.sample.intercept)
    sizes = np.linalg.norm((run.thetas * units)[:, intercepts:], axis=1) + 1e-12
    target = run.thetas[second] * (sizes[first] / sizes[second])[:, None]
    target[:, :intercepts] = run.thetas[first, :intercepts]
    offer(run, run.thetas[first] + shares[:, None] * (target - run.thetas[first]))


def tighten(run: Run) -> None:
    """Draw each model back towards its better-fitting neighbour."""
    for _ in range(tuning.TIGHTENINGS):
        moves = tuning.TIGHTENING_MOVES[:, None, None] * np.diff(run.thetas, axis=0)
        offer(run, (run.thetas[1:] - moves).reshape(-1, run.sample.n_coef))
