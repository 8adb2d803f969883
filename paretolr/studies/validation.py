"""Validation: the result of `validate`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import InputError
from paretolr._records import require
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.selection import rows_at
from paretolr.models.model import Model
from paretolr.studies.statistics import corrected_half_width


@dataclass(frozen=True, eq=False)
class FoldRecord:
    """One fold's logL and AUC: a row for each position along the front."""

    train: np.ndarray
    test: np.ndarray
    train_cases: float
    test_cases: float
    l2: float

    def __post_init__(self) -> None:
        require(self.train.shape == self.test.shape == (len(self.test), 2), "the scores are uneven")
        require(
            np.isfinite([self.train, self.test]).all() and min(self.train_cases, self.test_cases) > 0,
            "a score is missing",
        )


class Validation(Displayed):
    """Held-out scores along the front, and the verdict at one position, from `plr.validate`.

    Parameters
    ----------
    records, positions, position, level, source, description, problem
        Private: the constructor is not for direct use.
    """

    def __init__(
        self,
        records: Sequence[FoldRecord],
        positions: Sequence[float],
        position: float,
        level: float,
        source: str,
        description: str,
        problem: tuple[str, float],  # the data's fingerprint, and l2
    ) -> None:
        self._records = tuple(records)
        self._positions = list(positions)
        self._position = position
        self._level = level
        self._source = source
        self._description = description
        self._problem = problem

    @property
    def position(self) -> float:
        """The point of the front that the verdict is about."""
        return self._position

    @property
    def level(self) -> float:
        """The intervals' confidence."""
        return self._level

    @property
    def gain(self) -> float:
        """The mean held-out AUC at `position`, less the MLE's."""
        return float(self._judged["gain"])

    @property
    def interval(self) -> tuple[float, float]:
        """Of `gain`."""
        return float(self._judged["gain_lower"]), float(self._judged["gain_upper"])

    @property
    def improves(self) -> bool:
        """Whether the whole interval lies above zero."""
        return self.interval[0] > 0

    @property
    def verdict(self) -> str:
        """What the validation shows, in a few sentences."""
        low, high = self.interval
        where = "the AUC end of the front" if self.position == 1 else f"the model at position {self.position:g}"
        measured = (
            f"on held-out rows {where} changes AUC by {self.gain:+.4f} ({self.level:.0%} interval {low:+.4f} to "
            f"{high:+.4f}), against {self._judged['train_gain']:+.4f} in training"
        )
        if self.improves:
            return f"The gain survives: {measured}. Held-out logL changes by {self._judged['logl_gain']:+.1f}."
        return f"The gain {'does not survive' if high <= 0 else 'is not shown to survive'}: {measured}. Keep the MLE."

    def select(self, front: Front) -> Model:
        """The model at the validated position if the gain survives, and otherwise the MLE.

        Parameters
        ----------
        front : Front
            From `explore` on the same data.

        Returns
        -------
        Model
        """
        check_front(self, front)
        return front.select(int(rows_at(front_record(front), [self.position])[0])) if self.improves else front.mle

    def to_frame(self) -> pd.DataFrame:
        """A row for each position, with means over the folds.

        Returns
        -------
        DataFrame
            `logl` and `auc` are held out, and logL is scaled to the whole Dataset's size. `gain` and `logl_gain` are
            the paired changes from the MLE, each with its interval.
        """
        scores = self.folds()
        table = scores.drop(columns="fold").groupby("position").mean()
        table.insert(2, "train_gain", table["train_auc"] - table["train_auc"].iloc[0])
        ratio = float(np.mean([record.test_cases / record.train_cases for record in self._records]))
        for name, column in (("gain", "auc"), ("logl_gain", "logl")):
            values = scores[column].to_numpy().reshape(len(self._records), -1)
            differences = values - values[:, :1]
            mean = differences.mean(axis=0)
            half = corrected_half_width(differences, ratio, self.level)
            table[name] = mean
            table[f"{name}_lower"] = mean - half
            table[f"{name}_upper"] = mean + half
        return table.reset_index()

    def folds(self) -> pd.DataFrame:
        """A row for each fold and position.

        Returns
        -------
        DataFrame
        """
        cases = max(record.train_cases + record.test_cases for record in self._records)
        scores = [
            np.hstack([record.train * [cases / record.train_cases, 1], record.test * [cases / record.test_cases, 1]])
            for record in self._records
        ]
        index = pd.MultiIndex.from_product([range(len(scores)), self._positions], names=["fold", "position"])
        return pd.DataFrame(np.concatenate(scores), index, ["train_logl", "train_auc", "logl", "auc"]).reset_index()

    def summary(self) -> Summary:
        """The held-out scores and the verdict.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        shown = ["position", "train_gain", "auc", "gain", "gain_lower", "gain_upper", "logl", "logl_gain"]
        formats = {"position": "g", "auc": ".4f", "logl": ".1f", "logl_gain": "+.1f"}
        caption = "Held-out scores from the MLE (position 0) to the AUC end (1); gains are over the MLE"
        table = formatted(self.to_frame()[shown], formats, "+.4f")
        return Summary(f"Validation on {self._source}", {"Scheme": self._description}, {caption: table}, [self.verdict])

    @property
    def _judged(self) -> pd.Series:
        return self.to_frame().iloc[self._positions.index(self.position)]


def check_front(validation: Validation, front: Front) -> None:
    """Refuse a front that the validation does not speak for."""
    usual = front.objectives in (("logl", "auc"), ("penalized_logl", "auc"))
    if (front.provenance.fingerprint, front.provenance.options.get("l2")) != validation._problem or not usual:
        raise InputError("A validation applies only to a front of logL against AUC on the same data, with the same l2.")
