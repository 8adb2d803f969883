"""Dataset: a table made ready for modelling, with an account of how."""

import inspect
from typing import Any

import numpy as np
import pandas as pd

from paretolr._display import Displayed, Summary
from paretolr._errors import InputError, check_choice, counted
from paretolr._files import PathLike
from paretolr.data.build import describe_left_out, learn_cases
from paretolr.data.cases import Cases
from paretolr.data.cells import as_list, label
from paretolr.data.design import distinct_names
from paretolr.data.files import open_table
from paretolr.data.limits import check_size
from paretolr.data.outcome import Label
from paretolr.data.table import Table, missing_markers, named_frame

MODEL_OPTIONS = list(inspect.signature(learn_cases).parameters)[2:]
FILE_OPTIONS = list(inspect.signature(open_table).parameters)[2:]
_CELL_OPTIONS = ["decimal", "missing", "default_missing"]


class Dataset(Displayed):
    """Predictors, an outcome and weights. Make one with `read`, `from_frame`, `from_arrays` or `plr.load`.

    Every constructor takes these options:

    positive
        The label of the event. With more than two labels, the others are pooled.
    reference
        The class that the others are compared with; by default the last of three or more.
    formula
        Such as "died ~ age + I(age**2) + sex:coma". By default every other column enters once.
    weights, trials
        A column's name, or values. Weights count cases; with trials, the outcome counts events.
    drop, categorical
        Columns to leave out, and columns to read as categories whatever they hold.
    intercept
        False for a model without one.
    missing, default_missing, decimal
        More markers of a missing value, in a list or by column; False to ignore the usual ones; "." or ",".
    """

    def __init__(self, cases: Cases) -> None:
        self._cases = cases
        for array in (cases.X, cases.y, cases.weights):
            array.flags.writeable = False

    @classmethod
    def read(cls, path: PathLike, target: str | None = None, **options: Any) -> "Dataset":
        """Read delimited text (also compressed), xlsx, Parquet or Stata.

        `sep`, `decimal`, `encoding`, `header`, `skip_rows`, `skip_footer` and `sheet` override the reader's guesses.
        """
        file_options = _split_off(options, FILE_OPTIONS)
        text = [label(name) for name in as_list(options.get("categorical"))]
        return cls(learn_cases(open_table(path, text, **file_options), target, **options))

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, target: str | None = None, **options: Any) -> "Dataset":
        """Use a DataFrame. Text and categorical columns become categories."""
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"from_frame needs a pandas DataFrame; got {type(frame).__name__}.")
        check_size(*frame.shape)
        return cls._from_own_frame(named_frame(frame).copy(), target, options)

    @classmethod
    def from_arrays(cls, X: Any, y: Any, weights: Any = None, *, names: Any = None, **options: Any) -> "Dataset":
        """Use a matrix of predictors without an intercept column. Its columns are `names`, or x1, x2, ..."""
        frame = predictor_frame(X, names)
        outcome = np.asarray(y)
        if outcome.shape not in ((len(frame),), (len(frame), 1)):
            raise InputError(f"y needs one value for each of the {len(frame):,} rows of X; got shape {outcome.shape}.")
        name = getattr(y, "name", None)
        target = distinct_names([*frame.columns, "y" if name is None else label(name)])[-1]
        frame[target] = outcome.flatten()
        return cls._from_own_frame(frame, target, options | {"weights": weights})

    @classmethod
    def _from_own_frame(cls, frame: pd.DataFrame, target: str | None, options: dict[str, Any]) -> "Dataset":
        cells = _split_off(options, _CELL_OPTIONS)
        markers = missing_markers(cells.get("missing"), cells.get("default_missing", True))
        decimal = cells.get("decimal") and check_choice("decimal mark", cells["decimal"], ".,")
        return cls(
            learn_cases(
                Table(frame, decimal=decimal, missing=markers).with_codes(cells.get("missing")), target, **options
            )
        )

    @property
    def X(self) -> np.ndarray:
        """The design matrix, with a column for each of `terms`."""
        return self._cases.X

    @property
    def y(self) -> np.ndarray:
        """Each row's place in `classes`. With two classes, 1 is the event."""
        return self._cases.y

    @property
    def weights(self) -> np.ndarray:
        return self._cases.weights

    @property
    def terms(self) -> list[str]:
        return self._cases.schema.design.names

    @property
    def target(self) -> str:
        return self._cases.schema.outcome.name

    @property
    def classes(self) -> tuple[Label, ...]:
        return self._cases.schema.outcome.classes

    @property
    def event(self) -> Label | None:
        """The label whose probability is modelled, or None with more than two classes."""
        return self.classes[1] if len(self.classes) == 2 else None

    @property
    def fingerprint(self) -> str:
        """A SHA-256 digest of the terms, classes, design matrix, outcome and weights."""
        return self._cases.fingerprint

    def __len__(self) -> int:
        return len(self.y)

    def to_frame(self) -> pd.DataFrame:
        """The rows in use, as they were in the table."""
        return self._cases.table_in_use().frame.reset_index(drop=True)

    def summary(self) -> Summary:
        """An account of what was read."""
        design = self._cases.schema.design
        outcome = self._cases.schema.outcome
        used = len(np.unique(self._cases.rows))
        read = len(self._cases.table.frame)
        counts = np.bincount(self.y, self.weights, len(self.classes))
        facts = {"Rows": f"{used:,} used, {read - used:,} dropped"}
        if self.event is None:
            sizes = ", ".join(f"{value} ({count:,.10g})" for value, count in zip(self.classes, counts, strict=True))
            facts |= {"Classes": f"{self.target}: {sizes}", "Reference": str(self.classes[outcome.reference])}
        else:
            facts["Event"] = f"{outcome} ({counts[1]:,.10g} of {counts.sum():,.10g})"
            facts["Event"] += "" if outcome.trials else f", against {self.classes[0]}"
        for heading, kind in (("Numbers", "number"), ("Categories", "category")):
            names = [name for name in design.needed if design.kinds[name] == kind]
            facts[heading] = ", ".join(names[:60]) + (f" and {len(names) - 60} more" if len(names) > 60 else "")
        facts |= {"Weights": outcome.weights or "", "Left out": describe_left_out(self._cases.left_out)}
        title = f"Dataset {self._cases.table.source}: {counted(len(self.terms), 'term')}"
        return Summary(title, {name: fact for name, fact in facts.items() if fact}, notes=self._cases.notes)


