import numpy as np
import pytest
from matplotlib.figure import Figure

import paretolr as plr


@pytest.fixture(scope="module")
def run(small):
    return plr.explore(small, "rm-meda:20", max_evals=420, history="all", max_loss=0.5)


@pytest.fixture(scope="module")
def sweep(small):
    return plr.explore(small, plr.UMDASweep([0.1, 0.3, 1], 20, 2), max_evals=120, history="all")


def panels_of(fronts):
    figure = plr.plot.generations(fronts, Figure())
    figure.draw_without_rendering()
    return figure.axes


def test_every_model_scored_is_shaded_by_its_generation(run):
    (dots,) = panels_of(run)[0].collections
    drawn = np.column_stack([dots.get_offsets(), dots.get_array()])
    np.testing.assert_array_equal(drawn, run.visited[["logl", "auc", "generation"]][1:])


def test_a_sweep_is_shaded_by_sigma_with_the_narrowest_on_top(sweep):
    (dots,) = panels_of(sweep)[0].collections
    expected = sweep.visited.sort_values("sigma", ascending=False, kind="stable")[["logl", "auc", "sigma"]]
    np.testing.assert_array_equal(np.column_stack([dots.get_offsets(), dots.get_array()]), expected)


def test_the_earlier_fronts_are_those_of_shorter_runs(run, small, lines):
    drawn = lines(panels_of(run)[1])
    for generation in (3, 7, 13):
        shorter = plr.explore(small, "rm-meda:20", max_evals=20 * generation, max_loss=0.5)
        np.testing.assert_array_equal(drawn[f"Front at generation {generation}"], shorter.values)


def test_a_sweeps_earlier_fronts_end_before_its_widest_sigma(sweep, lines):
    assert list(lines(panels_of(sweep)[1])) == ["Front up to σ = 0.1", "Front up to σ = 0.3", "UMDASweep", "MLE"]


def test_the_close_up_frames_the_front_with_room_behind_it(run):
    low, high = run.logl[[-1, 0]]
    np.testing.assert_allclose(panels_of(run)[1].get_xlim(), [low - 0.6 * (high - low), high + 0.08 * (high - low)])


def test_several_runs_each_have_their_cloud(run, sweep):
    sizes = [len(line.get_xdata()) for line in panels_of([run, sweep])[0].lines]
    assert sizes == [421, len(run), 120, len(sweep), 1]


@pytest.mark.parametrize(
    "options",
    [{"max_evals": 1}, {"objectives": ["brier", "auc", "logl"], "max_evals": 99}, {"l2": 1, "max_evals": 99}],
    ids=str,
)
def test_any_run_has_its_front_in_view(small, options):
    front = plr.explore(small, "umda-sweep", history="all", **options)
    low, high = panels_of(front)[1].get_xlim()
    assert low < front.values[:, 0].min() <= front.values[:, 0].max() < high


def test_a_run_that_scored_nothing_shows_the_mle(lines):
    data = plr.Dataset.from_arrays(np.arange(20.0)[:, None], np.arange(20) > 9)
    assert "Penalised MLE" in lines(panels_of(plr.explore(data, l2=1, history="all"))[1])


def test_a_front_without_its_visits_is_refused(small_front):
    with pytest.raises(plr.InputError, match='history="all"'):
        plr.plot.generations(small_front, Figure())
