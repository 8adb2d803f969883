"""A program as one SELECT, for SQLite, DuckDB and PostgreSQL."""

import contextlib
import math
import re
from collections.abc import Sequence
from string import digits
from typing import Literal

from paretolr._errors import InputError
from paretolr.models.writing.program import GAP_WORDS, Input, Program
from paretolr.models.writing.tree import ARITHMETIC, FUNCTIONS, NOTHING, Node, Spelling, chain, node, statement, text

Dialect = Literal["sqlite", "duckdb", "postgres", "postgresql"]

_Stage = dict[str, str]  # each new variable of one SELECT, with its expression

_DOUBLE = "DOUBLE PRECISION"
_NAME = re.compile(r"\w+")
_POSTGRES_WIDTH = 1664  # of a SELECT
_MOST_PASSED = 300  # variables, by a *
_ELSEWHERE = "Pass the dialect of another database, such as 'duckdb', or export to Python or R."


def _quoted(value: str, quote: str) -> str:
    if "\0" in value:
        raise InputError(f"SQL cannot hold the null character in {value!r}.")
    return quote + value.replace(quote, 2 * quote) + quote


def _number(value: float) -> str:
    """DuckDB takes a number without an exponent for a decimal of fixed size, which can overflow."""
    digits = repr(value)
    if "e" in digits or (value.is_integer() and abs(value) < 1e6):
        return digits
    return f"{digits}e0"


# LEAST and GREATEST would pass over a NULL, so bounds are written with CASE.
_SPELLING: Spelling = {
    **ARITHMETIC,
    **{name: f"{name.upper()}({{0}})" for name in FUNCTIONS},
    "number": _number,
    "text": lambda value: _quoted(value, "'"),
    "nothing": "NULL",
    "variable": "{0}",
    "eq": "({0} = {1})",
    "ne": "({0} <> {1})",
    "log": "LN({0})",
    "power": "POWER({0}, {1})",
    "clip": "CASE WHEN {0} < {1} THEN {1} WHEN {0} > {2} THEN {2} ELSE {0} END",
    "where": "CASE WHEN {0} THEN {1} ELSE {2} END",
    "and": lambda *parts: f"({' AND '.join(parts)})",
    "or": lambda *parts: f"({' OR '.join(parts)})",
    "not": "(NOT {0})",
    "in": lambda value, *items: f"({value} IN ({', '.join(items)}))",
    "is_nothing": "({0} IS NULL)",
}


def sql_code(program: Program, table: str | Sequence[str], dialect: str | None) -> str:
    """The steps are nested in a subquery, so that the result has the table's own columns and the risk, and no more."""
    names = table.split(".") if isinstance(table, str) else list(table)
    if not names or not all(isinstance(name, str) and name for name in names):
        raise InputError(f"table must be a name such as 'patients' or 'public.patients'; got {table!r}.")
    stages = _computing_stages(program)
    refusals = [check.is_unseen for check in program.checks]
    numbers = [entry for entry in program.inputs if not entry.is_text]
    if numbers and program.fills_gaps:  # which must not take a text such as 'high' for one
        stages[0]["has_junk"] = statement(chain("or", list(map(_is_junk, numbers))), _SPELLING, "      ")
        refusals.append(Node("variable", ("has_junk",)))
    stages = _reading_stages(program) + stages
    risk = program.risk
    if refusals:
        risk = node("where", chain("or", refusals), NOTHING, risk)
    has_own_risk = any(entry.column.casefold() == "risk" for entry in program.inputs)

    # Each stage has one row. Without a limit PostgreSQL would paste its steps into all that use them, for minutes.
    lines = [f"    SELECT {statement(risk, _SPELLING, '    ')}"]
    lines += _selects(stages, lines[0], dialect)
    lines += [f"    LIMIT 1) AS stage_{k}" for k in range(len(stages))]
    lines = ["  given.*,", "  (", *lines, f"  ) AS {'predicted_risk' if has_own_risk else 'risk'}"]
    if dialect in (None, "sqlite"):
        _check_sqlite_limits("\n".join(lines), program)

    remarks = [*program.remarks, "The risk is NULL for an unseen level, an impossible value, or an unfilled gap."]
    lines = ["SELECT", *(f"  -- {remark}" for remark in remarks), *lines]
    lines.append(f"FROM {'.'.join(_quoted(name, chr(34)) for name in names)} AS given")
    lines.append("ORDER BY ROW_NUMBER() OVER ()")  # or DuckDB would shuffle the rows
    return "\n".join(lines) + "\n"


