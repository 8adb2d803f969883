import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import paretolr as plr

CROSSING_RUNS = [[(-10, 0.70), (-14, 0.80)], [(-11, 0.75), (-13, 0.78)], [(-12, 0.72), (-15, 0.90)]]
# From this corner the best model, (-10, 1), holds 10 × 0.5. Each comment gives the run's shares of that.
CORNER = (-20, 0.5)
STAGES = {
    "good": [
        [(10, (-15, 0.7)), (1000, (-10, 1.0))],  # 0.2, then 1
        [(100, (-10, 0.7)), (1000, (-10, 0.9))],  # 0.4, then 0.8
        [(10, (-15, 0.6)), (1000, (-10, 0.65))],  # 0.1, then 0.3
    ],
    "slow": [
        [(1, (-15, 0.6)), (50_000, (-15, 0.6))],  # 0.1
        [(1, (-15, 0.6)), (50_000, (-15, 0.7))],  # 0.1, then 0.2
        [(1, (-15, 0.6)), (50_000, (-10, 0.8))],  # 0.1, then 0.6
    ],
}


@pytest.fixture(scope="module")
def crossing(front_of):
    return plr.Comparison({"runs": [front_of(points, seed=k) for k, points in enumerate(CROSSING_RUNS)]})


@pytest.fixture(scope="module")
def staged(front_of):
    fronts = {}
    for method, runs in STAGES.items():
        fronts[method] = [front_of([stages[-1][1]], seed=k, stages=stages) for k, stages in enumerate(runs)]
    return plr.Comparison(fronts, CORNER)


@pytest.mark.parametrize(
    ("options", "edge"),
    [
        ({"percentile": 1}, [(-10, 0.70), (-11, 0.75), (-13, 0.78), (-14, 0.80), (-15, 0.90)]),
        ({}, [(-11, 0.70), (-12, 0.72), (-14, 0.78), (-15, 0.80)]),
        ({"percentile": 100}, [(-12, 0.70), (-14, 0.72), (-15, 0.78)]),
    ],
    ids=["one run of three", "two by default", "all three"],
)
def test_attainment_is_the_edge_of_what_that_share_of_the_runs_reach(draw, lines, crossing, options, edge):
    assert_allclose(lines(draw(plr.plot.attainment, crossing, **options))["runs"], edge)


def attained_by(n_runs, runs):
    """By brute force, with both columns minimised: the best points that so many runs match or beat."""
    everything = np.concatenate(runs)
    attained = []
    for point in itertools.product(*everything.T):
        if sum((run <= point).all(axis=1).any() for run in runs) >= n_runs:
            attained.append(point)
    return sorted(p for p in attained if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in attained))


@pytest.mark.parametrize("n_runs", [1, 2, 3, 4])
def test_attainment_of_the_first_two_of_three_objectives_matches_brute_force(draw, lines, front_of, n_runs):
    runs = np.random.default_rng(0).random((4, 4, 3))
    fronts = [front_of(run, ("brier", "auc", "logl"), seed=k) for k, run in enumerate(runs)]
    ax = draw(plr.plot.attainment, plr.Comparison({"runs": fronts}), percentile=25 * n_runs)
    assert_allclose(lines(ax)["runs"] * [1, -1], attained_by(n_runs, runs[:, :, :2] * [1, -1]))


def test_attainment_names_the_first_two_of_three_objectives(draw, front_of):
    ax = draw(plr.plot.attainment, plr.Comparison({"run": [front_of([(-10, 0.2, 0.7)], ("logl", "brier", "auc"))]}))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Log-likelihood", "Brier score")


@pytest.mark.parametrize("percentile", [0, -5, 100.5])
def test_a_percentile_out_of_range_is_refused(crossing, percentile):
    with pytest.raises(plr.InputError, match="above 0 and at most 100"):
        plr.plot.attainment(crossing, percentile=percentile)