def cases_of(data: Dataset) -> Cases:
    """What a Dataset holds. Public functions unwrap once, and pass that to the inner layers."""
    if not isinstance(data, Dataset):
        raise InputError(
            f"Expected a Dataset; got {type(data).__name__}. "
            "Make one with plr.load, Dataset.read, Dataset.from_frame or Dataset.from_arrays."
        )
    return data._cases


def predictor_frame(X: Any, names: Any = None) -> pd.DataFrame:
    """A copy of the predictors as a frame with text names."""
    if not isinstance(X, pd.DataFrame):
        try:
            X = np.asarray(X.toarray() if hasattr(X, "toarray") else X)
        except ValueError:
            raise InputError("The rows of X have different lengths.") from None
        if X.ndim not in (1, 2):
            raise InputError(f"X must have rows and columns; got shape {X.shape}.")
        X = X[:, None] if X.ndim == 1 else X
        check_size(*X.shape)
        X = pd.DataFrame(X, columns=[f"x{k + 1}" for k in range(X.shape[1])], copy=False)
    if names is not None:
        if len(as_list(names)) != X.shape[1]:
            raise InputError(f"names has {len(as_list(names))} entries, but X has {X.shape[1]} columns.")
        X = X.set_axis(as_list(names), axis=1)
    return named_frame(X).copy()


def _split_off(options: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """Remove and return the options in `names`. What remains must describe the model."""
    for option in options:
        check_choice("option", option, MODEL_OPTIONS + names)
    return {name: options.pop(name) for name in names if name in options}
