"""The empirical attainment function: the share of a method's runs that match or beat a point, in two objectives.

Fonseca and Fleming (1996) defined it, and López-Ibáñez, Paquete and Stützle (2010) its differences.
"""

import math
from collections.abc import Sequence

import moocore
import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr.fronts.front import Front
from paretolr.fronts.indicators import nondominated

_MOST_REPEATED_RUNS = 200


def attainment_surface(runs: Sequence[Front], percentile: float) -> np.ndarray:
    """The best points that this percentage of the runs attain. At 0 or just above, those that any run does."""
    points = _numbered_losses(runs)
    surface = moocore.eaf(points[:, :2], points[:, 2], percentiles=[max(percentile, 100 / len(runs))])
    return surface[:, :2] * _signs(runs[0])


def attainment_difference(runs: Sequence[Front], other_runs: Sequence[Front]) -> pd.DataFrame:
    """Rectangles, in each of which the share of `runs` that attain it differs from that of `other_runs`."""
    # moocore needs equally many on both sides. Repeating all of one side's runs leaves its shares as they are.
    n_runs = math.lcm(len(runs), len(other_runs))
    if n_runs > max(_MOST_REPEATED_RUNS, len(runs), len(other_runs)):
        raise InputError(
            f"The methods have {len(runs)} and {len(other_runs)} runs. For their difference, give both the same number."
        )
    sides = [_numbered_losses([*side] * (n_runs // len(side))) for side in (runs, other_runs)]
    try:
        rectangles = moocore.eafdiff(*sides, rectangles=True)
    except ValueError:  # moocore 0.3.2 cannot shape an empty result, as of two equal runs
        rectangles = np.empty((0, 5))
    rectangles = rectangles[rectangles[:, 4] != 0]

    table = {}
    for k, sign in enumerate(_signs(runs[0])):
        name = runs[0].objectives[k]
        table[f"{name}_lower"], table[f"{name}_upper"] = np.sort(sign * rectangles[:, [k, k + 2]], axis=1).T
    return pd.DataFrame(table | {"difference": rectangles[:, 4] / n_runs})


def _signs(front: Front) -> np.ndarray:
    return np.where(front.maximize[:2], -1, 1)  # moocore minimises


def _numbered_losses(runs: Sequence[Front]) -> np.ndarray:
    """Each run's first two objectives, and its number."""
    blocks = []
    for number, run in enumerate(runs, start=1):
        losses = run.values[:, :2] * _signs(run)
        # With a third objective left out, some of a front's models are dominated.
        losses = losses[nondominated(losses, maximize=False)]
        blocks.append(np.column_stack([losses, np.full(len(losses), number)]))
    return np.concatenate(blocks)
