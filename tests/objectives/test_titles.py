import pytest

from paretolr.objectives.titles import in_prose, title_of


@pytest.mark.parametrize(
    ("name", "title"), [("logl", "Log-likelihood"), ("net_benefit:0.2", "Net benefit at threshold 0.2")]
)
def test_a_built_in_objective_has_a_title_with_its_setting(name, title):
    assert title_of(name) == title


@pytest.mark.parametrize("name", ["Cost {}", "sensitivity", "auc:women"])
def test_a_users_objective_keeps_its_name(name):
    assert title_of(name) == name


@pytest.mark.parametrize(
    ("name", "words"), [("logl", "log-likelihood"), ("auc", "AUC"), ("brier", "Brier score"), ("Cost", "Cost")]
)
def test_in_prose_only_names_keep_their_capital(name, words):
    assert in_prose(name) == words
