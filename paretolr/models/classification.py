"""From probabilities to classes, and how often those are right."""

import contextlib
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
        probabilities = _under_priors(probabilities, classes, class_counts, priors)
    if cutoff is not None and (costs is not None or len(classes) > 2):
        raise InputError("cutoff= is for two classes, and cannot be combined with costs=.")
    if costs is not None:
        expected_costs = probabilities @ _cost_matrix(costs, classes)  # rows × predicted classes
        return expected_costs.argmin(axis=1)
    if len(classes) > 2:
        return probabilities.argmax(axis=1)
    if cutoff is None:
        cutoff = 0.5
    is_event = probabilities[:, 1] >= check_number("cutoff", cutoff, 0, 1, closed=True)
    return is_event.astype(int)


def _under_priors(
    probabilities: np.ndarray, classes: Sequence[Label], class_counts: np.ndarray | None, priors: Any
) -> np.ndarray:
    """The probabilities in a population whose classes have these shares."""
    if class_counts is None:
        raise InputError("priors= needs the training data's class shares, which this model does not have.")
    if isinstance(priors, Mapping | pd.Series):
        priors = [priors.get(label) for label in classes]
    shares = _checked_amounts("priors", priors, (len(classes),), "one for each class", classes)
    # By Bayes' rule, each class's probability is multiplied by its new share over its share in training.
    reweighted = probabilities * shares / class_counts
    totals = reweighted.sum(axis=1, keepdims=True)
    return reweighted / np.maximum(totals, 1e-300)


def _cost_matrix(costs: Any, classes: Sequence[Label]) -> np.ndarray:
    """True classes × predicted classes. A DataFrame that is labelled with the classes is read by its labels."""
    if isinstance(costs, pd.DataFrame) and set(costs.index) == set(costs.columns) == set(classes):
        costs = costs.reindex(index=list(classes), columns=list(classes))
    layout = "a row for each true class and a column for each predicted class"
    return _checked_amounts("costs", costs, (len(classes), len(classes)), layout, classes)


def _checked_amounts(
    name: str, values: Any, shape: tuple[int, ...], layout: str, classes: Sequence[Label]
) -> np.ndarray:
    """Finite numbers of this shape, none negative and not all zero. `layout` is the shape in words."""
    with contextlib.suppress(TypeError, ValueError):  # not numbers at all
        amounts = np.array(values, dtype=float)
        if amounts.shape == shape and np.isfinite(amounts).all() and amounts.min() >= 0 and amounts.max() > 0:
            return amounts
    raise InputError(f"{name} must be non-negative numbers, {layout}, in the order {listed(classes)}; got {values!r}.")


class Confusion(Displayed):
    """True classes against predicted ones, counted by weight."""

    def __init__(self, classes: Sequence[Label], y: np.ndarray, predicted: np.ndarray, weights: np.ndarray) -> None:
        self._classes = list(classes)
        n_classes = len(classes)
        cells = y * n_classes + predicted  # each row's place in the flattened matrix
        self._counts = np.bincount(cells, weights, n_classes * n_classes).reshape(n_classes, n_classes)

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
        class_totals = self.to_frame().sum(axis=1)
        return (1 - np.diag(self._counts) / class_totals).rename("error")

    @property
    def sensitivity(self) -> float | pd.Series:
        """Of the event; with more than two classes, of each against the rest."""
        return self._of_event(1 - self.class_errors)

    @property
    def specificity(self) -> float | pd.Series:
        """Of the event; with more than two classes, of each against the rest."""
        negatives = self._counts.sum() - self.to_frame().sum(axis=1)
        false_positives = self._counts.sum(axis=0) - np.diag(self._counts)
        return self._of_event(1 - false_positives / negatives)

    def summary(self) -> Summary:
        """The matrix, with its rates."""
        facts = {"Accuracy": f"{self.accuracy:.4f}"}
        if len(self._classes) == 2:
            facts |= {"Sensitivity": f"{self.sensitivity:.4f}", "Specificity": f"{self.specificity:.4f}"}
        table = pd.DataFrame(self._counts, columns=[f"as {label}" for label in self._classes])
        table.insert(0, "true", self._classes)
        table["error"] = self.class_errors.to_numpy()
        return Summary("Classification", facts, {"Confusion matrix": formatted(table, {"error": ".4f"}, ",.10g")})

    def _of_event(self, by_class: pd.Series) -> float | pd.Series:
        if len(self._classes) == 2:
            return float(by_class.iloc[1])
        return by_class.rename(None)
