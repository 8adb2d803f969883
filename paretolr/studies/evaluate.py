"""evaluate: a whole front, or one model, on a separate test table."""

import functools

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import InputError, check_count, counted, warn
from paretolr.data.sources import TableLike, cases_for
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.selection import landmarks
from paretolr.models.inference import FRACTIONAL_WEIGHTS, normal_quantile
from paretolr.models.model import Model, model_record
from paretolr.models.newton import ascend
from paretolr.models.prediction import linear_predictors
from paretolr.objectives import measures
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.sample import Sample, are_fractional
from paretolr.studies.folds import held_out_scores
from paretolr.studies.statistics import delong, placements


def evaluate(
    models: Front | Model, test: TableLike, *, baseline: Model | None = None, level: float = 0.95
) -> "Evaluation":
    """Score a model, or every model of a front, on a separate test table.

    Choosing a model by these scores spends the test table: the winner's score then flatters it.

    Parameters
    ----------
    models : Front or Model
        What to score.
    test : Dataset, DataFrame or path
        Rows that have the outcome.
    baseline : Model, optional
        AUC is tested against this model's; by default the front's MLE.
    level : float, default 0.95
        The intervals' confidence.

    Returns
    -------
    Evaluation

    Examples
    --------
    >>> table = plr.load("diabetes").to_frame()
    >>> model = plr.fit(plr.Dataset.from_frame(table[:384], "diabetes"))
    >>> plr.evaluate(model, table[384:]).to_frame()["auc"].round(2).tolist()
    [0.86]
    """
    if not isinstance(models, Front | Model) or not isinstance(baseline, Model | None):
        raise InputError("evaluate takes a Front or a Model, and a Model as baseline=.")
    return Evaluation(models, test, baseline, level)


