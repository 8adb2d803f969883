import pytest

from paretolr.models.writing.tree import Node, node
from paretolr.models.writing.words import in_words, number_words

A, B = Node("column", ("a",)), Node("column", ("b",))


@pytest.mark.parametrize(
    ("tree", "words"),
    [
        (node("minus", A, node("minus", B, 1)), "a − (b − 1)"),
        (node("over", A, node("product", B, 2)), "a / (b × 2)"),
        (node("product", 2, node("shared", node("sum", A, B))), "2 × (a + b)"),
        (node("sum", 1, node("product", 2, A)), "1 + 2 × a"),
        (node("minus", A, -3), "a + 3"),
        (node("not", node("le", A, 3)), "not (a is 3 or under)"),
        (
            node("and", node("any", Node("gap", ("a",))), node("any", node("eq", B, 1), node("ne", B, 2))),
            "a is missing and (b is exactly 1 or b is other than 2)",
        ),
        (node("where", node("gt", A, 9), node("sqrt", A), A), "√(a) if a is over 9, otherwise a"),
        (node("between", node("over", A, B), -9, -1), "(a / b) is −9 to −1"),
    ],
)
def test_a_tree_in_words(tree, words):
    assert in_words(tree) == words


def test_only_the_subject_goes_unnamed():
    assert in_words(node("and", node("lt", A, 1), node("lt", B, A)), "a") == "under 1 and b is under value"


@pytest.mark.parametrize(
    ("value", "words"),
    [(12345.6789, "12345.6789"), (6046 / 3, "2015.333"), (1e-5 / 3, "0.000003333"), (-0.0, "0"), (-1e7, "−10000000")],
)
def test_a_typed_number_is_whole_and_a_computed_one_rounded(value, words):
    assert number_words(value) == words
