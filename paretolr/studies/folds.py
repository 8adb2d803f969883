"""Splitting a Dataset's cases into training and test folds."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from paretolr._errors import InputError, check_count, counted, warn
from paretolr.data.cases import Cases
from paretolr.data.frames import in_row_order
from paretolr.data.limits import MAX_ROWS
from paretolr.data.table import find_column
from paretolr.models.prediction import linear_predictors
from paretolr.objectives import measures
from paretolr.objectives.sample import distinct_rows


class Splitter(Protocol):
    """A scikit-learn splitter, such as `KFold`."""

    def split(self, X: Any, y: Any, groups: Any) -> Iterable[tuple[np.ndarray, np.ndarray]]: ...


@dataclass(frozen=True, eq=False)
class Folds:
    """Splits of units, where a unit is a row of the Dataset or one case of a weighted row."""

    cases: Cases
    rows: np.ndarray  # each unit's row
    weights: np.ndarray  # each unit's weight
    masks: list[tuple[np.ndarray, np.ndarray]]  # the training and the test units of each fold, as packed bits
    scheme: str

    @classmethod
    def of(cls, cases: Cases, folds: int, repeats: int, seed: int, groups: Any = None, cv: Any = None) -> "Folds":
        labels = None if groups is None else _group_labels(cases, groups)
        rows = np.arange(len(cases))
        weights = cases.weights
        if cv is not None:
            splits = _user_splits(cases, cv, labels)
            scheme = f"splits by {type(cv).__name__}"
        else:
            if labels is None:
                rows, weights = _units(cases)
            folds = _feasible(cases.y[rows], labels, check_count("folds", folds, 2))
            repeats = check_count("repeats", repeats)
            splits = _stratified(cases.y[rows], labels, folds, repeats, seed)
            scheme = f"{repeats} × {folds}-fold stratified cross-validation{'' if labels is None else ', by group'}"
        masks = []
        skipped = 0
        for split in splits:
            if all(len(np.unique(cases.y[rows[side]])) == len(cases.schema.outcome.classes) for side in split):
                train, test = (np.packbits(np.bincount(side, minlength=len(rows)) > 0) for side in split)
                masks.append((train, test))
            else:
                skipped += 1
        if len(masks) < 2:
            raise InputError(f"Validation needs two splits with every class on both sides; there are {len(masks)}.")
        if skipped:
            warn(f"Skipped {skipped} of {skipped + len(masks)} splits that lack a class on one side.")
        return cls(cases.for_workers(), rows, weights, masks, scheme)

    def __len__(self) -> int:
        return len(self.masks)

    @property
    def digest(self) -> str:
        return hashlib.sha256(np.concatenate(self.masks).tobytes()).hexdigest()

    def split(self, fold: int) -> tuple[Cases, Cases]:
        """The training and the test cases."""
        train, test = (
            np.bincount(self.rows, self.weights * np.unpackbits(mask, count=len(self.rows)), len(self.cases))
            for mask in self.masks[fold]
        )
        return self.cases.split(train, test)


def _units(cases: Cases) -> tuple[np.ndarray, np.ndarray]:
    """Units in an order fixed by content. Whole weights are dealt out case by case, as repeated rows would be."""
    order = np.lexsort((cases.weights, cases.y, distinct_rows(cases.X)[1]))
    if (cases.weights % 1).any() or cases.weights.sum() > MAX_ROWS:
        return order, cases.weights[order]
    rows = np.repeat(order, cases.weights[order].astype(int))
    return rows, np.ones(len(rows))


def _feasible(y: np.ndarray, groups: np.ndarray | None, folds: int) -> int:
    units = np.arange(len(y)) if groups is None else groups
    rarest = min(len(np.unique(units[y == k])) for k in np.unique(y))
    what = f"One class occurs in only {counted(rarest, 'case' if groups is None else 'group')}"
    if rarest < 2:
        raise InputError(f"{what}, so it cannot be both trained on and tested on.")
    if rarest < folds:
        warn(f"{what}, so {rarest} folds are used in place of {folds}.")
    return min(folds, rarest)


def _stratified(y: np.ndarray, groups: np.ndarray | None, folds: int, repeats: int, seed: int) -> Any:
    from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold

    for state in np.random.SeedSequence(seed).generate_state(repeats):
        if groups is None:
            yield from StratifiedKFold(folds, shuffle=True, random_state=int(state)).split(y, y)
        else:  # renumbered rather than shuffled, which in older scikit-learn spoils the stratification
            renumbered = np.random.default_rng(state).permutation(groups.max() + 1)[groups]
            yield from StratifiedGroupKFold(folds).split(y, y, renumbered)


def _user_splits(cases: Cases, cv: Any, groups: np.ndarray | None) -> Any:
    if isinstance(cv, str) or not hasattr(cv, "split"):
        raise InputError(f"cv must be a scikit-learn splitter; got {cv!r}. For a number of folds use folds=.")
    try:
        yield from cv.split(cases.X, cases.y, groups)
    except ValueError as error:
        raise InputError(f"{type(cv).__name__} cannot split these data: {error}") from None


def _group_labels(cases: Cases, groups: Any) -> np.ndarray:
    frame = cases.table.frame
    if isinstance(groups, str):
        groups = cases.table.labels(find_column(groups, frame.columns, "groups column"))
    values = np.asarray(groups)
    if values.shape == (len(frame),):
        values = in_row_order(groups, frame, "groups")[cases.rows]
    elif values.shape != (len(cases),):
        raise InputError(f"groups needs a column's name, or a value for each of the table's {len(frame):,} rows.")
    labels, _ = pd.factorize(values)
    if labels.min() < 0:
        raise InputError(f"The group is missing in {cases.table.where(cases.rows[labels.argmin()])}.")
    return labels


def held_out_scores(test: Cases, coef: np.ndarray) -> np.ndarray:
    """logL and AUC of each row of coefficients."""
    eta = linear_predictors(test.X, coef.reshape(-1, test.X.shape[1]))
    counts = test.counts
    if test.is_binary:
        return np.column_stack([measures.logl(eta, counts), measures.auc(eta, counts)])
    log_p = measures.log_probabilities(eta.reshape(len(coef), -1, len(test)))
    return np.column_stack([measures.multinomial_logl(log_p, counts), measures.hand_till_auc(log_p, counts)])
