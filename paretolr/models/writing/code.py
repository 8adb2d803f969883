"""A model in the language that was asked for."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, get_args

from paretolr._errors import InputError, check_choice, listed
from paretolr.models.record import ModelRecord
from paretolr.models.writing.program import program_of
from paretolr.models.writing.python import python_code
from paretolr.models.writing.r import r_code
from paretolr.models.writing.sql import Dialect, sql_code

Language = Literal["sql", "python", "r"]


def code_of(record: ModelRecord, language: str, table: str | Sequence[str] | None, dialect: str | None) -> str:
    language = check_choice("language", str(language).lower(), get_args(Language))
    if language == "sql":
        if dialect is not None:
            dialect = check_choice("dialect", str(dialect).lower(), get_args(Dialect))
        _check_sql_names(record)
        return sql_code(program_of(record), "data" if table is None else table, dialect)
    if table is not None or dialect is not None:
        raise InputError("table= and dialect= are for SQL alone.")
    if language == "python":
        return python_code(program_of(record))
    return r_code(program_of(record))


def _check_sql_names(record: ModelRecord) -> None:
    names = record.schema.design.used_columns
    n_spellings = Counter(map(str.lower, names))
    if unfit := [name for name in names if name in record.schema.confusable or n_spellings[name.lower()] > 1]:
        raise InputError(
            f"SQL would miss or confuse {listed(unfit)}: in the training table the name is padded with spaces, or "
            "differs from another only in case. Rename it and fit again, or export to Python or R."
        )
