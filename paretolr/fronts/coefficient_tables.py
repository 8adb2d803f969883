"""Reading many models' coefficients, from an array, a table or a file such as `Front.to_csv` writes."""

import contextlib
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from paretolr._errors import Causes, InputError, counted, listed, silenced
from paretolr._files import is_file
from paretolr.data.readers.files import open_table
from paretolr.data.readers.header import is_unnamed
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import as_numbers, label
from paretolr.data.tables.frames import as_frame
from paretolr.fronts.indicators import nondominated
from paretolr.models.term_names import INTERCEPT_SPELLINGS, REFERENCE_HINT, as_our_names
from paretolr.objectives.catalogue import PENALIZED_LOGL, measure_of, role_of


class GivenModels(NamedTuple):
    coef: np.ndarray  # models × coefficients, in the schema's order
    scores: pd.DataFrame  # any that came with them, and are only compared with ours


def given_models(source: Any, schema: Schema, objective_names: Sequence[str]) -> GivenModels:
    """A table is matched by name, and anything else is taken in order."""
    source = read_if_file(source)
    frame = as_table(source)
    if frame is None:
        models = GivenModels(_in_order(source, schema), pd.DataFrame())
    else:
        models = _by_name(frame, schema, objective_names)
    if not len(models.coef):
        raise InputError("There are no models: the coefficients have no rows.")
    is_finite = np.isfinite(models.coef)
    if not is_finite.all():
        row, place = np.argwhere(~is_finite)[0]
        raise InputError(f"Model {row}'s coefficient of {schema.names[place]!r} is missing or infinite.")
    return models


def read_if_file(source: Any) -> Any:
    """A file of numbers alone, as `np.savetxt` writes, has no names."""
    if not is_file(source):
        return source
    with contextlib.suppress(InputError), silenced():
        bare = open_table(source, header=False)
        return np.column_stack([bare.numbers(name) for name in bare.frame])
    table = open_table(source)
    return table.frame.assign(**{name: table.numbers(name) for name in table.frame if table.is_numeric(name)})


def as_table(source: Any) -> pd.DataFrame | None:
    """None for what has no names. A Series or a mapping of numbers is one model."""
    if isinstance(source, pd.Series | dict):
        source = pd.DataFrame({name: np.atleast_1d(values) for name, values in source.items()})
    frame = as_frame(source)
    if frame is None or not any(isinstance(name, str | tuple) for name in frame.columns):  # pandas numbers the nameless
        return None
    return frame


def _as_numbers(values: Any) -> np.ndarray:
    return as_numbers(values, "Coefficients must be numbers, with an equally long row for each model.")


def _in_order(source: Any, schema: Schema) -> np.ndarray:
    coef = _as_numbers(source)
    coef = coef.reshape(len(coef), np.prod(coef.shape[1:]))  # with more than two classes, a model may be a matrix
    if coef.shape[1] != len(schema.names):
        raise InputError(
            f"Each model needs {counted(len(schema.names), 'coefficient')}, for {listed(schema.names, 30)}; "
            f"got {coef.shape[1]}."
        )
    return coef


def _by_name(frame: pd.DataFrame, schema: Schema, objective_names: Sequence[str]) -> GivenModels:
    prefixes = [f"{value}: " for value in schema.outcome.modelled] if len(schema.outcome.classes) > 2 else [""]
    names = as_our_names(list(map(_plain_name, frame.columns)), schema.design, prefixes)
    names = [_in_our_case(name, schema.names) for name in names]
    if repeated := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        raise InputError(f"The coefficients have more than one column for {listed(repeated)}.")
    frame = frame.set_axis(names, axis="columns")

    columns = [_column_of(term, names) for term in schema.names]
    # R writes its row names without a header, and NA for a term that it left out.
    others = [name for name in names if name not in columns and name and not is_unnamed(name)]
    scores = [name for name in others if name in objective_names or _is_score(name)]
    unknown = [name for name in others if name not in scores and frame[name].notna().any()]
    causes = Causes()
    if lacking := [term for term, column in zip(schema.names, columns, strict=True) if column is None]:
        causes.add(f"The coefficients have no column for {listed(lacking, 30)}.")
    if unknown:
        causes.add(f"The Dataset has no term, and objectives= no name, for {listed(unknown, 30)}.")
    if unknown and not lacking:
        causes.add("Leave such a column out, unless the models use it.")
    if unknown and any("[T." in term for term in lacking):
        causes.add(REFERENCE_HINT)
    causes.refuse()
    return GivenModels(_as_numbers(frame[columns]), pd.DataFrame(_as_numbers(frame[scores]), columns=scores))


def _plain_name(name: Any) -> str:
    """As in `Schema.names`. With more than two classes, `Front.coef` names a column by its class and its term."""
    if isinstance(name, tuple):
        return ": ".join(map(_plain_name, name))
    return INTERCEPT_SPELLINGS.get(name, label(name))


def _in_our_case(name: str, terms: Sequence[str]) -> str:
    """Case is ignored, as in "AUC", unless that would confuse two names."""
    alike = [known for known in (*terms, "logl", "auc") if known.casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else name


def _column_of(term: str, names: Sequence[str]) -> str | None:
    """An export puts a term that is named like a score in backticks, and an apostrophe before one like a formula."""
    for spelling in (f"`{term}`", term, f"'{term}"):
        if spelling in names:
            return spelling
    return None


def _is_score(name: str) -> bool:
    measure = measure_of(name)
    return measure is not None and measure.name == name


def objectives_of_export(scores: pd.DataFrame) -> list[str] | None:
    """The fewest of an exported front's scores on which it is a front. None if those are the usual two.

    Every export has logL and AUC, so its columns alone do not say whether those were among the objectives.
    """
    extras = [name for name in scores if name not in ("logl", "auc")]
    if not extras or not np.isfinite(scores.to_numpy()).all():
        return None
    usual = ["auc"] if PENALIZED_LOGL.name in extras else ["logl", "auc"]
    names = [name for name in scores if name in (*usual, *extras)]
    for count in range(max(2, len(extras)), len(names) + 1):
        for chosen in itertools.combinations(names, count):
            if {*extras} <= {*chosen} and nondominated(scores[list(chosen)]).all():
                # A measure of fit comes first, as in `explore`'s default.
                in_order = sorted(chosen, key=lambda name: role_of(name) != "fit")
                return [name.removeprefix("penalized_") for name in in_order]
    return None
