"""What `report` asks of the studies. They are stand-ins here, which note their arguments and do no work."""

import io
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr._errors import warn
from paretolr.data.dataset import observations_of
from paretolr.reporting import report as module
from tests.helpers import simulated, warnings_of


@pytest.fixture
def studies(monkeypatch):
    """Also `content`, which notes what the Report is made of."""
    names = ("validate", "explore", "explained", "explain", "evaluate", "small_models")
    stand_ins = {name: mock.Mock(name=name) for name in names}
    for name, stand_in in stand_ins.items():
        monkeypatch.setattr(module, name, stand_in)
    stand_ins["small_models"].return_value = {"small": None}
    stand_ins["evaluate"].side_effect = plr.evaluate
    monkeypatch.setattr(module.ReportContent, "chosen", "MLE")
    monkeypatch.setattr(module, "with_fallback", lambda validation: validation)
    monkeypatch.setattr(module, "_with_concerns", lambda content: content)
    monkeypatch.setattr(module, "_with_advice", lambda content: content)
    monkeypatch.setattr(module, "beside_training", lambda evaluation, training: evaluation)
    monkeypatch.setattr(module, "_count_shared_subjects", lambda evaluation, prepared: 0)
    stand_ins["validate"].return_value.recommend.return_value = plr.fit(dataset_of(drop="site"))
    stand_ins["explore"].return_value.mle = plr.fit(dataset_of(formula="a"))
    content = mock.Mock(wraps=module.ReportContent)
    monkeypatch.setattr(module, "ReportContent", content)
    return SimpleNamespace(**stand_ins, content=content)


def table_of(rows=60):
    X, y = simulated(0, rows)
    return pd.DataFrame(X, columns=["a", "b", "c"]).assign(site=np.arange(rows) % 3, y=y)


def dataset_of(table=None, **options):
    return plr.Dataset.from_frame(table_of() if table is None else table, "y", **options)


def with_gaps():
    table = table_of()
    table.loc[:4, "a"] = np.nan
    return table


@pytest.mark.parametrize(
    ("n_cases", "repeats"),
    [(60, 5), (2200, 5), (2250, 4), (3900, 3), (4100, 2), (6600, 2), (6700, 1), (100_000, 1)],
)
def test_there_are_enough_repeats_for_about_10000_predictions_but_one_to_five(studies, n_cases, repeats):
    plr.report(dataset_of(weights=np.full(60, n_cases / 60)))
    assert studies.validate.call_args.kwargs["repeats"] == repeats


def penalties_of(studies):
    return [study.call_args.kwargs["l2"] for study in (studies.validate, studies.explore)]


def test_there_is_no_penalty_if_the_likelihood_has_a_maximum(studies):
    plr.report(dataset_of())
    assert penalties_of(studies) == [0, 0]


def test_the_penalty_is_tuned_under_complete_separation(studies):
    plr.report(dataset_of(table_of().eval("y = a + b > 0")))
    assert penalties_of(studies) == ["tuned", "tuned"]


def test_one_diverging_term_is_no_reason_for_a_penalty(studies):
    plr.report(dataset_of(table_of().eval("c = y * (site == 0)")))
    assert penalties_of(studies) == [0, 0]


def test_the_rivals_are_validated(studies):
    plr.report(dataset_of())
    assert studies.validate.call_args.kwargs["rivals"] is True


@pytest.mark.parametrize(("options", "seed"), [({}, 0), ({"seed": 7}, 7)])
def test_every_study_gets_the_seed(studies, options, seed):
    plr.report(dataset_of(), **options)
    seeds = [studies.validate.call_args.kwargs["seed"], studies.explore.call_args.kwargs["seed"]]
    assert [*seeds, studies.explained.call_args.args[1]] == [seed, seed, seed]


def test_the_parallel_studies_get_the_options_for_running(studies, tmp_path):
    plr.report(dataset_of(), out=tmp_path, progress=False)
    passed = [studies.validate.call_args.kwargs, vars(studies.explained.call_args.args[2])]
    assert [(own["n_jobs"], own["out"].path, own["progress"]) for own in passed] == [(1, tmp_path, False)] * 2


def test_the_model_is_the_one_that_the_validation_recommends_from_the_front(studies):
    recommend = studies.validate.return_value.recommend
    model = plr.report(dataset_of()).model
    assert (model, recommend.call_args.args) == (recommend.return_value, (studies.explore.return_value,))


def test_two_classes_are_explained(studies):
    assert plr.report(dataset_of()).explanation is studies.explain.return_value


def test_three_classes_are_not_explained(studies, womenlf):
    assert plr.report(womenlf).explanation is None


