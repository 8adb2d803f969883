"""Reading and checking a user's prices."""

import numbers
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from paretolr._errors import Causes, InputError, check_number, listed, silenced, warn
from paretolr._files import File, is_file
from paretolr.data.observations import Observations
from paretolr.data.readers.files import open_table
from paretolr.data.tables.cells import is_number
from paretolr.data.tables.frames import plain_frame
from paretolr.data.tables.table import Table, find_column
from paretolr.simplifying.prices import Price, Prices

PriceList: TypeAlias = Mapping[Any, float] | pd.Series | pd.DataFrame | File

_JOINERS = "+;,|"


def checked_prices(given: PriceList, observations: Observations) -> Prices:
    """Any column of the table may have a price, and every predictor must."""
    design = observations.schema.design
    columns = list(dict.fromkeys([*design.kinds, *observations.table.frame.columns]))
    prices: dict[tuple[str, ...], float] = {}
    causes = Causes()
    for key, amount in _entries(given):
        with causes.noted():
            names = _columns_of(key, columns)
            if isinstance(amount, bool) or not isinstance(amount, numbers.Real) or np.isnan(float(amount)):
                raise InputError(f"The price of {listed(names)} is missing, or no number. A free column's is 0.")
            if names in prices:
                raise InputError(f"There is more than one price for {listed(names)}.")
            prices[names] = check_number(f"The price of {listed(names)}", float(amount), closed=True)
    causes.refuse()

    priced = {name for names in prices for name in names}
    used = design.used_columns
    if unpriced := [name for name in used if name not in priced]:
        raise InputError(f"There is no price for {listed(unpriced, 30)}. Give 0 for a free column, or drop it.")
    if unused := [name for name in design.kinds if name in priced and name not in used]:
        warn(
            f"No model can use {listed(unused)}, whatever the price: the Dataset has no term for it. "
            "If it repeats a dearer column, drop that one."
        )
    return tuple(Price(*entry) for entry in sorted(prices.items()))


def _entries(given: PriceList) -> Iterator[tuple[Any, Any]]:
    if isinstance(given, Mapping | pd.Series):
        return iter(given.items())
    if isinstance(given, pd.DataFrame):
        return _rows(Table(plain_frame(given)))
    if is_file(given):
        return _rows(_read(given))
    raise InputError(f"prices maps columns to prices, as in {{'age': 0, 'glucose': 15}}, or is a file; got {given!r}.")


def _read(file: File) -> Table:
    """Without a header if its first line has a price. A column may well be called NA."""
    with silenced():
        bare = open_table(file, header=False, default_missing=False)
    has_header = not any(is_number(str(cell)) for cell in bare.frame.iloc[:1, 1:].dropna(axis=1).to_numpy().flat)
    table = open_table(file, header=has_header, default_missing=False)
    warn(*table.guesses)
    return table


def _rows(table: Table) -> Iterator[tuple[Any, Any]]:
    """The prices are in the second column, unless another is called so. The first other one names ours."""
    headers = list(table.frame.columns)
    called_so = [name for name in headers if name.casefold() in ("price", "cost")]
    if len(headers) < 2 or len(called_so) > 1 or (len(headers) > 2 and not called_so):
        raise InputError(
            "A table of prices has a row for each predictor, with its name and then its price, under headers such as "
            f"column,price. This one has {listed(headers)}."
        )
    (amounts,) = called_so or headers[1:]
    headers.remove(amounts)
    names = table.labels(headers[0])
    if names.isna().any():
        raise InputError(f"The price in {table.row_name(int(names.isna().argmax()))} is for no column.")
    try:
        return zip(names, table.numbers(amounts, remedy="A free column's price is 0."), strict=True)
    except InputError as error:
        raise InputError(f"In the prices: {error}") from None


def _columns_of(key: Any, columns: Collection[str]) -> tuple[str, ...]:
    """A table has no tuples, so it joins the columns that share a price, as in glucose+insulin."""
    if isinstance(key, tuple | frozenset):
        names = list(key)
    else:
        # A name may itself hold a joiner, as CD4+ does, so the longest known one is tried first.
        known = "|".join(map(re.escape, sorted(columns, key=len, reverse=True)))
        names = re.findall(rf"\s*({known}|[^{_JOINERS}]+?)\s*(?:[{_JOINERS}]|$)", str(key), re.IGNORECASE)
    if not names:
        raise InputError("A price is given for no column at all.")
    return tuple(sorted({find_column(name, columns, "column to price") for name in names}))
