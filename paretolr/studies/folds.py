"""Splitting a Dataset's cases into training and test folds."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, check_count, counted, warn
from paretolr.data.dataset import Dataset
from paretolr.data.limits import MAX_ROWS
from paretolr.data.table import find_column
from paretolr.models.model import linear_predictors
from paretolr.objectives import measures
from paretolr.objectives.sample import distinct_rows


@dataclass(frozen=True, eq=False)
class Folds:
    """Splits of units, where a unit is a row of the Dataset or one case of a weighted row."""

    data: Dataset
    rows: np.ndarray  # each unit's row
    weights: np.ndarray  # each unit's weight
    masks: list[tuple[np.ndarray, np.ndarray]]  # the training and the test units of each fold, as packed bits
    scheme: str

    @classmethod
    def of(cls, data: Dataset, folds: int, repeats: int, seed: int, groups: Any = None, cv: Any = None) -> "Folds":
        labels = None if groups is None else _group_labels(data, groups)
        rows, weights = np.arange(len(data)), data.weights
        if cv is not None:
            splits, scheme = _user_splits(data, cv, labels), f"splits by {type(cv).__name__}"
        else:
            if labels is None:
                rows, weights = _cases(data)
            folds, repeats = (
                _feasible(data.y[rows], labels, check_count("folds", folds, 2)),
                check_count("repeats", repeats),
            )
            splits = _stratified(data.y[rows], labels, folds, repeats, seed)
            scheme = f"{repeats} × {folds}-fold stratified cross-validation{'' if labels is None else ', by group'}"
        masks, skipped = [], 0
        for split in splits:
            if all(len(np.unique(data.y[rows[side]])) == len(data.classes) for side in split):
                train, test = (np.packbits(np.bincount(side, minlength=len(rows)) > 0) for side in split)
                masks.append((train, test))
            else:
                skipped += 1
        if len(masks) < 2:
            raise InputError(f"Validation needs two splits with every class on both sides; there are {len(masks)}.")
        if skipped:
            warn(f"Skipped {skipped} of {skipped + len(masks)} splits that lack a class on one side.")
        return cls(data._without_table(), rows, weights, masks, scheme)

    def __len__(self) -> int:
        return len(self.masks)

    @property
    def digest(self) -> str:
        return hashlib.sha256(np.concatenate(self.masks).tobytes()).hexdigest()

    def split(self, fold: int) -> tuple[Dataset, np.ndarray, np.ndarray]:
        """The training data; and the test rows' design matrix and counts, classes × rows with the reference first.

        A term that the training rows leave constant, such as a rare level, is left out of both.
        """
        data = self.data
        train, test = (
            np.bincount(self.rows, self.weights * np.unpackbits(mask, count=len(self.rows)), len(data))
            for mask in self.masks[fold]
        )
        training, held = data._reweighted(train), test > 0
        columns = np.isin(data.terms, training.terms)
        return training, data.X[held][:, columns], data._schema.outcome.counts(data.y[held], test[held])


def _cases(data: Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Units in an order fixed by content. Whole weights are dealt out case by case, as repeated rows would be."""
    order = np.lexsort((data.weights, data.y, distinct_rows(data.X)[1]))
    if (data.weights % 1).any() or data.weights.sum() > MAX_ROWS:
        return order, data.weights[order]
    rows = np.repeat(order, data.weights[order].astype(int))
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


def _user_splits(data: Dataset, cv: Any, groups: np.ndarray | None) -> Any:
    if isinstance(cv, str) or not hasattr(cv, "split"):
        raise InputError(f"cv must be a scikit-learn splitter; got {cv!r}. For a number of folds use folds=.")
    try:
        yield from cv.split(data.X, data.y, groups)
    except ValueError as error:
        raise InputError(f"{type(cv).__name__} cannot split these data: {error}") from None


def _group_labels(data: Dataset, groups: Any) -> np.ndarray:
    frame = data._table.frame
    if isinstance(groups, str):
        groups = data._table.labels(find_column(groups, frame.columns, "groups column"))
    values = np.asarray(groups)
    if values.shape == (len(frame),):
        values = values[data._cases.rows]
    elif values.shape != (len(data),):
        raise InputError(f"groups needs a column's name, or a value for each of the table's {len(frame):,} rows.")
    labels, _ = pd.factorize(values)
    if labels.min() < 0:
        raise InputError(f"The group is missing in {data._table.where(data._cases.rows[labels.argmin()])}.")
    return labels


def held_out_scores(X: np.ndarray, counts: np.ndarray, coef: np.ndarray) -> np.ndarray:
    """logL and AUC of each row of coefficients on test rows."""
    eta = linear_predictors(X, coef.reshape(-1, X.shape[1]))
    if len(counts) == 2:
        return np.column_stack([measures.logl(eta, counts), measures.auc(eta, counts)])
    log_p = measures.log_probabilities(eta.reshape(len(coef), -1, len(X)))
    return np.column_stack([measures.multinomial_logl(log_p, counts), measures.hand_till_auc(log_p, counts)])
