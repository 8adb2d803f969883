import dataclasses

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.fronts.front import front_record
from paretolr.fronts.record import Snapshot
from paretolr.plot.saving import new_figure
from tests.helpers import simulated


@pytest.fixture(scope="session")
def draw():
    """Calls a plot on new Axes, and returns them. Nothing is rendered."""

    def draw(plot, *arguments, **options):
        _, (ax,) = new_figure()
        plot(*arguments, ax=ax, **options)
        return ax

    return draw


@pytest.fixture(scope="session")
def lines():
    """The points of each labelled line of some Axes."""

    def lines(ax):
        return {line.get_label(): line.get_xydata() for line in ax.lines if not line.get_label().startswith("_")}

    return lines


@pytest.fixture(scope="session")
def small():
    """300 rows, and three terms whose standard deviations are near 1, 10 and 0.1."""
    X, y = simulated(0)
    return plr.Dataset.from_arrays(X * [1, 10, 0.1], y, names=["a", "b", "c"])


@pytest.fixture(scope="session")
def small_front(small):
    return plr.explore(small, max_evals=300)


@pytest.fixture(scope="session")
def small_validation(small):
    return plr.validate(small, folds=2, repeats=1, max_evals=100)


@pytest.fixture(scope="session")
def mended_front(small):
    return plr.explore(plr.mend(small), max_evals=100)


@pytest.fixture(scope="session")
def front_of(small_front):
    """Makes a front with these scores. Its MLE scores (-9, 0.6), and is not on it."""
    record = front_record(small_front)

    def front_of(points, objectives=("logl", "auc"), *, seed=0, stages=(), moves=None):
        points = np.array(points, dtype=float)
        scores = {"logl": np.full(len(points), -10.0), "auc": np.full(len(points), 0.7)}
        scores |= dict(zip(objectives, points.T, strict=True))
        if moves is None:
            moves = np.outer(points.sum(axis=1), [0.001, 0.001, 0, 0])
        made_up = dataclasses.replace(
            record,
            provenance=dataclasses.replace(record.provenance, seed=seed),
            objectives=tuple(objectives),
            maximize=tuple(name != "brier" for name in objectives),
            scores=scores,
            mle_scores=dict.fromkeys(scores, 0.5) | {"logl": -9.0, "auc": 0.6},
            coef=record.mle.coef + moves,
            history=tuple(Snapshot(evals, evals / 100, np.array([point])) for evals, point in stages),
        )
        return plr.Front(made_up)

    return front_of


@pytest.fixture(scope="session")
def coded_table():
    """The risk rises with a dose from 1 to 6, but is low in the rows that hold the code 999."""
    events = {1: 6, 2: 12, 3: 24, 4: 36, 5: 48, 6: 54}
    rows = []
    for dose, n_events in events.items():
        rows += [(dose, k < n_events) for k in range(60)]
    rows += [(999, k < 6) for k in range(20)]
    return pd.DataFrame(rows, columns=["dose", "y"])


@pytest.fixture(scope="session")
def explanation(coded_table):
    return plr.explain(plr.Dataset.from_frame(coded_table, "y"), draws=19)


@pytest.fixture(scope="session")
def small_explanation(small):
    return plr.explain(small, draws=19)
