import numpy as np
import pytest

from paretolr.models.writing.following import multiplied
from paretolr.models.writing.lookup import Row
from paretolr.models.writing.tree import Node, node, number

X = Node("column", ("x",))
VALUES = {"x": np.array([0.0, 1, 2, 3, np.nan])}


@pytest.mark.parametrize(("op", "expected"), [("within", [1]), ("between", [1, 2])])
def test_a_row_holds_only_in_its_range(op, expected):
    (times,) = multiplied([Row(("x",), node(op, X, 1, 2), times=X)], VALUES)
    assert times[~np.isnan(times)].tolist() == expected


def test_later_rows_see_what_a_value_is_read_as():
    rows = [Row(("x",), Node("gap", ("x",)), read_as=number(7)), Row(("x",), times=X)]
    _, times = multiplied(rows, VALUES)
    assert times.tolist() == [0, 1, 2, 3, 7]
