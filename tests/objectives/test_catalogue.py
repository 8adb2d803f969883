import io
import json

import numpy as np
import pytest
from scipy.special import logit

import paretolr as plr
from paretolr.objectives.catalogue import (
    in_prose,
    judged_objective,
    resolve_objective,
    resolve_objectives,
    role_of,
    title_of,
    values_of,
)

# Five non-events and five events, at three risks.
ETA = logit(np.array([[0.2, 0.5, 0.8]]))
COUNTS = np.array([[3.0, 2, 0], [0, 1, 4]])


def objective_named(name, function=lambda y, p, weights: 0.0, **options):
    return plr.Objective(name, function, maximize=True, **options)


def names_of(objectives):
    return [objective.name for objective in objectives]


@pytest.mark.parametrize(
    ("name", "score"),
    [
        ("logl", np.log(0.8**7 * 0.5**3)),
        ("auc", 24 / 25),
        ("brier", (7 * 0.04 + 3 * 0.25) / 10),
        ("partial_auc:0.2", 0.2 * 0.85),
        ("sensitivity:0.61", 0.8),
        ("sensitivity:0.6", 1),
        ("net_benefit:0.4", (5 - 2 * 4 / 6) / 10),
        ("hosmer_lemeshow:2", 0.6**2 / (0.6 * 0.8) + 0.3**2 / (4.7 * (1 - 4.7 / 7))),
    ],
)
def test_a_name_gives_its_measure_with_its_setting(name, score):
    assert values_of(resolve_objective(name), ETA, COUNTS).tolist() == pytest.approx([score])


@pytest.mark.parametrize(
    ("text", "name", "maximize"),
    [
        ("logl", "logl", True),
        ("auc", "auc", True),
        ("brier", "brier", False),
        ("partial-auc", "partial_auc:0.1", True),
        ("sensitivity", "sensitivity:0.9", True),
        ("sensitivity:1", "sensitivity:1", True),
        ("sensitivity:0", "sensitivity:0", True),
        ("net_benefit", "net_benefit:0.5", True),
        ("net_benefit:.250", "net_benefit:0.25", True),
        ("hosmer_lemeshow", "hosmer_lemeshow:10", False),
    ],
)
def test_a_text_gives_the_documented_name_and_direction(text, name, maximize):
    objective = resolve_objective(text)
    assert (objective.name, objective.maximize) == (name, maximize)


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ("acu", "Did you mean 'auc'"),
        ("auc:0.2", "take a number"),
        ("partial_auc:", "take a number"),
        ("partial_auc:0.1.2", "take a number"),
        ("partial_auc:0", "strictly between 0 and 1"),
        ("partial_auc:1", "strictly between 0 and 1"),
        ("net_benefit:0", "strictly between 0 and 1"),
        ("net_benefit:1", "strictly between 0 and 1"),
        ("sensitivity:1.1", "between 0 and 1"),
        ("hosmer_lemeshow:1", "at least 2"),
        (np.mean, "its name and direction"),
    ],
)
def test_a_bad_objective_is_refused(objective, message):
    with pytest.raises(plr.InputError, match=message):
        resolve_objective(objective)


@pytest.mark.parametrize(("name", "function"), [(np.mean, np.mean), ("mean", "mean")])
def test_an_objective_needs_a_name_and_then_a_function(name, function):
    with pytest.raises(plr.InputError, match="a name and then a function"):
        plr.Objective(name, function, maximize=True)


def test_the_default_objectives_are_logl_and_auc():
    assert names_of(resolve_objectives(None)) == ["logl", "auc"]


@pytest.mark.parametrize(
    ("names", "expected"),
    [(["auc", "logl", "brier"], ["auc", "penalized_logl", "brier"]), (["brier", "auc"], ["brier", "auc"])],
)
def test_a_penalty_becomes_part_of_logl_alone(names, expected):
    assert names_of(resolve_objectives(names, penalized=True)) == expected


def test_penalised_logl_is_maximised():
    assert resolve_objectives(None, penalized=True)[0].maximize


@pytest.mark.parametrize("objectives", ["auc", ["auc"]])
def test_there_must_be_two_or_more_objectives(objectives):
    with pytest.raises(plr.InputError, match="two or more"):
        resolve_objectives(objectives)


@pytest.mark.parametrize("name", ["brier", "logl", "auc", "penalized_logl"])
def test_a_repeated_or_reserved_name_is_refused(name):
    with pytest.raises(plr.InputError, match="different names"):
        resolve_objectives(["brier", objective_named(name)])


