"""A program as a Python function that needs only the standard library."""

from paretolr.models.writing.program import GAP_WORDS, Program
from paretolr.models.writing.tree import ARITHMETIC, FUNCTIONS, Spelling, statement

_SPELLING: Spelling = {
    **ARITHMETIC,
    **{name: f"math.{name}({{0}})" for name in FUNCTIONS},
    "number": repr,
    "text": ascii,
    "nothing": "math.nan",
    "variable": "{0}",
    "abs": "abs({0})",
    "floor": "({0} // 1)",  # math.floor refuses NaN
    "ceil": "(-(-{0} // 1))",
    "power": "math.pow({0}, {1})",
    "clip": "min(max({0}, {1}), {2})",
    "where": "({1} if {0} else {2})",
    "and": lambda *parts: f"({' and '.join(parts)})",
    "or": lambda *parts: f"({' or '.join(parts)})",
    "not": "(not {0})",
    "in": lambda value, *items: f"({value} in {{{', '.join(items)}}})",
    "is_nothing": "math.isnan({0})",
}
_READERS = f"""
    nan = math.nan
    cells = {{str(name).lstrip("\\ufeff").strip(): row[name] for name in row.keys()}}

    def text(name):
        return "" if cells[name] is None else str(cells[name]).strip()

    def number(name, words={{}}, marks={{}}):
        word = text(name).lower()
        if word in words or word in {GAP_WORDS!a}:
            return words.get(word, nan)
        word = word.translate(str.maketrans(marks))
        if "-" in marks and word.endswith("-"):
            word = "-" + word[:-1]
        value = float(word if isinstance(cells[name], str) else cells[name])
        if math.isinf(value):
            raise ValueError(f"{{name!r}} is infinite.")
        return value
"""


def python_code(program: Program) -> str:
    # Python reads an encoding from a comment in the first two lines, so no name may stand there.
    lines = ["import math", "import warnings"] if program.warnings else ["import math"]
    lines += ["", "", "def risk(row):"]
    lines += [f"    # {remark}" for remark in program.remarks]
    lines.append("    # `row` is a dict, with None in its gaps. A gap that the model does not fill gives NaN.")
    lines += [f"    warnings.warn({warning!a}, stacklevel=2)" for warning in program.warnings]
    lines.append(_READERS)
    for column, variable, is_text, words, marks in program.inputs:
        options = [f"{name}={own!a}" for name, own in (("words", words), ("marks", marks)) if own]
        lines.append(f"    {variable} = {'text' if is_text else 'number'}({', '.join([ascii(column), *options])})")
    lines += [f"    {variable} = {statement(tree, _SPELLING, '    ')}" for variable, tree in program.steps]
    for column, is_unseen in program.checks:
        lines.append(f"    if {statement(is_unseen, _SPELLING, '    ')}:")
        lines.append(f"        raise ValueError({f'{column!r} holds a level that the model has not seen.'!a})")
    lines.append(f"    return {statement(program.risk, _SPELLING, '    ')}")
    return "\n".join(lines) + "\n"
