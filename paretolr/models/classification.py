"""From probabilities to classes, and how often those are right."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import InputError, check_number, listed
from paretolr.data.options import Label

Priors: TypeAlias = ArrayLike | Mapping[Label, float]


def decide(
    probabilities: np.ndarray,
    classes: Sequence[Label],
    class_counts: np.ndarray | None,
    cutoff: float | None,
    costs: Any,
    priors: Any,
) -> np.ndarray:
    """Each row's class number: by a cutoff, or else the one of least expected cost."""
    if priors is not None:
        if class_counts is None:
            raise InputError("priors= needs the training data's class shares, which this model does not have.")
        if isinstance(priors, Mapping | pd.Series):
            priors = [priors.get(value) for value in classes]
        shifted = probabilities * _amounts("priors", priors, (len(classes),), classes) / class_counts
        probabilities = shifted / np.maximum(shifted.sum(axis=1, keepdims=True), 1e-300)
    if cutoff is not None and (costs is not None or len(classes) > 2):
        raise InputError("cutoff= is for two classes, and cannot be combined with costs=.")
    if costs is None and len(classes) == 2:
        threshold = 0.5 if cutoff is None else check_number("cutoff", cutoff, 0, 1, closed=True)
        return (probabilities[:, 1] >= threshold).astype(int)
    if costs is None:
        return probabilities.argmax(axis=1)
    if isinstance(costs, pd.DataFrame) and set(costs.index) == set(costs.columns) == set(classes):
        costs = costs.reindex(index=list(classes), columns=list(classes))
    return (probabilities @ _amounts("costs", costs, (len(classes),) * 2, classes)).argmin(axis=1)


def _amounts(name: str, values: Any, shape: tuple[int, ...], classes: Sequence[Label]) -> np.ndarray:
    try:
        array = np.array(values, dtype=float)
        if array.shape == shape and np.isfinite(array).all() and array.min() >= 0 < array.max():
            return array
    except (TypeError, ValueError):
        pass
    layout = (
        "a row for each true class and a column for each predicted class" if len(shape) == 2 else "one for each class"
    )
    raise InputError(f"{name} must be non-negative numbers, {layout}, in the order {listed(classes)}; got {values!r}.")


class Confusion(Displayed):
    """True classes against predicted ones, counted by weight."""

    def __init__(self, classes: Sequence[Label], y: np.ndarray, predicted: np.ndarray, weights: np.ndarray) -> None:
        self._classes = list(classes)
        size = len(classes)
        self._counts = np.bincount(y * size + predicted, weights, size * size).reshape(size, size)

    def to_frame(self) -> pd.DataFrame:
        """The confusion matrix: a row for each true class."""
        index = pd.Index(self._classes, name="true")
        columns = pd.Index(self._classes, name="predicted")
        return pd.DataFrame(self._counts, index, columns, copy=True)

    @property
    def accuracy(self) -> float:
        """The share of cases that are classified rightly."""
        return float(np.trace(self._counts) / self._counts.sum())

    @property
    def class_errors(self) -> pd.Series:
        """The share of each true class that is misclassified."""
        return (1 - np.diag(self._counts) / self.to_frame().sum(axis=1)).rename("error")

    @property
    def sensitivity(self) -> float | pd.Series:
        """Of the event; with more than two classes, of each against the rest."""
        return self._of_event(1 - self.class_errors)

    @property
    def specificity(self) -> float | pd.Series:
        """Of the event; with more than two classes, of each against the rest."""
        others = self._counts.sum() - self.to_frame().sum(axis=1)
        return self._of_event(1 - (self._counts.sum(axis=0) - np.diag(self._counts)) / others)

    def summary(self) -> Summary:
        """The matrix, with its rates."""
        facts = {"Accuracy": f"{self.accuracy:.4f}"}
        if len(self._classes) == 2:
            facts |= {"Sensitivity": f"{self.sensitivity:.4f}", "Specificity": f"{self.specificity:.4f}"}
        table = pd.DataFrame(self._counts, columns=[f"as {value}" for value in self._classes])
        table.insert(0, "true", self._classes)
        table["error"] = self.class_errors.to_numpy()
        return Summary("Classification", facts, {"Confusion matrix": formatted(table, {"error": ".4f"}, ",.10g")})

    def _of_event(self, by_class: pd.Series) -> float | pd.Series:
        return float(by_class.iloc[1]) if len(self._classes) == 2 else by_class.rename(None)