def test_a_users_objective_may_have_any_other_name():
    assert names_of(resolve_objectives(["logl", objective_named("brier")])) == ["logl", "brier"]


@pytest.mark.parametrize(
    ("names", "judged"),
    [
        (["logl", "auc"], 1),
        (["auc", "brier"], 0),
        (["auc", "hosmer_lemeshow:10"], 0),
        (["auc", "cost", "penalized_logl"], 1),
        (["brier", "penalized_logl"], 0),
        (["brier", "hosmer_lemeshow:10", "logl"], 1),
    ],
)
def test_the_judged_objective_is_the_last_that_is_least_a_measure_of_fit(names, judged):
    assert judged_objective(names) == judged


def saved_and_evaluated(data, objectives, edit=lambda document: None):
    front = plr.Front.from_coefficients(data, plr.fit(data).coef.to_numpy()[None], objectives=objectives)
    file = io.StringIO()
    front.save(file)
    document = json.loads(file.getvalue())
    edit(document)
    return front, plr.evaluate(plr.Front.load(io.StringIO(json.dumps(document))), data).to_frame()


@pytest.mark.parametrize("threshold", [1 / 3, 1e-5])
def test_a_saved_front_is_evaluated_at_its_setting_in_full(diabetes, threshold):
    benefit = plr.objectives.net_benefit(threshold)
    front, scores = saved_and_evaluated(diabetes, ["logl", benefit])
    assert scores[benefit.name].tolist() == front.to_frame()[benefit.name].tolist()


def test_a_users_objective_is_not_evaluated_as_the_built_in_one_of_its_name(diabetes):
    assert "net_benefit:0.2" not in saved_and_evaluated(diabetes, ["logl", objective_named("net_benefit:0.2")])[1]


def test_an_older_front_has_its_settings_from_its_names(diabetes):
    def as_version_3(document):
        document.update(version=3, recipes=None)

    front, scores = saved_and_evaluated(diabetes, ["logl", "sensitivity:0.8"], as_version_3)
    assert scores["sensitivity:0.8"].tolist() == front.to_frame()["sensitivity:0.8"].tolist()


def test_only_measures_of_the_roc_curve_depend_on_ranking_alone():
    names = ["logl", "auc", "brier", "partial_auc:0.1", "sensitivity:0.9", "net_benefit:0.5", "cost"]
    assert [name for name in names if role_of(name) == "ranking"] == ["auc", "partial_auc:0.1", "sensitivity:0.9"]


def test_a_measure_of_two_classes_refuses_three():
    with pytest.raises(plr.InputError, match="needs an outcome with two classes"):
        values_of(resolve_objective("net_benefit"), np.zeros((1, 3, 3)), np.eye(3))


def arguments_given(eta, counts, classes=None):
    """What a user's function is called with, for one model."""
    calls = []

    def record(*arguments):
        calls.append([argument.round(9).tolist() for argument in arguments])
        return 0.0

    values_of(objective_named("spy", record), eta, counts, classes)
    return calls[0]


def test_a_users_function_gets_a_case_for_each_class_in_each_row():
    assert arguments_given(ETA, COUNTS) == [[0, 0, 1, 1], [0.2, 0.5, 0.5, 0.8], [3, 2, 1, 4]]


def test_a_users_function_gets_three_classes_in_the_users_order():
    log_p = np.log([[[0.5, 0.1], [0.3, 0.2], [0.2, 0.7]]])
    counts = np.array([[0.0, 4], [0, 0], [6, 0]])
    y, p, _ = arguments_given(log_p, counts, classes=np.array([2, 0, 1]))
    assert (y, p) == ([2, 1], [[0.2, 0.7, 0.1], [0.3, 0.2, 0.5]])


def test_a_vectorised_function_gets_all_models_at_once():
    highest = objective_named("highest", lambda y, p, weights: p.max(axis=1), vectorized=True)
    assert values_of(highest, np.vstack([ETA, 0 * ETA]), COUNTS) == pytest.approx([0.8, 0.5])


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda y, p, weights: p, r"got shape \(2, 4\)"),
        (lambda y, p, weights: np.inf if p.max() > 0.6 else 0, "got a value that is not finite"),
    ],
)
def test_a_users_function_must_give_one_finite_number(function, message):
    with pytest.raises(plr.InputError, match=message):
        values_of(objective_named("bad", function), np.vstack([ETA, 0 * ETA]), COUNTS)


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