def _selects(stages: list[_Stage], result: str, dialect: str | None) -> list[str]:
    """The outermost first. Each passes on all that came before, or in a large model only what is still needed."""
    selects = []
    needed = set(_NAME.findall(result))
    for place in reversed(range(len(stages))):
        passed = [variable for stage in stages[:place] for variable in stage]
        if len(passed) > _MOST_PASSED:
            passed = [variable for variable in passed if variable in needed]
        width = len(passed) + len(stages[place])
        if width > _POSTGRES_WIDTH and dialect not in ("sqlite", "duckdb"):
            raise InputError(f"This model needs {width:,} columns; PostgreSQL allows {_POSTGRES_WIDTH:,}. {_ELSEWHERE}")
        if place and sum(map(len, stages[:place])) <= _MOST_PASSED:
            passed = ["*"]
        columns = [*passed, *(f"{value} AS {variable}" for variable, value in stages[place].items())]
        selects.append("    FROM (SELECT\n      " + ",\n      ".join(columns))
        needed.update(_NAME.findall(" ".join(stages[place].values())))
    return selects


def _check_sqlite_limits(selected: str, program: Program) -> None:
    """Those on width and depth are many, so SQLite itself is asked. Its other errors may be this build's alone."""
    try:
        import sqlite3
    except ImportError:  # Python can be built without it
        return
    columns = ", ".join(_quoted(entry.column, '"') for entry in program.inputs) or "id"
    with contextlib.closing(sqlite3.connect(":memory:")) as connection:
        try:
            connection.execute(f"CREATE TABLE given ({columns})")
            connection.execute(f"EXPLAIN SELECT {selected} FROM given")
        except sqlite3.OperationalError as error:
            if re.search("too many|too large|overflow|limit", str(error)):
                raise InputError(f"This model is beyond a limit of SQLite ({error}). {_ELSEWHERE}") from None


def _computing_stages(program: Program) -> list[_Stage]:
    """The steps in groups, each of which needs only those of earlier groups."""
    depths = {entry.variable: -1 for entry in program.inputs}
    stages: list[_Stage] = []
    for variable, tree in program.steps:
        needed = [depths[part.args[0]] for part in tree.walk() if part.op == "variable"]
        depths[variable] = max(needed, default=-1) + 1
        if depths[variable] == len(stages):
            stages.append({})
        stages[depths[variable]][variable] = statement(tree, _SPELLING, "      ")
    return stages


def _reading_stages(program: Program) -> list[_Stage]:
    """Every cell is first read as text, since a column of any type can be, and a column of numbers may hold NA."""
    texts: _Stage = {}
    numbers: _Stage = {}
    for entry in program.inputs:
        cell = f"COALESCE(TRIM(CAST({_cell(entry)} AS TEXT)), '')"
        if entry.is_text:
            texts[entry.variable] = cell
            continue
        word = f"{entry.variable}_text"
        texts[word] = f"LOWER({cell})"
        numbers[entry.variable] = _number_in(word, entry)
    return [stage for stage in (texts or {"nothing_0": "1"}, numbers) if stage]


def _is_junk(entry: Input) -> Node:
    """Whether the cell is neither a number nor a gap."""
    gaps = [*GAP_WORDS, *(word for word, value in entry.words.items() if math.isnan(value))]
    is_gap = node("in", Node("variable", (f"{entry.variable}_text",)), *map(text, gaps))
    return node("and", node("is_nothing", Node("variable", (entry.variable,))), node("not", is_gap))


def _cell(entry: Input) -> str:
    """With the table's name before it, SQLite cannot take a misspelt column for a text."""
    return "given." + _quoted(entry.column, '"')


def _texts(words: Sequence[str]) -> str:
    return ", ".join(_quoted(word, "'") for word in words)


def _number_in(word: str, entry: Input) -> str:
    """As a double, so that an integer is not divided as one."""
    cases = []
    for value in (1, 0):
        if words := [own for own, meaning in entry.words.items() if meaning == value]:
            cases.append(f"WHEN {word} IN ({_texts(words)}) THEN {value}")
    # SQLite's text of a number has only 15 digits, so the cell itself is cast. But PostgreSQL casts no boolean.
    cases.append(f"WHEN {_is_number(word)} THEN CAST({word if cases else _cell(entry)} AS {_DOUBLE})")
    if entry.marks:
        for mark, meaning in entry.marks.items():
            word = f"REPLACE({word}, {_texts([mark, meaning])})"
        cases.append(f"WHEN {_is_number(word)} THEN CAST({word} AS {_DOUBLE})")
    if "-" in entry.marks:
        word = f"RTRIM({word}, '-')"
        cases.append(f"WHEN {_is_number(word)} THEN -CAST({word} AS {_DOUBLE})")
    return f"CASE {' '.join(cases)} END"


def _is_number(word: str) -> str:
    """SQLite casts any other text to 0, and the others fail on it. The three share no way to match a pattern."""
    exponent = f"LTRIM(LTRIM(LTRIM(LTRIM({word}, '+-'), '{digits}'), '.'), '{digits}')"
    ends_in_digit = f"RTRIM({word}, '.') <> RTRIM({word}, '.{digits}')"
    return f"RTRIM({exponent}, '{digits}') IN ('', 'e', 'e+', 'e-') AND {ends_in_digit} AND {word} NOT LIKE 'e%'"
