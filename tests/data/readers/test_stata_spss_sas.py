"""Value labels and missing codes."""

import pandas as pd
import pyreadstat
import pytest

import paretolr as plr
from paretolr.data.readers.files import open_table
from paretolr.data.tables import limits
from tests.helpers import raw_table

LABELS = {
    "smoker": {1: "never", 2: "former", 3: "current"},
    "health": {1: "poor", 5: "fine"},
    "died": {0: "no", 1: "yes"},
}


@pytest.fixture(scope="module", params=["sav", "dta"])
def survey(request, base, tmp_path_factory):
    """A file whose first two answers about smoking are missing, in the way of its format."""
    path = tmp_path_factory.mktemp("labelled") / "survey"
    gap = 9 if request.param == "sav" else "a"
    frame = base.assign(smoker=[gap, gap, *[1, 2, 3] * 16], health=[1, 2, 3, 4, 5] * 10)
    if request.param == "sav":
        pyreadstat.write_sav(frame, path, variable_value_labels=LABELS, missing_ranges={"smoker": [9]})
    else:
        pyreadstat.write_dta(frame, path, variable_value_labels=LABELS, missing_user_values={"smoker": ["a"]})
    return path


@pytest.fixture(scope="module")
def data(survey):
    return plr.Dataset.read(survey, "died", positive=1)


@pytest.fixture(scope="module")
def unknown_age(tmp_path_factory):
    path = tmp_path_factory.mktemp("labelled") / "prostate.dta"
    table = raw_table("prostate")[["age", "psa", "capsule"]]
    table = table.assign(age=[99, *table["age"][1:]])
    table.to_stata(path, value_labels={"age": {99: "unknown"}, "capsule": {0: "whole", 1: "breached"}})
    return path


def test_the_files_own_missing_codes_are_gaps(data):
    assert len(data) == 48


def test_the_event_may_be_named_by_its_code(data):
    assert data.event == "yes"


def test_labels_on_all_codes_make_a_category_and_labels_on_the_ends_do_not(data):
    assert data.terms[-3:] == ["smoker[T.former]", "smoker[T.current]", "health"]


def test_codes_and_their_labels_predict_alike(data, survey):
    model = plr.fit(data)
    assert (model.predict_proba(data.to_frame()) == model.predict_proba(survey)[2:]).all()


def test_a_partly_labelled_scale_can_be_a_category(survey):
    ordinal = plr.Dataset.read(survey, "died", categorical="health")
    assert ordinal.terms[-4:] == [f"health[T.{level}]" for level in (2, 3, 4, "fine")]


def test_a_labelled_non_answer_among_numbers_is_an_error(unknown_age):
    with pytest.raises(plr.InputError, match="'unknown' is not a number"):
        plr.Dataset.read(unknown_age, "capsule")


def test_a_code_can_be_declared_missing_by_its_label(unknown_age):
    data = plr.Dataset.read(unknown_age, "capsule", missing="unknown")
    assert (data.terms, data.event, len(data)) == (["Intercept", "age", "psa"], "breached", 379)


def test_a_labelled_code_in_another_language_gets_a_warning(base, tmp_path):
    base.assign(age=[999, *base["age"][1:]]).to_stata(tmp_path / "t", value_labels={"age": {999: "inconnu"}})
    with pytest.warns(plr.ParetoWarning, match=r"999 \('inconnu'\).*missing="):
        plr.Dataset.read(tmp_path / "t", "died")


def test_codes_that_share_a_label_or_have_a_blank_one_stay_apart(tmp_path):
    labels = {"x": {1: "home", 2: "other", 3: "other", 4: " "}}
    pd.DataFrame({"x": [1, 2, 3, 4]}).to_stata(tmp_path / "t", value_labels=labels, write_index=False)
    assert list(open_table(tmp_path / "t").labels("x")) == ["home", "other (2)", "other (3)", "4"]


def test_spss_single_missing_codes_are_kept_and_its_ranges_are_not(tmp_path):
    missing = {"x": [{"lo": 90, "hi": 95}, 99]}
    pyreadstat.write_sav(pd.DataFrame({"x": [1, 92, 99]}), tmp_path / "t", missing_ranges=missing)
    assert open_table(tmp_path / "t").column_markers == {"x": ("99",)}


def test_spss_size_is_checked_before_the_table_is_built(write_base, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 49)
    with pytest.raises(plr.InputError, match="50 rows; the limit is 49"):
        open_table(write_base(tmp_path / "table.zsav"))