class Evaluation(Displayed):
    """Discrimination and calibration on a test table, from `plr.evaluate`. Rows are numbered as in the front.

    Parameters
    ----------
    models, test, baseline, level
        Private: the constructor is not for direct use.
    """

    def __init__(self, models: Front | Model, test: TableLike, baseline: Model | None, level: float) -> None:
        self._quantile = normal_quantile(level)
        if isinstance(models, Front):
            front = front_record(models)
            first = front.mle
            self._coef = front.coef
            self._landmarks = landmarks(front)
        else:
            first = model_record(models)
            self._coef = first.coef[None]
            self._landmarks = {"model": 0}
        self._test = cases_for(first.schema, test)
        self._counts = self._test.counts
        if np.count_nonzero(self._counts.sum(axis=1)) < 2:
            raise InputError("The test table has only one class, so it has no AUC.")
        if self._test.is_binary and are_fractional(self._counts):
            warn(FRACTIONAL_WEIGHTS)
        self._baseline = (self._test, first.coef[None]) if isinstance(models, Front) else None
        if baseline:
            record = model_record(baseline)
            other = cases_for(record.schema, test)
            if not (np.array_equal(other.rows, self._test.rows) and np.array_equal(other.y, self._test.y)):
                raise InputError("The baseline must have the same outcome and be able to score the same rows.")
            self._baseline = other, record.coef[None]

    def to_frame(self) -> pd.DataFrame:
        """A row for each model.

        Returns
        -------
        DataFrame
            `auc` has DeLong's interval; `gain` over the baseline has his paired interval, z and p. `slope` and
            `intercept` are fitted together by regressing the outcome on the linear predictor; `intercept_fixed_slope`
            holds the slope at 1 (calibration in the large). With more than two classes: logl, auc, brier and gain.
        """
        return self._table.copy()

    def roc(self, row: int = 0) -> pd.DataFrame:
        """One model's ROC curve.

        Parameters
        ----------
        row : int, default 0
            The model.

        Returns
        -------
        DataFrame
            `fpr` and `tpr`.
        """
        fpr, tpr = measures.roc(self._scores(row)[None], self._counts)
        return pd.DataFrame({"fpr": fpr[0], "tpr": tpr[0]}).drop_duplicates(ignore_index=True)

    def reliability(self, row: int = 0, groups: int = 10) -> pd.DataFrame:
        """One model's mean predicted and observed risk in groups.

        Parameters
        ----------
        row : int, default 0
            The model.
        groups : int, default 10
            The number of equally large groups of risk.

        Returns
        -------
        DataFrame
            `predicted`, `observed`, Wilson's `lower` and `upper`, and `cases`.
        """
        sums = measures.risk_groups(self._scores(row)[None], self._counts, check_count("groups", groups))
        cases, events, expected = (values[sums[0] > 0] for values in sums)
        z2 = self._quantile**2
        middle = (events + z2 / 2) / (cases + z2)
        half = np.sqrt(z2 * (np.maximum(events * (1 - events / cases), 0) + z2 / 4)) / (cases + z2)
        columns = {
            "predicted": expected / cases,
            "observed": events / cases,
            "lower": middle - half,
            "upper": middle + half,
        }
        return pd.DataFrame(columns | {"cases": cases})

    def summary(self) -> Summary:
        """The main scores of the model, or of the front's ends and knee.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        table = pd.DataFrame([self._row(row) for row in self._landmarks.values()])
        shown = ["logl", "auc", "auc_lower", "auc_upper", "gain", "p", "brier", "slope", "intercept"]
        table = table[[name for name in shown if name in table]]
        table.insert(0, "model", list(self._landmarks))
        formats = {"logl": ".2f", "gain": "+.4f", "p": ".3g", "slope": ".3f", "intercept": ".3f"}
        title = f"{counted(len(self._coef), 'model')} on {counted(self._counts.sum(), 'test case')}"
        notes = ["The calibration slope and intercept are fitted jointly; 1 and 0 are ideal."] * ("slope" in table)
        return Summary(title, {}, {"Test scores": formatted(table, formats, ".4f")}, notes)

    @functools.cached_property
    def _table(self) -> pd.DataFrame:
        return pd.DataFrame([self._row(row) for row in range(len(self._coef))])

    @functools.cached_property
    def _baseline_placements(self) -> np.ndarray:
        assert self._baseline is not None
        return placements(linear_predictors(self._baseline[0].X, self._baseline[1])[0], self._counts)

    def _scores(self, row: int) -> np.ndarray:
        if len(self._counts) > 2:
            raise InputError("ROC and reliability curves need an outcome with two classes.")
        if not -len(self._coef) <= row < len(self._coef):
            raise InputError(f"Rows run from 0 to {len(self._coef) - 1}; got {row}.")
        return linear_predictors(self._test.X, self._coef[[row]])[0]

    def _row(self, row: int) -> dict[str, float]:
        counts = self._counts
        logl, auc = held_out_scores(self._test, self._coef[[row]])[0]
        result = {"logl": logl, "auc": auc}
        if len(counts) > 2:
            log_p = measures.log_probabilities(
                linear_predictors(self._test.X, self._coef[row].reshape(len(counts) - 1, -1))
            )
            result["brier"] = measures.multinomial_brier(log_p[None], counts)[0]
            if self._baseline:
                result["gain"] = auc - held_out_scores(*self._baseline)[0, 1]
            return result
        scores = self._scores(row)
        places = placements(scores, counts)
        half = self._quantile * delong(places, counts)[1]
        result |= {"auc_lower": np.maximum(auc - half, 0), "auc_upper": np.minimum(auc + half, 1)}
        if self._baseline:
            gain, se = delong(places - self._baseline_placements, counts)
            z = gain / se if se else 0.0 if gain == 0 else np.nan
            half = self._quantile * se
            result |= {
                "gain": gain,
                "gain_lower": gain - half,
                "gain_upper": gain + half,
                "z": z,
                "p": 2 * ndtr(-abs(z)),
            }
        return result | {"brier": measures.brier(scores[None], counts)[0]} | calibration(scores, counts)


def landmarks_of(evaluation: Evaluation) -> dict[str, int]:
    """The rows that stand for the whole: a front's ends and knee, or the one model."""
    return evaluation._landmarks


def calibration(scores: np.ndarray, counts: np.ndarray) -> dict[str, float]:
    """Cox's slope and intercepts, and Spiegelhalter's z. A slope that does not exist is NaN."""
    from scipy.optimize import brentq

    weights = counts.sum(axis=0)
    events = counts[1].sum()
    non_event, event = (scores[count > 0] for count in counts)
    slope = intercept = np.nan
    if non_event.max() > event.min() and event.max() > non_event.min():
        centre = np.array([0, scores.mean()])
        scale = np.array([1, scores.std()])
        line = Sample(
            (np.column_stack([np.ones(len(scores)), scores]) - centre) / scale,
            counts,
            np.arange(2),
            centre,
            scale,
            True,
            Penalty(np.zeros(2)),
        )
        intercept, slope = line.to_user(ascend(line).end.theta)
    shift = brentq(lambda a: weights @ expit(a + scores) - events, -scores.max() - 50, 50 - scores.min(), maxiter=2000)
    p = expit(scores)
    variance = weights @ ((1 - 2 * p) ** 2 * p * (1 - p))
    z = (counts[1] - weights * p) @ (1 - 2 * p) / np.sqrt(variance) if variance else np.nan
    return {"slope": slope, "intercept": intercept, "intercept_fixed_slope": shift, "spiegelhalter_z": z}
