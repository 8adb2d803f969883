"""A model reads a new table by the conventions of its training table."""

import html
import io

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.data.new_tables import observations_for, table_for
from paretolr.data.observations import groups_of
from paretolr.models.model import model_record
from paretolr.studies.evaluating.evaluation import scored_models_of
from paretolr.studies.evaluating.subgroups import BLANK
from tests.helpers import grouped, hurried

TRAINING = pd.DataFrame({"x": [1, 2, 3, 5], "g": ["01", "NA", "NA", "01"], "w": [1, 2, 3, 4], "y": [0, 1, 0, 1]})


def schema_of(formula, **options):
    data = plr.Dataset.from_frame(TRAINING, "y", formula=formula, categorical="g", default_missing=False, **options)
    return observations_of(data).schema


@pytest.fixture(scope="module")
def schema():
    return schema_of("x + g", weights="w", missing={"x": -99})


def matrix(schema, source, **file_options):
    X, _, _ = schema.predictors(table_for(schema, source, **file_options))
    return X.tolist()


@pytest.mark.parametrize("row", [{"g": "NA", "X": 2}, pd.Series({"g": "NA", "x": 2}), [2, "NA"], [[2, "NA"]]])
def test_a_single_row_may_come_in_any_form(schema, row):
    assert matrix(schema, row) == [[1, 2, 1]]


def test_bytes_are_read_as_text(schema):
    assert matrix(schema, {"x": [2], "g": [b"NA"]}) == [[1, 2, 1]]


def test_a_vector_is_a_column_for_a_model_of_one_column():
    assert matrix(schema_of("x"), [2, 3]) == [[1, 2], [1, 3]]


def test_a_files_levels_keep_their_spelling(schema):
    assert matrix(schema, io.StringIO("x,g\n2,01\n3,01\n")) == [[1, 2, 0], [1, 3, 0]]


@pytest.mark.parametrize("missing", ["2", {"x": 2}])
def test_more_markers_can_be_declared_for_a_file(schema, missing):
    assert matrix(schema, io.StringIO("x,g\n2,01\n3,NA\n4,?\n"), missing=missing) == [[1, 3, 1]]


def test_the_usual_markers_can_be_turned_off(schema):
    with pytest.raises(plr.InputError, match=r"holds '\?'"):
        matrix(schema, io.StringIO("x,g\n4,?\n"), default_missing=False)


def test_rows_with_a_gap_or_a_remembered_code_get_no_prediction(schema):
    _, complete, notes = schema.predictors(table_for(schema, {"x": [-99, 2, 3], "g": ["01", "01", "?"]}))
    assert (complete.tolist(), notes) == (
        [False, True, False],
        ["No prediction for 2 rows with missing values (x: 1, g: 1)."],
    )


@pytest.mark.parametrize(
    ("source", "message"),
    [([[1, 2, 3]], "one column for each of 'x', 'g'"), ({"x": [1, 2], "g": ["01"]}, "not a table")],
)
def test_what_is_no_table_for_the_model_is_an_error(schema, source, message):
    with pytest.raises(plr.InputError, match=message):
        table_for(schema, source)


@pytest.mark.parametrize(("columns", "weights"), [("xgwy", [1, 2, 3, 4]), ("xgy", [1, 1, 1, 1])])
def test_a_test_table_is_weighted_if_it_has_the_column(schema, columns, weights):
    assert observations_for(schema, TRAINING[list(columns)]).weights.tolist() == weights


def test_a_dataset_brings_its_own_weights():
    test = plr.Dataset.from_frame(TRAINING, "y", formula="x", weights=np.full(4, 7))
    assert observations_for(schema_of("x", weights="w"), test).weights.tolist() == [7] * 4


def test_a_test_table_warns_of_the_rows_that_it_drops(schema):
    with pytest.warns(plr.ParetoWarning, match="Dropped 1 row of 4"):
        observations_for(schema, TRAINING.assign(x=[1, 2, -99, 5]))


CODED = pd.DataFrame(
    {"x": range(10, 18), "old": [0.2, 0.7, 2, 2, 0.4, 0.6, 0.3, 0.8], "ward": [1, 1, 1, 1, 2, 2, 3, 3], "y": [0, 1] * 4}
)


def fitted(training, missing):
    """By way of its file, so that the codes must have been stored."""
    file = io.StringIO()
    plr.fit(plr.Dataset.from_frame(training, "y", formula="x", missing=missing)).save(file)
    return plr.Model.load(io.StringIO(file.getvalue()))


@pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")
@pytest.mark.parametrize(
    ("training", "missing"),
    [
        pytest.param(CODED, [2], id="for every column"),
        pytest.param(CODED, {"old": 2, "ward": 2}, id="by column"),
        pytest.param(CODED[["x", "y"]], [2], id="only the test table has the column"),
    ],
)
class TestCodesOfTrainingInAColumnThatTheModelLacks:
    def scored(self, training, missing, **question):
        return plr.evaluate(fitted(training, missing), io.StringIO(CODED.to_csv(index=False)), **question)

    def test_they_are_gaps_in_the_baseline(self, training, missing):
        values = scored_models_of(self.scored(training, missing, baseline="old")).baseline.values
        assert np.flatnonzero(np.isnan(values)).tolist() == [2, 3]

    def test_they_are_gaps_in_a_column_that_an_equation_reads(self, training, missing):
        equation = plr.Model.from_equation("-1 + 2*old")
        values = scored_models_of(self.scored(training, missing, baseline=equation)).baseline.values
        assert np.flatnonzero(np.isnan(values)).tolist() == [2, 3]

    def test_they_are_no_subgroup(self, training, missing):
        labels = scored_models_of(self.scored(training, missing, by="ward")).subgroups.labels
        assert list(labels) == ["1"] * 4 + [BLANK] * 2 + ["3"] * 2


@pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")
def test_a_report_takes_them_for_gaps_in_a_test_files_baseline(tmp_path):
    training, test = (grouped(seed, 200).assign(old=np.linspace(0.1, 0.9, 200)) for seed in (0, 1))
    test.loc[:8, "old"] = -99
    test.to_csv(tmp_path / "test.csv", index=False)
    data = plr.Dataset.from_frame(training, "y", formula="a + b", missing=[-99])
    with hurried():
        report = plr.report(data, tmp_path / "test.csv", baseline="old")
    assert "no value of 'old' in 9 rows" in html.unescape(report.to_html())


def test_a_group_may_have_the_number_of_a_code_of_training():
    observations = observations_for(model_record(fitted(CODED, [2])).schema, CODED)
    assert list(groups_of(observations, "ward").categories) == ["1", "2", "3"]


def test_a_predictor_does_not_get_the_codes_of_a_column_that_differs_only_in_case():
    model = fitted(CODED.assign(X=0), {"X": 10})
    assert not np.isnan(model.predict_proba(CODED)).any()


def test_coefficients_of_two_classes_are_named_by_their_terms(schema):
    assert schema.names == ["Intercept", "x", "g[T.NA]"]


def test_coefficients_of_several_classes_are_named_class_by_class():
    frame = pd.DataFrame({"x": range(6), "y": list("abc") * 2})
    schema = observations_of(plr.Dataset.from_frame(frame, "y", reference="b")).schema
    assert schema.names == ["a: Intercept", "a: x", "c: Intercept", "c: x"]
