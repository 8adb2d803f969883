"""Models tried without a walk, near those that the front already has."""

import numpy as np

from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.chart import Chart, turned
from paretolr.search.trace.goal import Goal
from paretolr.search.trace.tuning import Range

OFFER_COST = 2  # evaluations: one to refit the intercept and scale, and one to score


def offer(run: Run, goal: Goal, thetas: np.ndarray) -> np.ndarray:
    """Give each model its best intercept and scale, and score it."""
    fitness = run.evaluate(goal.refitted(thetas))
    run.spend((OFFER_COST - 1) * len(thetas))
    return fitness


def try_turns(run: Run, goal: Goal, chart: Chart, size: int) -> None:
    """Try random turns of the front's models."""
    directions, lines = chart.locate(run.thetas[run.rng.integers(len(run.thetas), size=size)])
    offer(run, goal, chart.thetas(turned(directions, tuning.TURNS.draw(run.rng, size), run.rng), lines))


def try_lines(run: Run, goal: Goal, units: np.ndarray, size: int) -> None:
    """Try models on lines through two of the front's, most often where its steps are large.

    `units` is a typical change in each term.
    """
    count = len(run.thetas)
    if count < 2:
        return
    rng = run.rng
    steps = np.sqrt(np.abs(np.diff(run.fitness, axis=0).prod(axis=1))) + 1e-300
    first = rng.choice(count - 1, size, p=steps / steps.sum())
    is_near = rng.random(size) < tuning.NEIGHBOUR_SHARE
    distant = np.clip(first + rng.choice([-1, 1], size) * Range(1, count).draw(rng, size).astype(int), 0, count - 1)
    second = np.where(is_near, first + 1, distant)
    inside = rng.random(size)
    either_way = rng.choice([-1, 1], size) * Range(tuning.SHORTEST_MOVE, 1).draw(rng, size)
    shares = np.where(is_near, inside, either_way)
    offer(run, goal, between(goal, run.thetas[first], run.thetas[second], shares, units))


def between(goal: Goal, starts: np.ndarray, ends: np.ndarray, shares: np.ndarray, units: np.ndarray) -> np.ndarray:
    """Models this share of the way to the ends. Scales differ greatly along a front, so it is directions that mix."""
    targets = ends
    if goal.sample.is_binary:
        origin = np.eye(starts.shape[1])[0] * (goal.pivot or 0)
        own, other = (
            np.linalg.norm(((side - origin) * units)[:, goal.intercepts :], axis=1) + 1e-12 for side in (starts, ends)
        )
        targets = origin + (ends - origin) * (own / other)[:, None]
        targets[:, : goal.intercepts] = starts[:, : goal.intercepts]
    return starts + shares[:, None] * (targets - starts)


def tighten(run: Run, goal: Goal) -> None:
    """Draw each model back towards its better-fitting neighbour."""
    for _ in range(tuning.TIGHTENINGS):
        moves = tuning.TIGHTENING_MOVES[:, None, None] * np.diff(run.thetas, axis=0)
        offer(run, goal, (run.thetas[1:] - moves).reshape(-1, run.sample.n_coef))