def test_convergence_is_the_median_of_each_runs_latest_share(draw, lines, staged):
    evals, shares = lines(draw(plr.plot.convergence, staged))["good"].T
    # The shares are (0.2, 0, 0.1) at first, (0.2, 0.4, 0.1) from 100 evaluations, and (1, 0.8, 0.3) at the end.
    assert_allclose(shares, np.select([evals < 100, evals < 1000], [0.1, 0.2], 0.8))


@pytest.mark.parametrize(("end", "quartiles"), [(10, [0.05, 0.15]), (1000, [0.55, 0.9])])
def test_the_band_of_convergence_runs_between_the_quartiles(draw, staged, end, quartiles):
    evals, shares = draw(plr.plot.convergence, staged).collections[0].get_paths()[0].vertices.T
    assert_allclose(np.unique(shares[evals == end]), quartiles)


@pytest.mark.parametrize(
    ("x", "method", "ends"),
    [("evals", "good", [10, 1000]), ("seconds", "good", [0.1, 10]), ("evals", "slow", [50, 50_000])],
)
def test_convergence_spans_a_methods_costs_but_at_most_three_powers_of_ten(draw, lines, staged, x, method, ends):
    assert_allclose(lines(draw(plr.plot.convergence, staged, x=x))[method][[0, -1], 0], ends)


@pytest.mark.parametrize(("x", "title"), [("evals", "Evaluations"), ("seconds", "Seconds")])
def test_the_cost_is_named_on_a_logarithmic_axis(draw, staged, x, title):
    ax = draw(plr.plot.convergence, staged, x=x)
    assert (ax.get_xlabel(), ax.get_xscale()) == (title, "log")


def cost_labels(front_of, first, last):
    """The labels that are drawn along the axis of costs, from left to right."""
    run = front_of([(-10, 1.0)], stages=[(first, (-15, 0.7)), (last, (-10, 1.0))])
    figure = Figure(figsize=(5, 4), layout="constrained")
    ax = plr.plot.convergence(plr.Comparison({"a method": [run]}, CORNER), figure.subplots())
    FigureCanvasAgg(figure).draw()
    low, high = ax.get_xlim()
    labels = [label for label in ax.get_xticklabels(which="both") if label.get_text()]
    in_view = [label for label in labels if low <= label.get_position()[0] <= high]
    return sorted(in_view, key=lambda label: label.get_position())


@pytest.mark.parametrize("costs", [(20, 600), (100, 600), (500, 600), (600, 600), (11_000, 48_000), (500, 30_000)])
def test_the_labels_of_a_short_span_of_costs_stand_apart(front_of, costs):
    boxes = [label.get_window_extent() for label in cost_labels(front_of, *costs)]
    assert min(right.x0 - left.x1 for left, right in itertools.pairwise(boxes)) > 0


def test_a_short_span_of_costs_is_labelled_with_plain_numbers(front_of):
    assert [label.get_text() for label in cost_labels(front_of, 100, 2000)] == ["100", "200", "500", "1,000", "2,000"]


def test_an_unknown_cost_is_refused(staged):
    with pytest.raises(plr.InputError, match="Unknown x axis"):
        plr.plot.convergence(staged, x="hours")


def test_convergence_of_real_searches_ends_at_the_median_share(draw, lines, comparison):
    last_share = lines(draw(plr.plot.convergence, comparison))["nsga2"][-1, 1]
    assert last_share == pytest.approx(comparison.medians()["share"]["nsga2"])


@pytest.fixture(scope="module")
def hypervolumes(draw, staged):
    return draw(plr.plot.hypervolume, staged)


def test_hypervolume_has_a_dot_for_each_run(hypervolumes):
    assert_allclose([dots.get_ydata() for dots in hypervolumes.lines[::2]], [[1, 0.8, 0.3], [0.1, 0.2, 0.6]])


def test_hypervolume_has_a_bar_at_each_median(hypervolumes):
    assert_allclose([bar.get_ydata() for bar in hypervolumes.lines[1::2]], [[0.8, 0.8], [0.2, 0.2]])


