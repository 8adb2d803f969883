"""Runs that were made elsewhere, from one long table of their models."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed, warn
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import label
from paretolr.fronts.coefficient_tables import as_table, read_if_file
from paretolr.fronts.from_coefficients import scored_models
from paretolr.fronts.front import Front
from paretolr.models.fitting.ridge import L2
from paretolr.objectives.catalogue import Objective

_HEADERS = {
    "method": ["method"],
    "seed": ["seed"],
    "evals": ["evals", "evaluations", "n_evals"],
    "seconds": ["seconds"],
}


def given_runs(
    observations: Observations, source: Any, objectives: Sequence[str | Objective] | None, l2: L2
) -> dict[str, list[Front]]:
    """The methods in the table's order, and each one's runs in that of the seeds."""
    table = as_table(read_if_file(source))
    if table is None:
        raise InputError("The runs need a table with a header: method, seed and the name of each coefficient.")
    table = table.reset_index([name for name in table.index.names if name in _HEADERS]).reset_index(drop=True)
    headers = _headers(table, observations.terms)
    scored = scored_models(observations, table.drop(columns=list(headers.values())), objectives, l2)
    warn(*scored.mle.notes)

    runs = pd.DataFrame({role: _checked(table[header], role) for role, header in headers.items()})
    fronts: dict[str, list[Front]] = {}
    for method, own in runs.groupby("method", sort=False):
        for seed, run in own.groupby("seed"):
            record = scored.front(method, run.index.to_numpy())
            provenance = dataclasses.replace(record.provenance, seed=None if isinstance(seed, str) else int(seed))
            spent = run.reindex(columns=["evals", "seconds"]).fillna(0).max()  # each row may have the cost so far
            costs: dict[str, Any] = {"n_evals": int(spent["evals"]), "seconds": float(spent["seconds"])}
            fronts.setdefault(method, []).append(Front(dataclasses.replace(record, provenance=provenance, **costs)))
    return fronts


def _headers(table: pd.DataFrame, terms: Sequence[str]) -> dict[str, Any]:
    """The table's own for each role. A column that is named for a term is that term, unless one has backticks."""
    is_term = [name in terms and f"`{name}`" not in table for name in table]
    free = [name for name, taken in zip(table, is_term, strict=True) if not taken]
    headers = {}
    for role, spellings in _HEADERS.items():
        found = [name for name in free if str(name).casefold() in spellings]
        if len(found) > 1:
            raise InputError(f"The runs have more than one column for {role}: {listed(found)}.")
        if found:
            headers[role] = found[0]
        elif role in ("method", "seed"):
            remedy = f" The term of that name takes backticks: `{role}`." if role in terms else ""
            raise InputError(f"The runs need a column {role!r}. They have {listed(table.columns, 30)}.{remedy}")
    return headers


def _checked(cells: pd.Series, role: str) -> pd.Series:
    """Methods are text, seeds whole numbers or else text, and costs numbers or blank."""
    numbers = pd.to_numeric(cells, errors="coerce").astype(float)
    if role in ("evals", "seconds"):
        is_wrong = cells.notna() & ~numbers.between(0, np.inf, inclusive="left")
        if is_wrong.any():
            raise InputError(f"Model {is_wrong.argmax()} has {cells[is_wrong].tolist()[0]!r} for its {role}.")
        return numbers
    if cells.isna().any():
        raise InputError(f"Model {cells.isna().argmax()} has no {role}.")
    if role == "seed" and (numbers % 1 == 0).all():
        return pd.to_numeric(cells)
    return cells.astype(object).map(label)
