"""Short searches that find how far a front reaches, for any objectives. The box must reach that far too."""

import contextlib
from collections.abc import Sequence

import numpy as np

from paretolr._runtime import one_thread
from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.resistant import resistant_fits
from paretolr.objectives.catalogue import AUC, LOGL, PENALIZED_LOGL, Measure, Objective
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run, Stop
from paretolr.search.trace import trace, trace_budget
from paretolr.search.trace.trade_off import fit_first, uncorrelated_axes

_WORK = 4e7  # evaluations × rows of a pilot by trace, within these limits on the evaluations:
_EVALS = (300, 2000)
_GAIN_SHARE = 0.95  # a front ends in a tail that buys next to nothing, and a box around that is mostly waste
_MARGIN = 1.25  # beyond that model, where the end is a sharp one, such as a gap of zero

# Following an objective that has no derivative. Lengths are in standard errors.
_MOST_ROUNDS = 40
_SETTLED = 0.005  # of the gain so far: an end that no try moves by more has stopped
_LEAST_REACH = 2.0  # of a round. Beyond that it may double the distance from the MLE.
_SHARES = np.geomspace(0.01, 1, 16)  # of the reach, at which models are tried
# Each round that gains nothing is followed by the next of these: a multiple of the reach, and the finite difference as
# a share of that. A short difference suits a kink, and a long one sees over the stairs of a step function.
_TRIES = ((1, 0.25), (1, 0.05), (3, 0.25), (3, 1.0), (10, 0.5), (30, 1.0))


def pilot_paths(
    sample: Sample, mle_theta: np.ndarray, objectives: Sequence[Objective], max_loss: float | None
) -> list[np.ndarray]:
    """For each objective, models on the way from the MLE to its end. The seed is fixed, so all methods get the same."""
    paths = []
    for objective in objectives:
        if objective in (LOGL, PENALIZED_LOGL):
            continue
        pilot = _pilot(sample, mle_theta, objective, max_loss)
        # The objective improves along the front. Stop at the first model that has nearly all of the gain.
        gains = pilot.fitness[:, 1] - pilot.fitness[0, 1]
        thetas = pilot.thetas[: np.searchsorted(gains, _GAIN_SHARE * gains[-1]) + 1]
        if objective != AUC:
            thetas = np.vstack([thetas, mle_theta + _MARGIN * (thetas[-1] - mle_theta)])
        paths.append(thetas)
    return paths


def _pilot(sample: Sample, mle_theta: np.ndarray, objective: Objective, max_loss: float | None) -> Run:
    """A finished search of logL against this objective."""
    pair = (PENALIZED_LOGL if sample.penalty else LOGL, objective)
    is_traced = sample.is_binary and fit_first(pair) is not None
    budget = np.inf
    if is_traced or objective == AUC:
        budget = min(int(np.clip(_WORK / len(sample.X), *_EVALS)), trace_budget(sample, pair))
    pilot = Run(sample, mle_theta, pair, seed=0, max_evals=budget, max_loss=max_loss)
    with contextlib.suppress(Stop), one_thread():
        if is_traced:
            trace(pilot)
        elif objective == AUC:
            pilot.evaluate(resistant_fits(sample)[0])
        else:
            _follow(pilot)
            if not isinstance(objective, Measure):  # it may be one of ranking, whose best models can lie far off
                pilot.evaluate(*pilot_paths(sample, mle_theta, [AUC], max_loss))
    return pilot


def _follow(run: Run) -> None:
    """Go the way that improves the objective at least cost in fit, by finite differences, until it stops improving."""
    theta, value = run.mle_theta, run.mle_fitness[1]
    reach = _LEAST_REACH
    n_idle = 0
    for _ in range(_MOST_ROUNDS):
        multiple, difference = _TRIES[n_idle]
        thetas = _line_from(run, theta, multiple * reach, difference)
        fitness = run.evaluate(thetas)
        if run.limit is not None:
            fitness[run.limit.excess(thetas, fitness) > 0] = -np.inf
        gains = fitness[:, 1] - value
        is_moving = gains.max() > _SETTLED * (value - run.mle_fitness[1])
        n_idle = 0 if is_moving else n_idle + 1
        if is_moving:
            best = np.argmax(gains >= _GAIN_SHARE * gains.max())
            theta, value = thetas[best], fitness[best, 1]
            reach = max(_LEAST_REACH, np.sqrt(2 * max(run.mle_fitness[0] - fitness[best, 0], 0)))
        elif n_idle == len(_TRIES):
            return


def _line_from(run: Run, theta: np.ndarray, reach: float, difference: float) -> np.ndarray:
    """Models up the objective's gradient, which on the way regain what fit they can without changing the objective."""
    sample = run.sample
    point = Point(sample, theta)
    axes = uncorrelated_axes(sample, point.information).T
    moves = difference * reach * axes
    ahead, behind = np.split(run.evaluate(theta + np.vstack([moves, -moves]))[:, 1], 2)
    uphill = (ahead - behind) / (np.linalg.norm(ahead - behind) + 1e-300)
    to_top = axes @ point.gradient
    sideways = to_top - (to_top @ uphill) * uphill
    sideways *= min(1, reach / (np.linalg.norm(sideways) + 1e-300))
    return sample.within_bounds(theta + np.outer(_SHARES, reach * uphill + sideways) @ axes)
