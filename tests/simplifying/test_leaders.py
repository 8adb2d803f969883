"""Which subsets lead at a cost."""

import pytest

from paretolr.simplifying.leaders import Leaders


@pytest.fixture
def leaders():
    two = Leaders(2)
    for cost, value in [(1, -9), (3, -5), (2, -7)]:
        two.admit(cost, value)
    return two


@pytest.mark.parametrize(("cost", "value", "leads"), [(1, -20, True), (2, -8, True), (3, -8, False), (3, -7, False)])
def test_one_leads_unless_two_fit_as_well_at_no_more_cost(leaders, cost, value, leads):
    assert leaders.admit(cost, value) == leads


def test_a_tie_does_not_win(leaders):
    assert -7 < leaders.to_win(2.5) < -6.999


@pytest.mark.parametrize(("cost", "leads"), [(2, True), (2.001, False)])
def test_nothing_leads_beyond_the_end(leaders, cost, leads):
    leaders.end_at(2)
    assert leaders.admit(cost, 0) == leads
