import dataclasses

import numpy as np
import pytest

import paretolr as plr
from paretolr.fronts.record import Snapshot
from tests.helpers import assert_reproducible, warnings_of


@pytest.fixture
def five(five_models):
    return plr.Front(five_models)


def test_the_frame_has_the_scores_and_then_the_coefficients(five):
    expected = {"logl": -12, "auc": 0.75, "Intercept": 2, "blood_pressure": 2}
    assert list(five.to_frame().loc[2].items()) == list(expected.items())


def test_writing_to_what_a_front_gives_does_not_change_it(five):
    before = five.to_frame()
    coef, logl, auc = five.coef, five.logl, five.auc
    coef.iloc[:] = 0
    logl[:] = auc[:] = 0
    assert five.to_frame().equals(before)


def test_the_csv_writes_small_numbers_with_an_exponent(five_models, tmp_path):
    front = plr.Front(dataclasses.replace(five_models, coef=np.full((5, 2), 1.25e-3)))
    assert "e-03," in front.to_csv(tmp_path / "front.csv").read_text()


def test_the_history_has_a_row_for_each_point_of_each_stage(five_models):
    stages = (Snapshot(10, 0.5, np.array([[-10, 0.5]])), Snapshot(30, 1.5, np.array([[-10, 0.5], [-12, 0.7]])))
    history = plr.Front(dataclasses.replace(five_models, history=stages)).history
    expected = {"evals": [10, 30, 30], "seconds": [0.5, 1.5, 1.5], "logl": [-10, -10, -12], "auc": [0.5, 0.5, 0.7]}
    assert history.to_dict("list") == expected


def test_without_a_history_there_are_only_its_columns(five):
    assert five.history.to_dict("list") == {"evals": [], "seconds": [], "logl": [], "auc": []}


@pytest.mark.parametrize(
    ("options", "row"), [({}, 2), ({"rule": "auc"}, 4), ({"rule": -2}, 3), ({"rule": "mle"}, 0), ({"max_loss": 5}, 3)]
)
def test_select_gives_the_model_of_the_row_that_locate_gives(five, options, row):
    assert (five.locate(**options), five.select(**options).coef.iloc[0]) == (row, row)


def test_the_mle_can_be_selected_though_it_is_not_on_the_front(five_models):
    assert plr.Front(five_models.taking(np.arange(1, 5))).select("mle").logl == -10


def test_with_max_loss_the_mle_rule_keeps_to_the_front(five_models):
    assert plr.Front(five_models.taking(np.arange(1, 5))).select("mle", max_loss=3).logl == -11


@pytest.mark.parametrize(
    ("options", "name"), [({}, "knee"), ({"rule": "knee"}, "knee"), ({"rule": 2}, "model"), ({"max_loss": 2}, "model")]
)
def test_a_selected_model_says_that_it_is_unvalidated(five, options, name):
    assert f"an unvalidated {name}:" in str(five.select(**options))


@pytest.mark.parametrize(("rule", "n_warnings"), [("knee", 0), ("auc", 1)])
def test_selecting_warns_only_of_a_model_that_lost_much(five, rule, n_warnings):
    assert len(warnings_of(five.select, rule)[1]) == n_warnings


@pytest.mark.parametrize(
    ("options", "logl"),
    [({}, [-12, -15]), ({"keep_ends": True}, [-10, -20]), ({"reference": [-100, 0.8]}, [-15, -20])],
)
def test_thinning_keeps_the_pair_of_most_hypervolume(five, options, logl):
    assert five.thin(2, **options).logl.tolist() == logl


def test_thinning_to_no_models_is_refused(five):
    with pytest.raises(plr.InputError, match="at least 1"):
        five.thin(0)


def test_the_summarys_title_names_the_objectives_and_counts_the_models(five):
    assert five.summary().title == "Front of logl against auc: 5 models"


@pytest.mark.parametrize(("seed", "words"), [(None, "by hand"), (0, "by hand, seed 0")])
def test_the_summary_describes_the_search(record_of, seed, words):
    front = plr.Front(record_of({"logl": [-10], "auc": [0.5]}, seed=seed))
    assert front.summary().facts["Search"] == f"{words}, 1,000 evaluations, 2.00 s"


def test_the_summary_gives_the_best_auc_less_the_mles(five):
    assert five.summary().facts["AUC gain"].startswith("+0.500000 over the MLE")


def test_the_summary_gives_the_change_in_a_minimised_objective(record_of):
    scores = {"logl": [-10, -11], "brier": [0.25, 0.2], "auc": [0.5, 0.5]}
    front = plr.Front(record_of(scores, mle_scores={"logl": -10.0, "brier": 0.25, "auc": 0.5}))
    assert front.summary().facts["Change in brier"].startswith("-0.050000 over the MLE")


@pytest.mark.parametrize(("stopped_by", "expected"), [(None, (False, None)), ("Ctrl-C", (True, "by Ctrl-C"))])
def test_a_front_says_whether_it_was_cut_short(five_models, stopped_by, expected):
    front = plr.Front(dataclasses.replace(five_models, stopped_by=stopped_by))
    assert (front.cut_short, front.summary().facts.get("Cut short")) == expected


