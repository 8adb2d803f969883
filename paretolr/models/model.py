"""Model: one set of coefficients, ready to predict on a raw table."""

from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._display import Displayed, Summary
from paretolr._errors import InputError, check_choice, checks_options, warn
from paretolr._files import File
from paretolr._records import load_record, save_record
from paretolr.data.checks.concerns import Advice, advice_on, concerns_table
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.new_tables import TableLike, observations_for, table_for
from paretolr.data.options import DecimalMark, Label, Markers
from paretolr.data.tables.cells import as_numbers
from paretolr.data.tables.frames import in_row_order
from paretolr.data.tables.table import find_column
from paretolr.models.bands import bands_table
from paretolr.models.calibrating.caution import with_caution
from paretolr.models.calibrating.recalibration import RecalibrationMethod, recalibrated
from paretolr.models.card import points_table, risks_table
from paretolr.models.classification import Confusion, Priors, decide
from paretolr.models.fitting.maximum import maximize_or_penalize
from paretolr.models.from_coefficients import Coefficients, given_record
from paretolr.models.from_equation import equation_record
from paretolr.models.inference import FRACTIONAL_WEIGHTS, SELECTED, Inference, normal_quantile
from paretolr.models.prediction import log_odds, probabilities, spread_of_fills, wald_bounds, with_gaps
from paretolr.models.record import ModelRecord
from paretolr.models.summary import model_summary
from paretolr.models.writing.code import Language, code_of
from paretolr.models.writing.lookup import lookup_table
from paretolr.models.writing.program import check_two_classes
from paretolr.models.writing.sql import Dialect


