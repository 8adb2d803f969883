from types import SimpleNamespace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.models.fitting.newton import SHORT_STEP, _is_acceptable, ascend, empirical_logit_start
from paretolr.objectives.sample import Sample
from tests.helpers import PAPER_SETS, R, simulated

SOLVERS = ["newton", "dbn", "cmt", "act", "lwwz"]
WITH_A_MAXIMUM = [name for name in PAPER_SETS if not R[name]["quasi_separated"]]


@pytest.fixture(scope="module")
def paper_sets():
    return {name: plr.load(name) for name in PAPER_SETS}


@pytest.fixture(scope="module", params=SOLVERS)
def paper_fits(request, paper_sets):
    return {name: plr.fit(data, request.param) for name, data in paper_sets.items()}


def test_the_papers_tables_are_those_that_r_read(paper_sets):
    ours = {name: (len(data), data.y.sum(), str(data.event)) for name, data in paper_sets.items()}
    assert ours == {name: (R[name]["rows"], R[name]["events"], R[name]["positive"]) for name in PAPER_SETS}


@pytest.mark.parametrize(("score", "tolerance"), [("logl", 1e-7), ("null_logl", 1e-7), ("auc", 1e-12)])
def test_scores_match_r(paper_fits, score, tolerance):
    ours = {name: getattr(model, score) for name, model in paper_fits.items()}
    assert ours == pytest.approx({name: R[name][score] for name in PAPER_SETS}, abs=tolerance)


def test_a_fit_converges_unless_r_finds_quasi_separation(paper_fits):
    assert [name for name, model in paper_fits.items() if model.converged] == WITH_A_MAXIMUM


@pytest.mark.parametrize(("estimate", "tolerance"), [("coef", 1e-7), ("se", 1e-5)])
def test_estimates_match_r(paper_fits, estimate, tolerance):
    for name in WITH_A_MAXIMUM:
        np.testing.assert_allclose(getattr(paper_fits[name], estimate), R[name][estimate], rtol=tolerance, err_msg=name)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_multinomial_fit_matches_r(womenlf, solver):
    model, expected = plr.fit(womenlf, solver), R["womenlf"]
    np.testing.assert_allclose(
        [model.coef, model.se], np.reshape([expected["coef"], expected["se"]], (2, -1)), rtol=1e-5
    )


@pytest.fixture(scope="module")
def framingham():
    return plr.load("framingham")


@pytest.fixture(scope="module", params=SOLVERS)
def framingham_fits(request, framingham):
    return [plr.fit(framingham, request.param, start="empirical-logit", tol=tol) for tol in (1e-6, 1e-10)]


def test_framingham_takes_the_published_iterations(framingham_fits):
    published = {"newton": (4, 5), "dbn": (3, 4), "cmt": (2, 3), "act": (3, 3), "lwwz": (2, 3)}
    solver = framingham_fits[0].provenance.method
    assert [model.n_iter for model in framingham_fits] == pytest.approx(published[solver], abs=1)


def test_framingham_estimates_match_r(framingham_fits):
    expected = R["framingham"]
    for model in framingham_fits:
        np.testing.assert_allclose([model.coef, model.se], [expected["coef"], expected["se"]], rtol=1e-6)


def test_the_empirical_logit_start_is_the_published_one(framingham):
    published = plr.Model.from_coefficients([-6.48965982, 0.02672595], framingham)
    assert plr.fit(framingham, start="empirical-logit").initial_logl == pytest.approx(published.logl)


def test_the_empirical_logit_adds_half_a_case_only_where_a_class_is_lacking(sample_as_given):
    sample = sample_as_given(np.eye(2), [[2, 0], [6, 3], [8, 5]], intercept=False)
    np.testing.assert_allclose(np.exp(empirical_logit_start(sample)), [6 / 2, 3.5 / 0.5, 8 / 2, 5.5 / 0.5])


STEP_DATA = plr.Dataset.from_arrays(*simulated(0))
STEP_START = np.array([0, 0.5, -0.3, 0.1])