def test_a_methods_dots_and_bar_are_centred_over_its_name(hypervolumes):
    ticks = {label.get_text(): label.get_position()[0] for label in hypervolumes.get_xticklabels()}
    centres = [np.mean(line.get_xdata()) for line in hypervolumes.lines]
    assert centres == pytest.approx([ticks["good"], ticks["good"], ticks["slow"], ticks["slow"]])


def test_the_front_of_a_comparison_shows_each_methods_median_run(draw, lines, staged):
    drawn = {label: points.tolist() for label, points in lines(draw(plr.plot.front, staged)).items()}
    assert drawn == {"good": [[-10, 0.9]], "slow": [[-15, 0.7]], "MLE": [[-9, 0.6]]}


@pytest.mark.parametrize(
    ("band", "point", "is_shaded"),
    [
        ((25, 75), (-10.5, 0.695), True),  # one run of three attains it
        ((25, 75), (-11.5, 0.695), True),  # two
        ((25, 75), (-14.5, 0.71), False),  # all
        ((25, 75), (-10.5, 0.8), False),  # none
        ((50, 100), (-10.5, 0.695), False),
    ],
)
def test_the_band_lies_between_two_percentiles_edges(draw, crossing, band, point, is_shaded):
    (patch,) = draw(plr.plot.attainment, crossing, band=band).patches
    assert patch.get_path().contains_point(point) == is_shaded


@pytest.mark.parametrize("band", [(75, 25), (0, 101), 50])
def test_a_bad_band_is_refused(crossing, band):
    with pytest.raises(plr.InputError, match="two rising percentiles"):
        plr.plot.attainment(crossing, band=band)


@pytest.mark.parametrize(
    ("plot", "arguments", "caption"),
    [
        (plr.plot.front, (), "of each method's 3 runs, that of median hypervolume"),
        (plr.plot.attainment, (), "attained by 50% of 3 runs, shaded from 25% to 75%"),
        (plr.plot.attainment_difference, ("good", "slow"), "lines are attained by 50% of 3 runs"),
        (plr.plot.convergence, (), "Median and quartiles of 3 runs"),
        (plr.plot.hypervolume, (), "a bar at the median"),
    ],
)
def test_each_figure_says_which_runs_it_shows(draw, staged, plot, arguments, caption):
    assert draw(plot, staged, *arguments).texts[0].get_text().endswith(caption)


def test_the_difference_is_shaded_by_the_lead_in_runs(draw, staged):
    shading, _ = draw(plr.plot.attainment_difference, staged, "slow", "good").collections
    holds_point = [path.contains_point((-12, 0.85)) for path in shading.get_paths()]
    assert shading.get_array()[holds_point].tolist() == pytest.approx([-2 / 3])


def test_a_method_of_unknown_cost_is_a_level_line(draw, lines, comparison, diabetes):
    theirs = plr.Front.from_coefficients(diabetes, comparison.fronts["nsga2"][0].coef)
    mixed = plr.Comparison.from_fronts({"ours": comparison.fronts["trace"], "theirs": theirs})
    assert lines(draw(plr.plot.convergence, mixed))["theirs, cost unknown"][0, 1] == mixed.medians()["share"]["theirs"]


def test_only_the_other_methods_lead_is_hatched(draw, staged):
    shading, hatching = draw(plr.plot.attainment_difference, staged, "slow", "good").collections
    behind = [path.vertices for path, lead in zip(shading.get_paths(), shading.get_array(), strict=True) if lead < 0]
    assert hatching.get_hatch()
    np.testing.assert_array_equal([path.vertices for path in hatching.get_paths()], behind)


@pytest.mark.parametrize(
    "plot",
    [
        plr.plot.attainment,
        plr.plot.front,
        lambda both, ax: plr.plot.attainment_difference(both, "nsga2", "rm-meda", ax),
    ],
)
def test_a_figure_of_two_objectives_names_the_third(plot):
    data = plr.load("uis", formula="age")
    ax = Figure().subplots()
    plot(plr.compare(data, ["nsga2", "rm-meda"], 1, objectives=["logl", "auc", "brier"], max_evals=200), ax)
    assert any(text.get_text().endswith("Not shown: Brier score") for text in ax.texts)