def test_the_summary_lists_the_landmarks_with_their_scores(five):
    assert five.summary().tables["Landmarks"].to_numpy().tolist() == [
        ["mle", "0", "-10.0000", "0.500000"],
        ["knee", "2", "-12.0000", "0.750000"],
        ["auc", "4", "-20.0000", "1.000000"],
    ]


@pytest.fixture(scope="module")
def merged(record_of):
    stages = (Snapshot(10, 0.5, np.array([[-10, 0.5]])),)
    first = record_of({"logl": [-10, -14], "auc": [0.5, 0.6]}, method="b", seed=1, history=stages)
    second = record_of({"logl": [-11, -12, -20], "auc": [0.4, 0.7, 0.9]}, method="a", stopped_by="Ctrl-C")
    third = record_of({"logl": [-11], "auc": [0.6]}, method="b")
    return plr.merge(plr.Front(first), plr.Front(second), plr.Front(third))


def test_merged_models_keep_their_coefficients_and_come_best_first(merged):
    rows = merged.to_frame()[["logl", "auc", "Intercept"]].to_numpy().tolist()
    assert rows == [[-10, 0.5, 0], [-11, 0.6, 0], [-12, 0.7, 1], [-20, 0.9, 2]]


def test_a_merged_front_names_each_method_once_and_no_seed(merged):
    assert (merged.method, merged.provenance.seed) == ("b + a", None)


def test_a_merged_front_cost_all_its_searches(merged):
    assert (merged.n_evals, merged.seconds) == (3000, 6)


def test_a_merged_front_is_cut_short_if_any_search_was(merged):
    assert merged.cut_short


def test_a_merged_front_has_no_history(merged):
    assert merged.history.empty


def test_merging_with_an_array_gives_points_in_the_objectives_own_signs(record_of):
    front = plr.Front(record_of({"brier": [0.2], "auc": [0.7], "logl": [-11]}))
    assert plr.merge(front, [[0.3, 0.6], [0.1, 0.5]]).tolist() == [[0.1, 0.5], [0.2, 0.7]]


@pytest.mark.parametrize("change", [{"fingerprint": "other"}, {"options": {"l2": 1.0}}])
def test_fronts_of_other_data_or_another_penalty_are_not_merged(five, five_models, change):
    provenance = dataclasses.replace(five_models.provenance, **change)
    with pytest.raises(plr.InputError, match="same data and l2"):
        plr.merge(five, plr.Front(dataclasses.replace(five_models, provenance=provenance)))


def test_merging_one_front_keeps_its_models(five):
    assert plr.merge(five).to_frame().equals(five.to_frame())


def test_merging_nothing_is_refused():
    with pytest.raises(plr.InputError, match="at least one front"):
        plr.merge()


# Fronts that a search found.


def test_a_searched_front_has_a_column_for_each_term(front, diabetes):
    assert list(front.to_frame()) == ["logl", "auc", "Intercept", *diabetes.terms[1:]]


def test_along_a_searched_front_logl_falls_as_auc_rises(front):
    assert (np.sign(np.diff(front.values, axis=0)) == [-1, 1]).all()


def test_a_searched_front_starts_at_the_mle(front):
    assert front.select("mle").logl == front.select(0).logl == front.logl.max()


def test_the_knee_of_a_searched_front_is_farthest_beyond_the_chord(front):
    offsets = front.values - front.values[0]
    beyond_chord = offsets[:, 0] * offsets[-1, 1] - offsets[:, 1] * offsets[-1, 0]
    assert (front.select("knee").coef == front.coef.iloc[beyond_chord.argmax()]).all()


def test_ten_models_keep_nearly_all_the_hypervolume(front):
    assert plr.hypervolume(front.thin(10), plr.reference_point(front)) > 0.95 * plr.hypervolume(front)


def test_the_scores_of_merged_searches_can_be_reproduced(front, diabetes):
    assert_reproducible(plr.merge(front.thin(10), plr.explore(diabetes, "nsga2", max_evals=1000)), diabetes)


@pytest.fixture(scope="module")
def one_point():
    return plr.explore(plr.load("framingham"))


def test_one_point_survives_thinning(one_point):
    assert len(one_point) == len(one_point.thin(3)) == 1


def test_every_rule_selects_the_one_point(one_point):
    assert {one_point.select(rule).logl for rule in ("mle", "knee", "auc", 0)} == {one_point.logl[0]}


def test_one_point_has_some_volume(one_point):
    assert plr.hypervolume(one_point) == pytest.approx(0.1 * 0.1)


def test_one_point_does_not_fall_short_of_itself(one_point):
    assert plr.igd_plus(one_point, one_point) == 0


def test_one_point_is_counted_in_the_singular(one_point):
    assert one_point.summary().title.endswith(": 1 model")


@pytest.mark.parametrize("plot", ["front", "coefficients"])
def test_one_point_can_be_drawn(one_point, plot):
    assert getattr(plr.plot, plot)(one_point).lines


def test_one_point_can_be_explored(one_point):
    assert "blood_pressure" in plr.plot.explorer(one_point).to_html()
