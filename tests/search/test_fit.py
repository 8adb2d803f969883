"""The UMDA solvers. The Newton solvers are tested with the models."""

import numpy as np
import pytest

import paretolr as plr
from tests.helpers import simulated, warnings_of


@pytest.fixture(scope="module")
def more_terms_than_rows():
    return warnings_of(plr.fit, plr.Dataset.from_arrays(*simulated(0, 20, np.ones(30))), "umda-logl", max_iter=60)


def test_umda_separates_more_terms_than_rows(more_terms_than_rows):
    model, _ = more_terms_than_rows
    assert model.auc == 1


def test_without_a_maximum_umda_claims_none(more_terms_than_rows):
    model, _ = more_terms_than_rows
    assert (model.is_mle, model.converged) == (False, False)


def test_without_a_maximum_umda_warns_of_overfitting(more_terms_than_rows):
    _, warnings = more_terms_than_rows
    assert any("no maximum" in warning and "overfitted" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("solver", "options", "converged", "is_mle"),
    [
        ("umda-logl", {}, True, True),
        ("umda-logl", {"max_iter": 2}, False, False),
        ("umda-logl", {"tol": 1e6, "start": [9, 9, 9, 9]}, False, False),
        ("umda-auc", {"tol": 1e6}, True, False),
    ],
)
def test_only_umda_on_logl_must_reach_the_maximum(small, solver, options, converged, is_mle):
    model = plr.fit(small, solver, **options)
    assert (model.converged, model.is_mle) == (converged, is_mle)


def test_a_stall_below_the_maximum_is_measured(small):
    model, warnings = warnings_of(plr.fit, small, "umda-logl", tol=1e6, start=[9, 9, 9, 9])
    assert f"stalled {plr.fit(small).logl - model.logl:.3g} below" in warnings[0]


def test_umda_climbs_the_penalised_logl(small):
    np.testing.assert_allclose(plr.fit(small, "umda-logl", l2=20).coef, plr.fit(small, l2=20).coef, atol=0.01)