def validated_data(studies):
    return studies.validate.call_args.args[0]


def test_rows_with_gaps_are_kept(studies):
    plr.report(dataset_of(with_gaps()))
    assert len(validated_data(studies)) == 60


def test_a_mended_dataset_is_studied_unmended(studies):
    plr.report(plr.mend(dataset_of()))
    assert validated_data(studies).fingerprint == dataset_of(impute=True).fingerprint


@pytest.mark.parametrize("drop", ["c", ["site", "c"]])
def test_the_column_of_groups_is_dropped_beside_the_users_own(studies, drop):
    plr.report(dataset_of(drop=drop), groups="site")
    assert list(plr.fit(validated_data(studies)).coef.index[1:]) == ["a", "b"]


def test_groups_for_only_the_complete_rows_are_refused(studies):
    with pytest.raises(plr.InputError, match="groups needs a value for all 60 rows"):
        plr.report(dataset_of(with_gaps()), groups=np.arange(55) % 3)


def test_groups_for_all_the_rows_are_passed_on(studies):
    groups = np.arange(60) % 3
    plr.report(dataset_of(with_gaps()), groups=groups)
    assert studies.validate.call_args.kwargs["groups"] is groups


def test_groups_need_no_value_for_rows_that_lack_the_outcome(studies):
    table = table_of().astype(float)
    table.loc[:4, "y"] = np.nan
    groups = np.arange(55) % 3
    plr.report(dataset_of(table), groups=groups)
    assert studies.validate.call_args.kwargs["groups"] is groups


@pytest.mark.parametrize(
    ("groups", "expected"), [(None, (None, False)), ("site", ("site", True)), (np.arange(60) % 3, (None, True))]
)
def test_the_page_gets_the_groups_name_but_never_their_values(studies, groups, expected):
    plr.report(dataset_of(), groups=groups)
    given = studies.content.call_args.kwargs
    assert (given["groups_name"], given["has_groups"]) == expected


