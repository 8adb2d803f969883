"""Running a model's exported code for real, and reading its lookup table as a person would.

R is used if `Rscript` is on the path. PostgreSQL is used if PARETOLR_POSTGRES names a scratch database, for `psql`.
"""

import csv
import json
import math
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np


def rows_of(table):
    """As dicts of Python's own types, with None in the gaps."""
    cells = table.astype(object).where(table.notna(), None)
    return [dict(zip(table.columns, row, strict=True)) for row in cells.to_numpy().tolist()]


def _quoted(text, quote):
    return quote + text.replace(quote, 2 * quote) + quote


def _literal(value):
    if value is None:
        return "NULL"
    if isinstance(value, float):
        return f"CAST('{value!r}' AS DOUBLE PRECISION)"
    return _quoted(value, "'") if isinstance(value, str) else repr(value)


def _creation(table):
    """Whole numbers stay integers, even beside gaps, since SQL would divide them as such."""
    types = {"i": "BIGINT", "f": "DOUBLE PRECISION", "b": "BOOLEAN"}
    columns = [f"{_quoted(name, chr(34))} {types.get(table[name].dtype.kind, 'TEXT')}" for name in table]
    return f"CREATE TEMPORARY TABLE data (place INTEGER, {', '.join(columns)})"


def _in_database(connection, code, table):
    with closing(connection):
        connection.execute(_creation(table))
        rows = [[place, *row.values()] for place, row in enumerate(rows_of(table))]
        for start in range(0, len(rows), 200):
            batch = rows[start : start + 200]
            marks = ", ".join([f"({', '.join('?' * len(batch[0]))})"] * len(batch))
            connection.execute(f"INSERT INTO data VALUES {marks}", [cell for row in batch for cell in row])
        found = connection.execute(code).fetchall()
    return np.array([row[-1] for row in sorted(found, key=lambda row: row[0])], dtype=float)


def in_sqlite(model, table):
    return _in_database(sqlite3.connect(":memory:"), model.to_code("sql"), table)


def in_duckdb(model, table):
    import duckdb

    return _in_database(duckdb.connect(), model.to_code("sql"), table)


def in_postgres(model, table):
    rows = [", ".join(map(_literal, [place, *row.values()])) for place, row in enumerate(rows_of(table))]
    script = f"{_creation(table)}; INSERT INTO data VALUES ({'), ('.join(rows)});"
    script += f"SELECT COALESCE(risk, 'NaN') FROM ({model.to_code('sql')}) AS scored ORDER BY place"
    command = ["psql", "-qAtX", "-v", "ON_ERROR_STOP=1", os.environ["PARETOLR_POSTGRES"]]
    return _numbers_from(command, script)


def in_python(model, table):
    """In an interpreter that can import the standard library alone."""
    script = "import json, sys\nfor row in json.load(sys.stdin): print(repr(risk(row)))"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.py")
        path.write_text(model.to_code("python") + script, "utf-8")
        return _numbers_from([sys.executable, "-IS", path], json.dumps(rows_of(table)))


def in_r(model, table):
    script = """
        data <- read.csv(file("stdin"), check.names = FALSE, encoding = "UTF-8", na.strings = "")
        cat(sub("NA", "NaN", sprintf("%.17g", risk(data))))
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.R")
        path.write_text(model.to_code("r") + script, "ascii")
        return _numbers_from(["Rscript", "--vanilla", path], table.assign(place=1).to_csv(index=False))


def _numbers_from(command, given):
    run = subprocess.run(command, input=given, capture_output=True, encoding="utf-8")
    if run.returncode:
        raise ValueError(run.stderr)
    return np.array(run.stdout.split(), dtype=float)


def _from_file_in_sqlite(model, path):
    """As the shell's .import does it: every column is text."""
    with open(path, newline="", encoding="utf-8") as file, closing(sqlite3.connect(":memory:")) as connection:
        names, *rows = csv.reader(file)
        connection.execute(_text_table(names))
        connection.executemany(f"INSERT INTO data VALUES ({', '.join('?' * len(names))})", rows)
        return np.array([row[-1] for row in connection.execute(model.to_code("sql"))], dtype=float)


