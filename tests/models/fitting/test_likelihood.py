import numpy as np
import pytest
import statsmodels.api as sm

from paretolr.models.fitting.likelihood import Point, gram, inverse, null_logl, solve

X = sm.add_constant(np.random.default_rng(0).normal(size=(30, 2)))


@pytest.fixture(scope="module", params=[2, 3], ids=["two classes", "three classes"])
def point_and_peer(request, sample_as_given):
    """Our point on counts, and statsmodels' model of the same cases one by one."""
    rng = np.random.default_rng(1)
    counts = rng.integers(0, 4, (request.param, len(X)))
    classes, rows = np.nonzero(counts)
    repeats = counts[classes, rows]
    sample = sample_as_given(X, counts)
    return Point(sample, rng.normal(size=sample.n_coef)), sm.MNLogit(classes.repeat(repeats), X[rows.repeat(repeats)])


def test_logl_matches_statsmodels(point_and_peer):
    point, peer = point_and_peer
    assert point.logl == pytest.approx(peer.loglike(point.theta))


def test_the_gradient_matches_statsmodels(point_and_peer):
    point, peer = point_and_peer
    np.testing.assert_allclose(point.gradient, peer.score(point.theta))


def test_the_information_matches_statsmodels(point_and_peer):
    point, peer = point_and_peer
    np.testing.assert_allclose(point.information, -peer.hessian(point.theta))


@pytest.fixture(scope="module")
def penalized(sample_as_given):
    """One case of each class at x = 0, so that only a ridge of 4 bears on the slope of 3."""
    return Point(sample_as_given([[1, 0]], [[1], [1]]).with_ridge(4), np.array([0.0, 3.0]))


def test_a_ridge_lowers_the_value_but_not_logl(penalized):
    assert (penalized.logl, penalized.value) == pytest.approx((np.log(1 / 4), np.log(1 / 4) - 18))


def test_a_ridge_pulls_the_gradient_towards_zero(penalized):
    assert penalized.gradient.tolist() == [0, -12]


def test_a_ridge_adds_to_the_information(penalized):
    np.testing.assert_allclose(penalized.information, [[0.5, 0], [0, 4]])


@pytest.mark.parametrize("eta", [-1000.0, 1000.0])
def test_huge_log_odds_do_not_overflow(sample_as_given, eta):
    assert Point(sample_as_given([[1]], [[1], [1]]), np.array([eta])).logl == -1000


def test_a_nearly_certain_case_keeps_its_tiny_gradient(sample_as_given):
    point = Point(sample_as_given([[1]], [[0], [1]]), np.array([50.0]))
    np.testing.assert_allclose(point.gradient, [np.exp(-50)])


def test_gram_counts_every_row_of_a_long_table_once():
    rng = np.random.default_rng(0)
    rows, weights = rng.normal(size=(5000, 3)), rng.random(5000)
    np.testing.assert_allclose(gram(rows, weights), rows.T * weights @ rows)


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [([[2, 1], [1, 2]], [2, 2]), ([[1, 1], [1, 1]], [3, 3]), ([[1, 2], [2, 1]], [2, 2])],
    ids=["positive definite", "singular", "indefinite"],
)
def test_solve_gives_the_shortest_solution(matrix, expected):
    np.testing.assert_allclose(solve(np.array(matrix, dtype=float), np.array([6.0, 6.0])), expected)


def test_solve_does_not_raise_on_a_system_that_has_overflowed():
    assert solve(np.array([[-1, np.nan], [np.nan, 1]]), np.ones(2)).shape == (2,)


@pytest.mark.parametrize(
    ("counts", "intercept", "likelihood"),
    [
        ([[2, 1], [0, 1]], True, (3 / 4) ** 3 / 4),
        ([[2, 1], [0, 1]], False, 1 / 2**4),
        ([[1, 1], [0, 1], [1, 0]], True, 1 / 2**2 / 4**2),
        ([[1, 1], [0, 1], [1, 0]], False, 1 / 3**4),
    ],
)
def test_the_null_model_has_the_class_shares_or_without_an_intercept_equal_ones(
    sample_as_given, counts, intercept, likelihood
):
    assert null_logl(sample_as_given([[1, 0], [1, 1]], counts, intercept)) == pytest.approx(np.log(likelihood))


@pytest.mark.parametrize(("size", "expected"), [(1.1e-15, -1), (0.9e-15, 0)])
def test_solve_drops_a_direction_only_if_rounding_hides_it(size, expected):
    assert solve(np.diag([1, -size]), np.array([1, size]))[1] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("matrix", "vector"), [([[-1, np.nan], [np.nan, 1]], [1, 2]), ([[-1, 0], [0, 1]], [np.inf, 2])]
)
def test_least_squares_is_not_tried_if_any_entry_has_overflowed(matrix, vector, monkeypatch):
    monkeypatch.setattr(np.linalg, "lstsq", None)
    assert solve(np.array(matrix, dtype=float), np.array(vector, dtype=float)).shape == (2,)


@pytest.mark.parametrize("shift", [1, -50], ids=["positive definite", "indefinite"])
def test_a_large_matrix_times_its_inverse_is_the_identity(shift):
    root = np.random.default_rng(0).normal(size=(200, 200))
    matrix = root @ root.T + shift * np.eye(200)
    np.testing.assert_allclose(matrix @ inverse(matrix), np.eye(200), atol=1e-8)