def test_a_test_table_is_scored_by_its_own_subjects(studies):
    plr.report(dataset_of(), table_of(30).assign(patient_id=np.arange(30) // 3))
    assert studies.evaluate.call_args.kwargs["groups"].tolist() == (np.arange(30) // 3).tolist()


@pytest.mark.parametrize(
    ("options", "message"), [({"n_jobs": 0}, "n_jobs"), ({"test": table_of().drop(columns="b")}, "'b'")]
)
def test_a_bad_option_or_test_table_is_refused_before_any_study(studies, options, message):
    studies.validate.side_effect = AssertionError("A study began.")
    with pytest.raises(plr.InputError, match=message):
        plr.report(dataset_of(), **options)


def test_without_a_test_table_nothing_is_evaluated(studies):
    plr.report(dataset_of())
    studies.evaluate.assert_not_called()


def test_the_chosen_model_is_tested_against_the_mle(studies):
    plr.report(dataset_of(), table_of(30))
    chosen = studies.validate.return_value.recommend.return_value
    expected = plr.evaluate(chosen, table_of(30), baseline=studies.explore.return_value.mle).to_frame()["gain"][0]
    assert studies.content.call_args.kwargs["test"].to_frame()["gain"][0] == expected != 0


@pytest.mark.parametrize(
    ("groups", "absent", "tested_by"), [("site", [], "site"), ("site", ["site"], None), (np.arange(60) % 3, [], None)]
)
def test_the_test_is_by_group_only_if_its_table_has_the_column(studies, groups, absent, tested_by):
    plr.report(dataset_of(), table_of(30).drop(columns=absent), groups=groups)
    assert studies.evaluate.call_args.kwargs.get("groups") == tested_by


def warning_of(*texts):
    """A side effect for a stand-in."""

    def give(*arguments, **options):
        warn(*texts)
        return mock.DEFAULT

    return give


def test_a_warning_that_several_studies_give_is_given_once(studies):
    studies.validate.side_effect = warning_of("First.", "Second.")
    studies.explore.side_effect = warning_of("First.", "Third.")
    assert warnings_of(plr.report, dataset_of())[1] == ["First.", "Second.", "Third."]


def test_warnings_are_kept_for_the_page_even_if_the_user_ignores_them(studies):
    studies.validate.side_effect = warning_of("Ours.")
    with warnings.catch_warnings(action="ignore"):
        plr.report(dataset_of())
    assert studies.content.call_args.kwargs["warnings"] == ("Ours.",)


def test_the_warnings_of_reading_the_table_are_not_given_again(studies):
    data, notes = warnings_of(dataset_of, table_of().assign(twin=lambda table: table["a"]))
    assert (len(notes), warnings_of(plr.report, data)[1]) == (1, [])


def test_another_librarys_warning_is_passed_on_as_it_is(studies):
    def validate(*arguments, **options):
        warnings.warn("Theirs.", FutureWarning, stacklevel=1)
        return mock.DEFAULT

    studies.validate.side_effect = validate
    with pytest.warns(FutureWarning) as given:
        plr.report(dataset_of())
    assert [str(warning.message) for warning in given] == ["Theirs."]


@pytest.fixture
def overlapping_reports(studies):
    """Two reports, of which the first to begin is the first to end. Each warns of its seed while both are running."""
    has_begun = [threading.Event(), threading.Event()]
    first_has_ended = threading.Event()

    def validate(data, seed, **options):
        has_begun[seed].set()
        assert has_begun[1].wait(60)
        warn(f"Seed {seed}.")
        assert seed == 0 or first_has_ended.wait(60)
        return mock.DEFAULT

    def state():
        return list(warnings.filters), warnings.showwarning

    data = dataset_of()
    plr.report(data)  # a library may add a filter as it is imported
    studies.content.reset_mock()
    studies.validate.side_effect = validate
    before = state()
    with ThreadPoolExecutor(2) as threads:
        first = threads.submit(plr.report, data, seed=0)
        assert has_begun[0].wait(60)
        second = threads.submit(plr.report, data, seed=1)
        first.result()
        first_has_ended.set()
        second.result()
    notes = [call.kwargs["warnings"] for call in studies.content.call_args_list]
    return SimpleNamespace(notes=notes, before=before, after=state())


def test_overlapping_reports_each_keep_their_own_notes(overlapping_reports):
    assert overlapping_reports.notes == [("Seed 0.",), ("Seed 1.",)]


def test_overlapping_reports_leave_the_handling_of_warnings_as_it_was(overlapping_reports):
    assert overlapping_reports.after == overlapping_reports.before


def test_saving_writes_the_page(studies, monkeypatch):
    monkeypatch.setattr(module, "page", lambda content: "<html>")
    file = io.StringIO()
    plr.report(dataset_of()).save(file)
    assert file.getvalue() == "<html>"


def test_making_the_page_gives_no_warning_again(studies, monkeypatch):
    monkeypatch.setattr(module, "page", warning_of("Ours."))
    assert warnings_of(plr.report(dataset_of()).to_html)[1] == []


@pytest.fixture
def of_three_classes(monkeypatch):
    """A Report in which the second model is chosen, and calibration is unknown."""
    monkeypatch.setattr(module, "sentences", lambda content: ["One.", "Two."])
    scores = {"auc": [0.7, 0.71234], "gain": [0, 0.01234], "log_loss": [0.6, 0.5], "slope": np.nan, "ici": np.nan}
    comparison = pd.DataFrame(scores, pd.Index(["MLE", "tuned ridge"], name="model"))
    front = SimpleNamespace(provenance=SimpleNamespace(source="t.csv"))
    content = SimpleNamespace(
        comparison=comparison,
        chosen="tuned ridge",
        front=front,
        concerns=(),
        by_centre=None,
        test=None,
        small=None,
        card=None,
        cheap=None,
        practice=None,
    )
    return plr.Report(content)


def test_the_frame_marks_the_chosen_model(of_three_classes):
    assert of_three_classes.to_frame().set_index("model")["chosen"].to_dict() == {"MLE": False, "tuned ridge": True}


def test_the_summary_leaves_out_measures_that_no_model_has(of_three_classes):
    shown = of_three_classes.summary().tables["Held out"].iloc[1].to_dict()
    assert shown == {"model": "tuned ridge", "auc": "0.7123", "gain": "+0.0123", "log_loss": "0.5000"}


def test_the_verdict_is_the_sentences_in_one_text(of_three_classes):
    assert of_three_classes.verdict == "One. Two."


@pytest.mark.parametrize(("chosen", "expected"), [("mended", False), ("mended, interactions", True)])
def test_the_small_models_have_interactions_if_the_chosen_one_has(studies, monkeypatch, chosen, expected):
    monkeypatch.setattr("paretolr.reporting.content.ReportContent.chosen", chosen)
    plr.report(dataset_of())
    assert studies.small_models.call_args.args[0].interactions == expected


def test_directions_reach_the_studies(studies):
    studies.explore.return_value.coef = np.zeros((1, 5))
    plr.report(dataset_of(), rising="a", falling=["b"])
    assert observations_of(validated_data(studies)).directions == {"a": 1, "b": -1}