def _text_table(names):
    return f"CREATE TEMPORARY TABLE data ({', '.join(_quoted(name, chr(34)) + ' TEXT' for name in names)})"


def _from_file_in_duckdb(model, path):
    import duckdb

    with duckdb.connect() as connection:
        connection.execute("""CREATE TABLE data AS FROM read_csv(?, header = true, quote = '"')""", [str(path)])
        return np.array([row[-1] for row in connection.execute(model.to_code("sql")).fetchall()], dtype=float)


def _from_file_in_postgres(model, path):
    with open(path, newline="", encoding="utf-8") as file:
        script = f"{_text_table(next(csv.reader(file)))};\n\\copy data FROM '{path}' CSV HEADER\n"
    script += f"SELECT COALESCE(risk, 'NaN') FROM ({model.to_code('sql')}) AS scored"
    return _numbers_from(["psql", "-qAtX", "-v", "ON_ERROR_STOP=1", os.environ["PARETOLR_POSTGRES"]], script)


def _from_file_in_python(model, path):
    names = {}
    exec(model.to_code("python"), names)
    with open(path, newline="", encoding="utf-8") as file:
        return np.array(list(map(names["risk"], csv.DictReader(file))))


def _from_file_in_r(model, path):
    script = f"""cat(sub("NA", "NaN", sprintf("%.17g", risk(read.csv("{path}", encoding = "UTF-8")))))"""
    path.with_suffix(".R").write_text(model.to_code("r") + script, "ascii")
    return _numbers_from(["Rscript", "--vanilla", path.with_suffix(".R")], "")


# Each reads the file in its own way.
FROM_FILE = {
    "sqlite": _from_file_in_sqlite,
    "duckdb": _from_file_in_duckdb,
    "python": _from_file_in_python,
    "r": _from_file_in_r,
    "postgres": _from_file_in_postgres,
}
ENGINES = {"sqlite": in_sqlite, "duckdb": in_duckdb, "python": in_python, "r": in_r, "postgres": in_postgres}
AVAILABLE = {"r": bool(shutil.which("Rscript")), "postgres": "PARETOLR_POSTGRES" in os.environ}
if "CI" in os.environ:  # there a missing engine must fail
    AVAILABLE = {}

_FUNCTIONS = {
    name: getattr(np, name) for name in ["log", "exp", "sqrt", "arcsinh", "clip", "where", "power", "abs", "cos"]
}


def by_hand(lookup, table):
    """From the lookup table alone, by its instructions."""
    return np.array([_one_by_hand(lookup.to_dict("records"), row) for row in rows_of(table)])


def _one_by_hand(lines, row):
    cells = {name: math.nan if value is None else value for name, value in row.items()}
    sums = {"total": 0.0}

    def value(text):
        text = re.sub(r"(`[^`]*`|\w+) is missing", r"(\1 != \1)", text)
        text = re.sub(r"(`[^`]*`|\w+) == '", r"str(\1) == '", text)
        text = re.sub(r"`([^`]*)`", lambda name: f"cells[{name[1]!r}]", text)
        return eval(text, {**_FUNCTIONS, "always": True, "cells": cells}, cells | sums)

    for line in lines:
        if not value(line["when"]):
            continue
        amount = line["add"] + (line["slope"] * value(line["times"]) if line["times"] else 0)
        if line["effect"] == "Risk":
            return amount
        if line["effect"] == "Log odds":
            sums["log_odds"] = amount
        else:
            sums["total"] += amount
        if line["read_as"]:
            cells[line["effect"]] = value(line["read_as"])
    raise ValueError("The table gives no risk.")