class Model(Inference, Displayed):
    """A logistic model, from `plr.fit`, `Front.select`, `plr.simplify`, an equation, coefficients or a file.

    A table to predict on is a pandas, polars or Arrow table, a Dataset, a file, a mapping for one row or
    several, or an array with the training columns in order. Columns are matched by name. A row with a
    missing value gets NaN, with a warning.

    Parameters
    ----------
    record
        Private: the constructor is not for direct use.
    """

    def __init__(self, record: ModelRecord) -> None:
        self._record = record

    @classmethod
    def from_coefficients(
        cls, coef: Coefficients, data: Dataset | None = None, *, classes: Sequence[Label] = (0, 1)
    ) -> "Model":
        """A model with given coefficients.

        Parameters
        ----------
        coef : mapping, Series, DataFrame or array-like
            By name, or in order with the intercept first. For more than two classes, a row for each but the last.
        data : Dataset, optional
            The model takes its terms and classes, and is scored on it. Without, each name is a numeric column:
            x1, x2, ... if there are no names.
        classes : sequence of labels, default (0, 1)
            Used without `data`.

        Returns
        -------
        Model

        Examples
        --------
        >>> plr.Model.from_coefficients({"Intercept": -2, "age": 0.04}).predict_proba({"age": 50})
        array([0.5])
        """
        if data is None:
            return cls(given_record(coef, None, classes))
        observations = observations_of(data)
        record = given_record(coef, observations)
        mle = maximize_or_penalize(observations, 0)
        return cls(with_caution(record, mle.ascent.end.logl))

    @classmethod
    def from_equation(cls, equation: str, *, target: str = "y", classes: Sequence[Label] = (0, 1)) -> "Model":
        """A model from its published equation. No code is run.

        Parameters
        ----------
        equation : str
            The log odds, as a sum of numbers times columns. A term may use a formula's arithmetic, functions and
            comparisons. `log` is the natural logarithm.
        target : str, default "y"
            The outcome's column, in a table on which the model is evaluated or recalibrated.
        classes : pair of labels, default (0, 1)
            That column's non-event, and then its event.

        Returns
        -------
        Model

        Examples
        --------
        >>> old = plr.Model.from_equation("-2.2 + 0.04*age + 0.2*(sex == 'm')", target="died")
        >>> old.predict_proba({"age": 50, "sex": "m"}).round(3)
        array([0.5])
        """
        return cls(equation_record(equation, target, classes))

    @classmethod
    def load(cls, path: File) -> "Model":
        """Open a model that `save` wrote, in this release or an earlier one.

        Parameters
        ----------
        path : str, path or open file
            The JSON file. Loading it runs no code.

        Returns
        -------
        Model
        """
        return cls(load_record(path, {"model": ModelRecord}))

    def save(self, path: File) -> Path:
        """Write versioned JSON that holds all that prediction needs, and no training rows.

        Parameters
        ----------
        path : str, path or open file
            The file. An earlier one is replaced only once the new one is whole.

        Returns
        -------
        Path
        """
        return save_record(path, "model", self._record)

    @property
    def classes(self) -> tuple[Label, ...]:
        """With two classes, the non-event and then the event."""
        return self._record.schema.outcome.classes

    @property
    def columns(self) -> list[str]:
        """The columns that a table needs for a prediction, and no others."""
        return self._record.schema.design.used_columns

    @property
    def advice(self) -> Advice | None:
        """That of the report that chose it: "use", "check" or "do not use". None for any other model."""
        if self._record.concerns is None:
            return None
        return advice_on(self._record.concerns)

    def concerns(self) -> pd.DataFrame:
        """The reasons for `advice`, as in `Report.concerns`.

        Returns
        -------
        DataFrame
            `kind`, `column` and `message`, gravest first.
        """
        return concerns_table(self._record.concerns or ())

    def summary(self, level: float = 0.95) -> Summary:
        """The fit, its scores and its coefficients.

        Parameters
        ----------
        level : float, default 0.95
            The intervals' confidence.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        self._warn_of_caution()
        return model_summary(self, self._record, level)

    def bands(self) -> pd.DataFrame:
        """A card as it is printed. For each column, a case gets the points of the one band that fits.

        Returns
        -------
        DataFrame
            `column`, `band` and `points`.

        Examples
        --------
        >>> plr.simplify(plr.load("diabetes"), points=True, max_size=1, folds=None).select(1).bands()
            column         band  points
        0  glucose    under 125       0
        1  glucose  125 or over       1
        """
        self._warn_of_caution()
        return bands_table(self._record)

    def card(self) -> pd.DataFrame:
        """The conditions of a card from `plr.simplify(data, points=True)`. A case gets the points of all that hold.

        Returns
        -------
        DataFrame
            `condition` and `points`.

        Examples
        --------
        >>> plr.simplify(plr.load("diabetes"), points=True, max_size=1, folds=None).select(1).card()
                     condition  points
        0  glucose 125 or over       1
        """
        self._warn_of_caution()
        return points_table(self._record)

    def risk_by_total(self) -> pd.DataFrame:
        """A card's risk at each total of its points.

        Returns
        -------
        DataFrame
            `total` and `risk`.
        """
        self._warn_of_caution()
        return risks_table(self._record)

    def lookup(self) -> pd.DataFrame:
        """The exact model as a table, from which a reader can work out any risk by hand. For two classes.

        Go down it with a total of 0. Wherever `when` holds, add `add`, and `slope` multiplied by `times`. If the row
        has `read_as`, use that for the column's value from then on. The closing rows add nothing: they turn the total
        into any recalibrated "Log odds", and into the "Risk". A gap or a level without a row gives no risk.

        Returns
        -------
        DataFrame
            `effect`, which names the columns; `when`, `read_as`, `add`, `slope` and `times`.

        Raises
        ------
        InputError
            If a term cannot be written as arithmetic. The message names it.

        Examples
        --------
        >>> model = plr.Model.from_coefficients({"Intercept": -2, "age": 0.04})
        >>> model.lookup()[["effect", "times", "add", "slope"]]
              effect                  times  add  slope
        0  Intercept                        -2.0    NaN
        1        age                    age  0.0   0.04
        2       Risk  1 / (1 + exp(-total))  0.0   1.00
        """
        check_two_classes(self._record, "lookup")
        self._warn_of_caution()
        return lookup_table(self._record)

    @checks_options
    def to_code(
        self, language: Language, *, table: str | Sequence[str] | None = None, dialect: Dialect | None = None
    ) -> str:
        """Code that gives this model's risks without paretolr. For two classes.

        Gaps give what they give here. An unseen level gives NULL in SQL, and an error in Python and R.

        Parameters
        ----------
        language : {"sql", "python", "r"}
            A SELECT of a table's columns and `risk`; a function `risk(row)` of a dict, with None in its gaps; or a
            function `risk(data)` of a data frame. They need only the standard library, or base R.
        table : str or sequence of str, optional
            For SQL; by default "data". A dot parts a schema from a table, as the items of a sequence do.
        dialect : {"sqlite", "duckdb", "postgres"}, optional
            For SQL. The code is the same for all three; a dialect lifts the limits of the others.

        Returns
        -------
        str

        Raises
        ------
        InputError
            If a term or a name cannot be written, or the model is too large for a database. The message says which.

        Examples
        --------
        >>> names = {}
        >>> exec(plr.Model.from_coefficients({"Intercept": -2, "age": 0.04}).to_code("python"), names)
        >>> names["risk"]({"age": 50})
        0.5
        """
        check_two_classes(self._record, "to_code")
        code = code_of(self._record, language, table, dialect)
        self._warn_of_caution()
        return code

    @checks_options
    def read(
        self,
        path: File,
        *,
        missing: Markers | None = None,
        default_missing: bool = True,
        decimal: DecimalMark | None = None,
        sep: str | None = None,
        encoding: str | None = None,
        header: bool | None = None,
        skip_rows: int = 0,
        skip_footer: int = 0,
        sheet: str | int | None = None,
    ) -> pd.DataFrame:
        """Read a file to predict on, where the reader's guesses need overriding.

        Parameters
        ----------
        path : str, path or open file
            The file.
        missing, default_missing, decimal, sep, encoding, header, skip_rows, skip_footer, sheet
            As in `Dataset.read`.

        Returns
        -------
        DataFrame
            With the model's columns typed as in training.
        """
        table = table_for(
            self._record.schema,
            path,
            missing=missing,
            default_missing=default_missing,
            decimal=decimal,
            sep=sep,
            encoding=encoding,
            header=header,
            skip_rows=skip_rows,
            skip_footer=skip_footer,
            sheet=sheet,
        )
        frame = table.labelled().reset_index(drop=True)
        for name, values in self._record.schema.design.columns_of(table).items():
            frame[find_column(name, frame.columns)] = values
        return frame

    @checks_options
    def recalibrate(self, data: TableLike, method: RecalibrationMethod = "monotone") -> "Model":
        """A new model that ranks as this one does, with its risks fitted again.

        Parameters
        ----------
        data : Dataset or table
            Rows with the outcome: the training data, or a new site's.
        method : {"monotone", "slope", "intercept"}, default "monotone"
            A strictly rising curve of the score, shrunk towards a line (two classes only); a new intercept and
            slope; or a new intercept alone.

        Returns
        -------
        Model
            Its `logl` and `auc` are on `data`. After "monotone" its coefficients give a score, not log odds.

        Examples
        --------
        >>> data = plr.load("page_blocks")
        >>> front = plr.explore(data, effort=0.05)
        >>> front.select("auc").recalibrate(data).logl > front.mle.logl
        True
        """
        check_choice("method", method, get_args(RecalibrationMethod))
        record = recalibrated(self._record, observations_for(self._record.schema, data), method)
        assert record.training is not None
        if record.training.auc < 0.5 and method == "monotone":
            warn(f"The model ranks these rows backwards (AUC {record.training.auc:.3f}), so its risks hardly vary.")
        warn(*record.warnings)
        return Model(record)

    def linear_predictor(self, table: TableLike) -> np.ndarray:
        """The log odds of the event.

        Parameters
        ----------
        table : table
            The rows to predict for; see `Model`.

        Returns
        -------
        ndarray
            With more than two classes, a column for each against the reference.
        """
        X, complete = self._design_matrix(table)
        eta = with_gaps(log_odds(self._record, X).T, complete)
        return eta[:, 0] if self._is_binary else eta

    def predict_proba(self, table: TableLike) -> np.ndarray:
        """The event's probability for each row.

        Parameters
        ----------
        table : table
            The rows to predict for; see `Model`.

        Returns
        -------
        ndarray
            With more than two classes, a column for each of `classes`.

        Examples
        --------
        >>> model = plr.fit(plr.load("diabetes", formula="glucose + mass"))
        >>> model.predict_proba({"glucose": [90, 180], "mass": [25, 40]}).round(2)
        array([0.08, 0.87])
        """
        X, complete = self._design_matrix(table)
        risks = with_gaps(probabilities(self._record, X), complete)
        return risks[:, 1] if self._is_binary else risks

    def predict_interval(self, table: TableLike, level: float = 0.95) -> pd.DataFrame:
        """Probabilities with intervals, formed on the logit scale from the curvature at the model's maximum.

        For the MLE they are Wald's. For a ridged or mended model they allow for the shrinkage and for bends that
        mending may have missed, and hold on average over the cases. A recalibrated model has none, nor has any other
        point of a front, nor one from `simplify`. A row whose gaps were filled in has a wider one, for the risks that
        its unknown values could give; with more than two classes, or without an intercept, it has NaN.

        Parameters
        ----------
        table : table
            The rows to predict for; see `Model`.
        level : float, default 0.95
            The intervals' confidence.

        Returns
        -------
        DataFrame
            The columns are probability, lower and upper; with more than two classes, those for each class.
        """
        if self._record.is_selected:
            raise InputError(f"This model has no intervals. {SELECTED}")
        if not self._record.has_intervals:
            raise InputError(
                "Intervals hold only at a maximum of the likelihood, plain or penalised, and this model is none. "
                "Those of plr.fit have them, until they are recalibrated."
            )
        if self._training.has_fractional_weights:
            warn(FRACTIONAL_WEIGHTS)
        quantile = normal_quantile(level)
        design = self._record.schema.design
        cells = table_for(self._record.schema, table)
        X, complete = self._design_matrix(cells)
        risks = probabilities(self._record, X)
        columns = design.columns_of(cells)
        spreads = spread_of_fills(self._record, columns, len(complete))
        misses = np.column_stack([design.misses(columns, len(complete)), spreads])[complete]

        def interval_of(class_number: int) -> pd.DataFrame:
            bounds = wald_bounds(self._record, X, misses, class_number, quantile)
            values = np.column_stack([risks[:, class_number], bounds])
            return pd.DataFrame(with_gaps(values, complete), columns=["probability", "lower", "upper"])

        if self._is_binary:
            return interval_of(1)
        return pd.concat({label: interval_of(k) for k, label in enumerate(self.classes)}, axis=1)

    def expected_counts(self, table: TableLike, trials: str | ArrayLike) -> np.ndarray:
        """The expected number of events in so many trials.

        Parameters
        ----------
        table : table
            The rows to predict for; see `Model`.
        trials : number, array-like or str
            For every row, for each row, or a column's name.

        Returns
        -------
        ndarray
            With more than two classes, a column for each.
        """
        cells = table_for(self._record.schema, table)
        risks = self.predict_proba(cells)
        if isinstance(trials, str):
            trials = cells.numbers(find_column(trials, cells.frame.columns, "trials column"))
        elif isinstance(trials, pd.Series):
            trials = in_row_order(trials, cells.frame, "trials")
        problem = f"trials must be one non-negative number, or one for each of {len(risks):,} rows."
        amounts = as_numbers(trials, problem, ndmin=0)
        if trials is None or amounts.shape not in ((), (len(risks),)) or (amounts < 0).any():
            raise InputError(problem)
        return (risks.T * amounts).T

    def predict(
        self,
        table: TableLike,
        cutoff: float | None = None,
        *,
        costs: ArrayLike | None = None,
        priors: Priors | None = None,
    ) -> np.ndarray:
        """Each row's class: by default the likeliest.

        Parameters
        ----------
        table : table
            The rows to predict for; see `Model`.
        cutoff : float, optional
            The probability from which the event is predicted.
        costs : array-like of shape (classes, classes), optional
            `costs[true][predicted]`, in the order of `classes`. The class of least expected cost is predicted.
        priors : array-like or mapping, optional
            Class shares to which the probabilities are first moved from those in training.

        Returns
        -------
        ndarray
            Labels.
        """
        X, complete = self._design_matrix(table)
        predicted = self._decide(X, cutoff, costs, priors)
        labels = pd.Series(self.classes).to_numpy()[predicted]  # numpy alone would turn mixed labels into text
        if complete.all():
            return labels
        return with_gaps(labels.astype(object), complete)

    def confusion(
        self,
        table: TableLike,
        cutoff: float | None = None,
        *,
        costs: ArrayLike | None = None,
        priors: Priors | None = None,
    ) -> Confusion:
        """How `predict` fares on a table that has the outcome.

        Parameters
        ----------
        table : table
            The rows to classify; see `Model`.
        cutoff, costs, priors
            As in `predict`.

        Returns
        -------
        Confusion
            With `accuracy`, `sensitivity`, `specificity` and `class_errors`. `to_frame()` is the matrix.
        """
        observations = observations_for(self._record.schema, table)
        self._warn_of_caution()
        predicted = self._decide(observations.X, cutoff, costs, priors)
        return Confusion(self.classes, observations.y, predicted, observations.weights)

    def risk_ratio(self, pattern: TableLike, baseline: TableLike) -> float | pd.Series | np.ndarray:
        """The probability under one covariate pattern divided by that under another.

        Parameters
        ----------
        pattern, baseline : table
            The numerator's rows and the denominator's.

        Returns
        -------
        float, Series or ndarray
            For one row each, a number, or one for each of more than two classes. Otherwise a row for each.
        """
        above = self.predict_proba(pattern)
        below = self.predict_proba(baseline)
        if len(above) != len(below) and 1 not in (len(above), len(below)):
            raise InputError(
                f"pattern and baseline need as many rows as each other, or one; got {len(above):,} and {len(below):,}."
            )
        ratio = above / below
        if len(ratio) != 1:
            return ratio
        if self._is_binary:
            return float(ratio[0])
        return pd.Series(ratio[0], list(self.classes))

    @property
    def _is_binary(self) -> bool:
        return len(self.classes) == 2

    def _warn_of_caution(self) -> None:
        warn(*self._record.warnings)

    def _design_matrix(self, table: TableLike) -> tuple[np.ndarray, np.ndarray]:
        """That of the table's complete rows, and a mask of those rows. It issues the warnings due on predicting."""
        schema = self._record.schema
        X, complete, notes = schema.predictors(table_for(schema, table))
        warn(*notes)
        self._warn_of_caution()
        return X, complete

    def _decide(
        self, X: np.ndarray, cutoff: float | None, costs: ArrayLike | None, priors: Priors | None
    ) -> np.ndarray:
        training = self._record.training
        class_counts = training.class_counts if training else None
        return decide(probabilities(self._record, X), self.classes, class_counts, cutoff, costs, priors)


def model_record(model: Model) -> ModelRecord:
    """What a Model holds, for the inner layers."""
    return model._record
