"""Dataset: a table made ready for modelling, with an account of how."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._display import Displayed, Summary
from paretolr._errors import InputError, checks_options, counted, listed
from paretolr._files import File
from paretolr.data.build import describe_left_out, learn_observations, most_columns
from paretolr.data.checks.missing_codes import notes_on_codes
from paretolr.data.design.design import Design
from paretolr.data.design.imputation import describe_fills
from paretolr.data.directions import describe_directions
from paretolr.data.in_memory import as_table, predictor_frame, private_copy, with_outcome
from paretolr.data.observations import Observations
from paretolr.data.options import FILE_OPTIONS, MODEL_OPTIONS, DecimalMark, Label, Markers, Names
from paretolr.data.readers.files import open_table
from paretolr.data.tables.cells import as_list, label
from paretolr.data.tables.frames import Frame, as_frame
from paretolr.data.tables.origin import Origin

_MAX_LISTED_COLUMNS = 60  # of each kind, in a summary


class Dataset(Displayed):
    """Predictors, an outcome and weights, with an account of how they were read.

    Make one with `Dataset.read`, `Dataset.from_frame`, `Dataset.from_arrays` or `plr.load`.

    Parameters
    ----------
    observations
        Private: the constructor is not for direct use.
    """

    def __init__(self, observations: Observations) -> None:
        self._observations = observations
        for array in (observations.X, observations.y, observations.weights):
            array.flags.writeable = False

    @classmethod
    @checks_options
    def read(
        cls,
        path: File,
        target: str | None = None,
        *,
        positive: Label | None = None,
        reference: Label | None = None,
        formula: str | None = None,
        weights: str | ArrayLike | None = None,
        trials: str | ArrayLike | None = None,
        drop: Names | None = None,
        categorical: Names | None = None,
        intercept: bool = True,
        impute: bool = False,
        rising: Names | None = None,
        falling: Names | None = None,
        missing: Markers | None = None,
        default_missing: bool = True,
        decimal: DecimalMark | None = None,
        sep: str | None = None,
        encoding: str | None = None,
        header: bool | None = None,
        skip_rows: int = 0,
        skip_footer: int = 0,
        sheet: str | int | None = None,
    ) -> "Dataset":
        """Read a file.

        Parameters
        ----------
        path : str, path or open file
            Delimited text (also compressed or zipped), xlsx, xls, ods, Parquet, Feather, Stata, SPSS or SAS.
        target : str, optional
            The outcome's column. A formula can name it instead.
        positive : label, optional
            The event. With more than two labels, the others are pooled.
        reference : label, optional
            The class that the others are compared with; by default the last of three or more.
        formula : str, optional
            Such as "died ~ age + I(age**2) + sex:coma". By default every other column enters once.
        weights : str or array-like, optional
            How many cases each row stands for: a column's name, or values.
        trials : str or array-like, optional
            For grouped data, in which the outcome counts events out of these.
        drop : str or list of str, optional
            Columns to leave out.
        categorical : str or list of str, optional
            Columns to read as categories, whatever they hold.
        intercept : bool, default True
            Whether the model has one.
        impute : bool, default False
            Keep rows that lack a predictor, which are otherwise dropped. A gap gets the column's median or
            commonest level, and a term `missing(column)` marks it where the gaps are many or telling. Models
            do the same at prediction.
        rising, falling : str or list of str, optional
            Numeric predictors with which the risk may only rise, or only fall. Every fit and search obeys them.
        missing : value, list or mapping, optional
            More markers of a missing value, for every column or by column. Models remember them.
        default_missing : bool, default True
            False reads NA, ? and the like as levels.
        decimal : {".", ","}, optional
            The decimal mark; by default the one that the cells prove.
        sep : str, optional
            One character, "tab" or "space"; by default the one that fits the lines.
        encoding : str, optional
            Such as "cp1250"; by default Unicode, or else the likeliest Windows code page.
        header : bool, optional
            Whether the table's first row holds names. By default a first row of values is an error.
        skip_rows, skip_footer : int, default 0
            Lines to pass over at the top and at the end.
        sheet : str or int, optional
            A workbook's sheet; by default the first that is neither hidden nor empty.

        Returns
        -------
        Dataset

        Raises
        ------
        InputError
            If the file cannot be used. The message names the cause, and the option that settles it.

        Examples
        --------
        >>> plr.load("uis").to_frame().to_csv("study.csv", index=False)
        >>> plr.Dataset.read("study.csv", formula="drug_free ~ age + site").terms
        ['Intercept', 'age', 'site[T.B]']
        """
        file_options = _passed_on(locals(), FILE_OPTIONS)
        text_columns = [label(name) for name in as_list(categorical)]
        table = open_table(path, text_columns, None, most_columns(formula, drop), **file_options)
        table = dataclasses.replace(table, origin=Origin.of("Dataset.read", path, file_options))
        return cls(learn_observations(table, **_passed_on(locals(), MODEL_OPTIONS)))

    @classmethod
    @checks_options
    def from_frame(
        cls,
        frame: Frame,
        target: str | None = None,
        *,
        positive: Label | None = None,
        reference: Label | None = None,
        formula: str | None = None,
        weights: str | ArrayLike | None = None,
        trials: str | ArrayLike | None = None,
        drop: Names | None = None,
        categorical: Names | None = None,
        intercept: bool = True,
        impute: bool = False,
        rising: Names | None = None,
        falling: Names | None = None,
        missing: Markers | None = None,
        default_missing: bool = True,
        decimal: DecimalMark | None = None,
    ) -> "Dataset":
        """Use a table that is in memory.

        Parameters
        ----------
        frame : pandas, polars or Arrow table
            Text and categorical columns become categories. It is copied, and never changed.
        target, positive, reference, formula, weights, trials, drop, categorical, intercept, impute, rising, falling
            The model, as in `Dataset.read`.
        missing, default_missing, decimal
            How cells are read, as in `Dataset.read`.

        Returns
        -------
        Dataset

        Examples
        --------
        >>> table = pd.DataFrame({"dose": [1, 2, 3, 4], "died": ["no", "yes", "no", "yes"]})
        >>> plr.Dataset.from_frame(table, "died").event
        'yes'
        """
        pandas_frame = as_frame(frame)
        if pandas_frame is None:
            raise InputError(f"from_frame needs a pandas, polars or Arrow table; got {type(frame).__name__}.")
        table = as_table("Dataset.from_frame", private_copy(frame, pandas_frame), missing, default_missing, decimal)
        table = dataclasses.replace(table, given_names=tuple(map(str, pandas_frame.columns)))
        return cls(learn_observations(table, **_passed_on(locals(), MODEL_OPTIONS)))

    @classmethod
    @checks_options
    def from_arrays(
        cls,
        X: ArrayLike,
        y: ArrayLike,
        weights: str | ArrayLike | None = None,
        *,
        names: Names | None = None,
        positive: Label | None = None,
        reference: Label | None = None,
        formula: str | None = None,
        trials: str | ArrayLike | None = None,
        drop: Names | None = None,
        categorical: Names | None = None,
        intercept: bool = True,
        impute: bool = False,
        rising: Names | None = None,
        falling: Names | None = None,
        missing: Markers | None = None,
        default_missing: bool = True,
        decimal: DecimalMark | None = None,
    ) -> "Dataset":
        """Use a matrix of predictors and a vector of outcomes.

        Parameters
        ----------
        X : array-like of shape (rows, columns)
            The predictors, without a column for the intercept.
        y : array-like of shape (rows,)
            The outcome. Like the weights, a Series is matched to the rows of a DataFrame by its index.
        weights : array-like of shape (rows,), optional
            How many cases each row stands for.
        names : list of str, optional
            The columns' names; by default a table's own, or x1, x2, ...
        positive, reference, formula, trials, drop, categorical, intercept, impute, rising, falling
            The model, as in `Dataset.read`.
        missing, default_missing, decimal
            How cells are read, as in `Dataset.read`.

        Returns
        -------
        Dataset

        Examples
        --------
        >>> plr.Dataset.from_arrays([[1, 5], [2, 3], [3, 8], [4, 1]], [0, 1, 0, 1]).terms
        ['Intercept', 'x1', 'x2']
        """
        frame, target = with_outcome(predictor_frame(X, names), y)
        table = as_table("Dataset.from_arrays", frame, missing, default_missing, decimal, names)
        return cls(learn_observations(table, **_passed_on(locals(), MODEL_OPTIONS)))

    @property
    def X(self) -> np.ndarray:
        """The design matrix, with a column for each of `terms`."""
        return self._observations.X

    @property
    def y(self) -> np.ndarray:
        """Each row's place in `classes`. With two classes, 1 is the event."""
        return self._observations.y

    @property
    def weights(self) -> np.ndarray:
        """How many cases each row stands for."""
        return self._observations.weights

    @property
    def terms(self) -> list[str]:
        """The names of the design matrix's columns."""
        return self._observations.schema.design.names

    @property
    def target(self) -> str:
        """The outcome's column."""
        return self._observations.schema.outcome.name

    @property
    def classes(self) -> tuple[Label, ...]:
        """The outcome's labels. With two, the non-event and then the event."""
        return self._observations.schema.outcome.classes

    @property
    def event(self) -> Label | None:
        """The label whose probability is modelled, or None with more than two classes."""
        return self.classes[1] if len(self.classes) == 2 else None

    @property
    def fingerprint(self) -> str:
        """A SHA-256 digest of the terms, classes, design matrix, outcome and weights."""
        return self._observations.fingerprint

    def __len__(self) -> int:
        return len(self.y)

    def to_frame(self) -> pd.DataFrame:
        """The rows in use, as they were in the table.

        Returns
        -------
        DataFrame
        """
        observations = self._observations
        categories = observations.schema.design.category_columns
        if not observations.schema.outcome.trials:
            categories.append(self.target)
        return observations.table_in_use().labelled(categories).reset_index(drop=True)

    def summary(self) -> Summary:
        """An account of what was read: rows, event, columns, what was left out, and any likely missing code.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        observations = self._observations
        design = observations.schema.design
        n_used = len(np.unique(observations.rows))
        n_dropped = len(observations.table.frame) - n_used
        facts = {
            "Rows": f"{n_used:,} used, {n_dropped:,} dropped",
            **_outcome_facts(observations),
            "Numbers": _columns_of_kind(design, "number"),
            "Categories": _columns_of_kind(design, "category"),
            "Imputed": describe_fills(design),
            "Directions": describe_directions(observations.directions),
            "Weights": observations.schema.outcome.weights or "",
            "Left out": describe_left_out(observations.left_out),
        }
        facts = {heading: fact for heading, fact in facts.items() if fact}
        kind = "Dataset" if design.mending is None else "Mended dataset"
        title = f"{kind} {observations.table.source}: {counted(len(self.terms), 'term')}"
        notes = list(observations.notes)
        if design.mending is None:  # mending deals with codes, and gives its own account
            notes += notes_on_codes(observations)
        return Summary(title, facts, mending_table(design), notes)


def mending_table(design: Design) -> dict[str, pd.DataFrame]:
    """What `mend` did to each column, under its caption."""
    if design.mending is None:
        return {}
    accounts = dict.fromkeys(design.used_columns, "left as it was")
    for name, treatment in design.mending.items():
        accounts[name] = treatment.account
    for first, second in design.pairs:
        accounts[f"{first}:{second}"] = "the effect of each depends on the other"
    return {"Mending; every term is also shrunk": pd.DataFrame(accounts.items(), columns=["column", "treatment"])}


def observations_of(data: Dataset) -> Observations:
    """What a Dataset holds. Public functions unwrap once, and pass that to the inner layers."""
    if not isinstance(data, Dataset):
        raise InputError(
            f"Expected a Dataset; got {type(data).__name__}. "
            "Make one with plr.load, Dataset.read, Dataset.from_frame or Dataset.from_arrays."
        )
    return data._observations


def _passed_on(arguments: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    """These of a constructor's arguments. Each lists them for the user's sake, and all pass them on unchanged."""
    return {name: arguments[name] for name in names}


def _outcome_facts(observations: Observations) -> dict[str, str]:
    """The lines of a summary that give the classes and their sizes."""
    outcome = observations.schema.outcome
    classes = outcome.classes
    totals = np.bincount(observations.y, observations.weights, len(classes))
    if not observations.is_binary:
        sizes = ", ".join(f"{value} ({total:,.10g})" for value, total in zip(classes, totals, strict=True))
        return {"Classes": f"{outcome.name}: {sizes}", "Reference": str(classes[outcome.reference])}
    event = f"{outcome} ({totals[1]:,.10g} of {totals.sum():,.10g})"
    if not outcome.trials:
        event += f", against {classes[0]}"
    return {"Event": event}


def _columns_of_kind(design: Design, kind: str) -> str:
    names = [name for name in design.used_columns if design.kinds[name] == kind]
    return listed(names, _MAX_LISTED_COLUMNS, str)