@pytest.fixture(scope="module")
def published_steps():
    """Each solver's first step by its published formula, with statsmodels' gradient G and Hessian H."""
    peer = sm.Logit(STEP_DATA.y, STEP_DATA.X)
    G, H, solve, start = peer.score, peer.hessian, np.linalg.solve, STEP_START

    def dbn(b):
        return b - solve(H(b), G(b) + G(b - solve(H(b), G(b))))

    s = solve(H(start), G(start))
    a = start - 2 / 3 * s
    c = start - solve(6 * H(a) - 2 * H(start), (H(start) + 3 * H(a)) @ s)
    return {
        "newton": start - s,
        "dbn": dbn(start),
        "cmt": c - 2 * solve(3 * H(a) - H(start), G(c)),
        "act": dbn(start) - solve(H(start - s), G(dbn(start))),
        "lwwz": dbn(dbn(start)),
    }


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_step_follows_its_formula(published_steps, solver):
    coef = plr.fit(STEP_DATA, solver, start=STEP_START, max_iter=1).coef
    np.testing.assert_allclose(coef, published_steps[solver], atol=1e-11)


@pytest.mark.parametrize("solver", SOLVERS[1:])
def test_each_modification_steps_elsewhere_than_newton(published_steps, solver):
    coef = plr.fit(STEP_DATA, solver, start=STEP_START, max_iter=1).coef
    assert np.abs(coef - published_steps["newton"]).max() > 1e-3


@pytest.fixture(scope="module", params=SOLVERS)
def from_far_starts(request, diabetes):
    return [plr.fit(diabetes, request.param, start=[start] * 9) for start in (0.05, 1, -30)]


def test_a_far_start_converges(from_far_starts):
    assert all(model.converged for model in from_far_starts)


def test_a_far_start_reaches_the_maximum(from_far_starts):
    np.testing.assert_allclose([model.logl for model in from_far_starts], R["diabetes"]["logl"], rtol=1e-6)


def test_logl_never_falls_on_the_way(from_far_starts):
    assert min(np.diff(model.history["logl"]).min() for model in from_far_starts) > -1e-8


def after_one_step(sample, start):
    return ascend(sample, start=np.array(start, dtype=float), max_iter=1).end.theta


def test_a_step_that_rises_is_kept_though_a_safe_one_would_rise_more(sample_as_given):
    # With one case of each class, Newton's step from θ is −sinh θ, and the top is at 0.
    assert after_one_step(sample_as_given([[1]], [[1], [1]]), [2]) == pytest.approx([2 - np.sinh(2)])


def test_a_step_that_overshoots_is_halved_until_it_rises(sample_as_given):
    # The top is at log 100 = 4.6. From 7 the whole step lands at −2.9, half of it at 2.1, and a quarter at 4.5.
    p = expit(7)
    step = (100 - 101 * p) / (101 * p * (1 - p))
    assert after_one_step(sample_as_given([[1]], [[1], [100]]), [7]) == pytest.approx([7 + step / 4])


def test_a_step_to_an_equally_low_point_across_the_top_is_refused(sample_as_given):
    start = 2.1773189849653067  # where sinh θ = 2θ, so that Newton's method would swing between θ and −θ
    assert after_one_step(sample_as_given([[1]], [[1], [1]]), [start]) == pytest.approx([0], abs=1e-9)


def test_where_all_probabilities_have_saturated_theta_retreats_towards_zero(sample_as_given):
    assert after_one_step(sample_as_given([[1]], [[1], [1]]), [1000]) == [250]


@pytest.mark.parametrize("n_classes", [2, 3])
def test_where_a_retreat_would_harm_other_rows_bohnings_step_is_taken(sample_as_given, n_classes):
    # Row 0 has saturated in favour of class 1, and has 3 cases of each class. Row 1 is heavy, and at its top.
    counts = [[3, 1e5], [3, 9e5], [3, 1e5]][:n_classes]
    start = [800, np.log(9), -800, 0][: 2 * (n_classes - 1)]
    theta = after_one_step(sample_as_given(np.eye(2), counts, intercept=False), start)
    n_cases = 3 * n_classes
    assert theta[0] == pytest.approx(800 + (3 - n_cases) / (n_cases / 2))


def test_bohnings_step_allows_for_a_ridge(sample_as_given):
    # From 20, Newton's step lands at −59 and half of it at −19.5. The gradient is −1 − 20 ridge.
    ridge = 1 / 59
    sample = sample_as_given(np.eye(2), [[1, 1e5], [1, 9e5]], intercept=False).with_ridge(ridge)
    assert after_one_step(sample, [20, np.log(9)])[0] == pytest.approx(20 - (1 + 20 * ridge) / (1 + ridge))


