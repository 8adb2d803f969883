import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.search.settings import Settings, checked_seed
from tests.helpers import simulated

OWN_SENSITIVITY = plr.Objective("sensitivity", lambda y, p, w: 0.0, maximize=True)


def checked(data, *arguments, **options):
    return Settings.checked(observations_of(data), *arguments, **options)


@pytest.fixture(scope="module")
def three_classes():
    X, y = simulated(0, 60)
    return plr.Dataset.from_arrays(X, y + (np.arange(60) % 3 == 0))


@pytest.mark.parametrize(
    ("objectives", "method"),
    [
        (None, "trace"),
        (["brier", "partial_auc"], "trace"),
        (["sensitivity", "logl"], "trace"),
        (["logl", "net_benefit"], "trace"),
        (["logl", "brier"], "rm-meda"),
        (["auc", "sensitivity"], "rm-meda"),
        (["hosmer_lemeshow", "auc"], "rm-meda"),
        (["logl", "auc", "hosmer_lemeshow"], "rm-meda"),
        (["logl", OWN_SENSITIVITY], "rm-meda"),
    ],
)
def test_trace_is_the_default_for_one_fit_against_one_ranking(small, objectives, method):
    assert checked(small, objectives=objectives).method == method


@pytest.mark.parametrize(("ranking", "method"), [("auc", "trace"), ("partial_auc", "rm-meda")])
def test_with_three_classes_trace_takes_only_auc(three_classes, ranking, method):
    assert checked(three_classes, objectives=["logl", ranking]).method == method


@pytest.mark.parametrize(("method", "n_notes"), [(None, 1), ("rm-meda", 0)])
def test_a_fallback_is_noted_unless_it_was_asked_for(small, method, n_notes):
    assert len(checked(small, method, objectives=["logl", "brier"]).notes) == n_notes


@pytest.mark.parametrize(
    ("objectives", "l2", "names"),
    [
        (["auc", "logl"], 0, ["logl", "auc"]),
        (["auc", "logl"], 2, ["penalized_logl", "auc"]),
        (["auc", "brier"], 0, ["auc", "brier"]),
    ],
)
def test_only_logl_and_auc_are_put_in_order(small, objectives, l2, names):
    assert checked(small, objectives=objectives, l2=l2).options()["objectives"] == names


def test_options_are_plain_data(small):
    options = {"l2": 2, "effort": 0.5, "max_evals": 70, "time_limit": 3, "space": "raw", "radius": 4}
    settings = checked(small, sigmas=np.array([1, 2]), **options)
    assert settings.options() == options | {"objectives": ["penalized_logl", "auc"], "sigmas": [1, 2]}


def test_the_defaults_are_those_of_explore(small):
    recorded = plr.explore(plr.Dataset.from_arrays(small.X[:, 1], small.y)).provenance.options
    assert checked(small).options() == recorded


def test_no_history_is_kept_by_default(small):
    assert not checked(small).history


@pytest.mark.parametrize(("method", "name"), [("nsga2", "nsga2"), (NSGA2(), "NSGA2")])
def test_a_method_is_named_as_given_or_after_its_class(small, method, name):
    assert checked(small, method).name == name


def test_exact_is_refused_with_three_classes(three_classes):
    with pytest.raises(plr.InputError, match="exact is for logL against AUC with two classes"):
        checked(three_classes, "exact")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "nsga"}, "Choose from 'trace'.*Did you mean 'nsga2'"),
        ({"method": NSGA2}, "Unknown method"),
        ({"method": "trace", "objectives": ["hosmer_lemeshow", "auc"]}, "trace is for logL or Brier against AUC"),
        ({"method": "exact", "objectives": ["brier", "auc"]}, "exact is for logL against AUC"),
        ({"objectives": ["auc"]}, "two or more"),
        ({"objectives": ["auc", "breir"]}, "Did you mean 'brier'"),
        ({"objectives": ["auc", plr.Objective("bad", lambda y, p, w: np.nan, maximize=True)]}, "finite"),
        ({"space": "white"}, "whitened"),
        ({"l2": -1}, "l2 must be"),
        ({"seed": -1}, "seed must be"),
        ({"effort": 0}, "effort must be"),
        ({"max_evals": 0}, "max_evals must be"),
        ({"time_limit": 0}, "time_limit must be"),
        ({"radius": -1}, "radius must be"),
        ({"sigmas": [1, 0]}, "Each of sigmas must be"),
    ],
)
def test_a_bad_option_is_refused_by_name(small, options, message):
    with pytest.raises(plr.InputError, match=message):
        plr.explore(small, **options)


def test_zero_is_a_seed():
    assert checked_seed(0) == 0


def test_without_a_seed_a_new_one_is_drawn():
    assert len({checked_seed(None) for _ in range(3)}) > 1
