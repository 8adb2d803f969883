import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2_contingency

import paretolr as plr
from paretolr.data.checks.dropped_rows import UsableRows, check_no_total
from paretolr.data.design.design import typed_columns
from paretolr.data.outcome import Outcome
from paretolr.data.tables.table import Table

GAP = np.nan
BINARY = Outcome("y", (0, 1))
WEIGHTED = Outcome("y", (0, 1), weights="w")
GROUPED = Outcome("y", ("non-event", "event"), trials="n")
THREE = Outcome("y", (0, 1, 2))


def usable(outcome, **columns):
    table = Table(pd.DataFrame(columns))
    kinds = {name: "number" for name in columns if name not in outcome.column_names}
    return UsableRows.of(table, typed_columns(table, kinds), outcome)


@pytest.mark.parametrize("word", ["Total", "totals", "Grand total", "Subtotal", "SUM", "Mean:", " average "])
def test_a_closing_row_of_totals_is_refused(word):
    with pytest.raises(plr.InputError, match=r"The last row, row 3 \(index 2\), is labelled"):
        check_no_total(Table(pd.DataFrame({"x": [1, 2, 3], "site": ["a", "b", word]})))


@pytest.mark.parametrize("cells", [["total", "partial", "total"], ["a", "Total", "b"], ["a", "b", "total hip"]])
def test_a_level_called_total_is_accepted(cells):
    assert check_no_total(Table(pd.DataFrame({"x": [1, 2, 3], "operation": cells}))) is None


def test_a_gap_in_a_predictor_the_outcome_or_the_weight_costs_the_row():
    rows = usable(WEIGHTED, x=[GAP, 1, 1, 1], y=[0, GAP, 1, 1], w=[1, 1, GAP, 1])
    assert rows.mask.tolist() == [False, False, False, True]


def test_a_row_without_weight_is_unused():
    assert usable(WEIGHTED, y=[0, 1, 1], w=[0, 0.5, 2]).mask.tolist() == [False, True, True]


def test_a_row_without_trials_is_unused():
    assert usable(GROUPED, y=[0, 1], n=[0, 1]).mask.tolist() == [False, True]


def test_a_row_without_weight_needs_no_note():
    assert usable(WEIGHTED, y=[0, 1, 1], w=[0, 1, 2]).notes(WEIGHTED, in_training=True) == []


def test_no_complete_row_is_an_error_that_counts_the_gaps():
    with pytest.raises(plr.InputError, match=r"No row is complete. Missing values by column: a: 2, b: 1\."):
        usable(BINARY, a=[GAP, GAP, 1], b=[1, 1, GAP], y=[0, 1, 0])


def test_no_weight_among_the_complete_rows_is_an_error():
    with pytest.raises(plr.InputError, match="All values of 'w' are zero"):
        usable(WEIGHTED, x=[GAP, 1], y=[0, 1], w=[1, 0])


def test_observations_point_to_their_rows_in_the_table():
    encoded = usable(WEIGHTED, x=[GAP, 1, 1], y=[0, 1, 0], w=[5, 6, 7]).encoded(WEIGHTED)
    np.testing.assert_equal(encoded, ([1, 2], [1, 0], [6, 7]))


def test_a_grouped_row_gives_an_observation_for_each_class_that_it_holds():
    encoded = usable(GROUPED, x=[GAP, 1, 1], y=[1, 2, 0], n=[2, 5, 4]).encoded(GROUPED)
    np.testing.assert_equal(encoded, ([1, 1, 2], [0, 1, 0], [3, 2, 4]))


def test_no_class_is_lost_while_one_of_its_rows_is_left():
    assert usable(BINARY, x=[GAP, 1, 1], y=[0, 0, 1]).classes_lost(BINARY) == []


def test_losing_one_of_two_classes_is_an_error():
    with pytest.raises(plr.InputError, match=r"only one class left: gaps in 'x' removed every row of 0\."):
        usable(BINARY, x=[GAP, GAP, 1], y=[0, 0, 1]).classes_lost(BINARY)


@pytest.mark.parametrize(
    ("a", "b", "blamed"),
    [([GAP, GAP, 1, 1], [GAP, 1, 1, 1], "'a'"), ([GAP, 1, 1, 1], [1, GAP, 1, 1], "'a', 'b'")],
)
def test_a_lost_class_is_blamed_on_columns_that_always_lack_it_or_else_on_any_that_do(a, b, blamed):
    (note,) = usable(THREE, a=a, b=b, c=[1, 1, 1, 1], y=[2, 2, 0, 1]).classes_lost(THREE)
    assert f"has lost a class: gaps in {blamed} removed every row of 2." in note


def test_all_lost_classes_are_named():
    (note,) = usable(THREE, a=[GAP, 1, 1, 1], b=[1, GAP, 1, 1], y=[2, 3, 0, 1]).classes_lost(THREE)
    assert "gaps in 'a', 'b' removed every row of 2, 3." in note


@pytest.mark.parametrize(("events", "lost"), [([1, 0], "the events"), ([2, 3], "the non-events")])
def test_grouped_data_can_lose_either_class(events, lost):
    with pytest.raises(plr.InputError, match=f"removed every row of {lost}"):
        usable(GROUPED, x=[GAP, 1], y=events, n=[3, 3]).classes_lost(GROUPED)


def test_a_class_that_never_occurred_is_not_lost():
    assert usable(GROUPED, x=[GAP, 1], y=[0, 0], n=[3, 3]).classes_lost(GROUPED) == []


@pytest.mark.parametrize(("n_values", "n_notes"), [(20, 1), (21, 0)])
def test_a_continuous_outcome_has_no_classes_to_lose(n_values, n_notes):
    rows = usable(THREE, x=[GAP, *range(1, n_values)], y=range(n_values))
    assert len(rows.classes_lost(THREE)) == n_notes


def note_on(dropped, kept, outcome=BINARY, in_training=True):
    """The note when so many rows of each class are dropped, and so many kept."""
    y = np.repeat(outcome.classes * 2, [*dropped, *kept])
    x = np.repeat([GAP, 1], [sum(dropped), sum(kept)])
    (note,) = usable(outcome, x=x, y=y).notes(outcome, in_training)
    return note


def test_dropped_rows_like_the_rest_are_only_counted():
    assert note_on([1, 2], [10, 20]) == "Dropped 3 rows of 33 with missing values (x: 3)."


@pytest.mark.parametrize("n_events", [3, 4, 5, 6])  # p is 0.04, 0.02, 0.009 and 0.004
def test_a_difference_is_mentioned_when_significant_at_one_percent(n_events):
    dropped, kept = [0, n_events], [100, 100]
    p_value = chi2_contingency([dropped, kept], correction=False, lambda_="log-likelihood").pvalue
    assert ("may bias" in note_on(dropped, kept)) == (p_value < 0.01)


@pytest.mark.parametrize(("in_training", "ending"), [(True, "model. impute=True keeps them."), (False, "scores.")])
def test_a_difference_is_given_as_two_event_rates(in_training, ending):
    assert note_on([5, 15], [80, 20], in_training=in_training).endswith(
        f"(x: 20). Their event rate is 75.0%, against 20.0% in the rest, so dropping them may bias the {ending}"
    )


def test_three_classes_have_no_event_rate():
    assert "Their classes occur in other shares than in the rest," in note_on([0, 0, 20], [20, 20, 20], THREE)