def test_a_far_start_reaches_the_penalised_maximum(sample_as_given):
    sample = sample_as_given([[1, -1], [1, 1]], [[3, 1], [1, 3]]).with_ridge(4)
    theta = ascend(sample, start=np.array([900.0, -40.0])).end.theta
    # By symmetry the intercept is 0, and the slope b solves 6 − 8 expit(b) = 4b.
    assert (theta[0], 6 - 8 * expit(theta[1])) == pytest.approx((0, 4 * theta[1]), abs=1e-9)


@pytest.fixture(scope="module")
def one_in_ten(sample_as_given):
    """From zero, Newton's steps towards log 9 have the lengths 1.6, 0.49, 0.11, 0.0047 and 9e-6."""
    return sample_as_given([[1]], [[1], [9]])


@pytest.mark.parametrize(("tol", "n_steps"), [(1.7, 1), (1.6, 2), (0.005, 4), (0.004, 5)])
def test_the_solver_stops_at_the_first_step_shorter_than_tol(one_in_ten, tol, n_steps):
    assert len(ascend(one_in_ten, tol=tol).path) == 1 + n_steps


@pytest.mark.parametrize(("max_iter", "settled"), [(3, False), (4, True)])
def test_the_solver_has_not_settled_if_the_cap_stops_it(one_in_ten, max_iter, settled):
    assert ascend(one_in_ten, tol=0.005, max_iter=max_iter).settled == settled


def test_the_path_has_logl_and_the_lengths_of_step_and_gradient(one_in_ten):
    p = expit(1.6)
    expected = [(10 * np.log(0.5), np.nan, 4), (9 * np.log(p) + np.log(1 - p), 1.6, 9 - 10 * p)]
    np.testing.assert_allclose(ascend(one_in_ten, max_iter=1).path, expected)


def test_an_unreachable_tol_ends_at_the_limit_of_precision(one_in_ten):
    assert ascend(one_in_ten, tol=1e-300).settled


def test_shrinking_steps_go_on_after_logl_has_stopped_rising(sample_as_given):
    # The heavy row makes logL's rounding noise exceed all that the light row can still gain.
    sample = sample_as_given(np.eye(2), [[1, 1e11], [9, 1e11]], intercept=False)
    assert ascend(sample).end.theta[0] == pytest.approx(np.log(9), abs=1e-9)


@pytest.mark.parametrize("weight", [1e-6, 1, 1e6])
def test_under_separation_the_solver_stops_once_the_rise_is_rounding_noise(sample_as_given, weight):
    sample = sample_as_given(np.eye(2), weight * np.array([[0, 5], [5, 5]]), intercept=False)
    rises = np.diff([iteration.logl for iteration in ascend(sample).path])
    noise = 1e-12 * weight * 15 * np.log(2)
    assert rises[-1] <= noise < rises[-2]


@pytest.mark.parametrize("far", [50, 100, 300])
def test_a_short_step_from_a_saturated_start_is_not_taken_for_the_top(far):
    X, y = simulated(3, 200, [1.0])
    y[:2] = 0, 1
    sample = Sample.of(observations_of(plr.Dataset.from_arrays(np.column_stack([X, np.arange(200) < 2]), y)))
    start = sample.from_user(np.array([0.0, 0.0, far]))
    assert ascend(sample, start=start, tol=1e-3).end.value == pytest.approx(ascend(sample).end.value)


@pytest.mark.parametrize(("distance", "n_steps"), [(0.0009, 1), (0.0011, 2)])
def test_a_fit_that_is_only_compared_stops_at_a_step_of_a_thousandth(one_in_ten, distance, n_steps):
    assert len(ascend(one_in_ten, start=np.log([9]) + distance, tol=SHORT_STEP).path) == 1 + n_steps


@pytest.mark.parametrize(("distance", "n_steps"), [(0.9e-8, 1), (1.1e-8, 2)])
def test_by_default_it_stops_at_a_step_of_1e_8(one_in_ten, distance, n_steps):
    assert len(ascend(one_in_ten, start=np.log([9]) + distance).path) == 1 + n_steps


@pytest.mark.parametrize(
    ("rise", "gradient", "expected"),
    [(1.5, 1e9, True), (1, 1e9, False), (1, 1e5, True), (-1, 1e5, True), (0, 1.1e5, False), (-1.5, 0, False)],
)
def test_a_step_is_kept_if_it_rose_or_stayed_level_at_the_top(rise, gradient, expected):
    """In units of the rounding noise."""
    point = SimpleNamespace(value=rise, gradient=np.array([gradient]), regression=SimpleNamespace(bounds=None))
    assert _is_acceptable(point, SimpleNamespace(value=0), noise=1) == expected
