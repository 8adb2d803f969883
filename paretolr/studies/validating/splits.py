"""Splitting a Dataset's cases into training and test folds."""

import functools
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from paretolr._errors import InputError, check_count, counted, warn
from paretolr.data.observations import Observations, groups_of
from paretolr.data.tables.limits import MAX_ROWS
from paretolr.objectives.sample import distinct_rows


class Splitter(Protocol):
    """A scikit-learn splitter, such as `KFold`."""

    def split(self, X: Any, y: Any, groups: Any) -> Iterable[tuple[np.ndarray, np.ndarray]]: ...


@dataclass(frozen=True, eq=False)
class Splits:
    """Splits of units, where a unit is a row of the Dataset or one case of a weighted row."""

    observations: Observations
    rows: np.ndarray  # each unit's row
    weights: np.ndarray  # each unit's weight
    masks: list[tuple[np.ndarray, np.ndarray]]  # the training and the test units of each fold, as packed bits
    scheme: str
    groups: int | None  # how many there are

    @classmethod
    def of(
        cls,
        observations: Observations,
        folds: int,
        repeats: int,
        seed: int,
        groups: Any = None,
        cv: Any = None,
        with_predictors: bool = False,
    ) -> "Splits":
        labels = None if groups is None else pd.factorize(groups_of(observations, groups).codes)[0]
        rows = np.arange(len(observations))
        weights = observations.weights
        if cv is not None:
            splits = _user_splits(observations, cv, labels)
            scheme = f"splits by {type(cv).__name__}"
        else:
            if labels is None:
                rows, weights = _units(observations)
            folds = _feasible(observations.y[rows], labels, check_count("folds", folds, 2))
            repeats = check_count("repeats", repeats)
            splits = _stratified(observations.y[rows], labels, folds, repeats, seed)
            scheme = f"{repeats} × {folds}-fold stratified cross-validation{'' if labels is None else ', by group'}"
        masks = []
        skipped = 0
        for split in splits:
            if all(
                len(np.unique(observations.y[rows[side]])) == len(observations.schema.outcome.classes) for side in split
            ):
                train, test = (np.packbits(np.bincount(side, minlength=len(rows)) > 0) for side in split)
                masks.append((train, test))
            else:
                skipped += 1
        if (distinct := len({np.concatenate(mask).tobytes() for mask in masks})) < 2:
            raise InputError(f"Validation needs two splits with every class on both sides; there are {distinct}.")
        if skipped:
            warn(f"Skipped {skipped} of {skipped + len(masks)} splits that lack a class on one side.")
        return cls(
            observations.for_workers(with_predictors),
            rows,
            weights,
            masks,
            scheme,
            None if labels is None else int(labels.max()) + 1,
        )

    def __len__(self) -> int:
        return len(self.masks)

    @property
    def digest(self) -> str:
        return hashlib.sha256(np.concatenate(self.masks).tobytes()).hexdigest()

    @functools.cached_property
    def first_of(self) -> list[int]:
        """For each fold, the first with the same split. Few groups can be dealt in few ways."""
        firsts: dict[bytes, int] = {}
        return [firsts.setdefault(np.concatenate(mask).tobytes(), fold) for fold, mask in enumerate(self.masks)]

    @property
    def distinct(self) -> list[int]:
        return sorted(set(self.first_of))

    @property
    def repeats(self) -> list[tuple[int, ...]]:
        """The distinct runs of folds in which no unit is tested twice."""
        runs: list[list[int]] = []
        tested = np.full_like(self.masks[0][1], 255)
        for fold, (_, test) in zip(self.first_of, self.masks, strict=True):
            if (tested & test).any():
                runs.append([])
                tested = np.zeros_like(test)
            runs[-1].append(fold)
            tested = tested | test
        return list(dict.fromkeys(tuple(sorted(run)) for run in runs))

    def weights_in(self, fold: int) -> tuple[np.ndarray, np.ndarray]:
        """Each row's weight in training, and in the test."""
        train, test = (
            np.bincount(self.rows, self.weights * np.unpackbits(mask, count=len(self.rows)), len(self.observations))
            for mask in self.masks[fold]
        )
        return train, test

    def split(self, fold: int) -> tuple[Observations, Observations]:
        """The training and the test cases."""
        return self.observations.split(*self.weights_in(fold))


def _units(observations: Observations) -> tuple[np.ndarray, np.ndarray]:
    """Units in an order fixed by content. Whole weights are dealt out case by case, as repeated rows would be."""
    order = np.lexsort((observations.weights, observations.y, distinct_rows(observations.X)[1]))
    if (observations.weights % 1).any() or observations.weights.sum() > MAX_ROWS:
        return order, observations.weights[order]
    rows = np.repeat(order, observations.weights[order].astype(int))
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


def _user_splits(observations: Observations, cv: Any, groups: np.ndarray | None) -> Any:
    if isinstance(cv, str) or not hasattr(cv, "split"):
        raise InputError(f"cv must be a scikit-learn splitter; got {cv!r}. For a number of folds use folds=.")
    try:
        yield from cv.split(observations.X, observations.y, groups)
    except ValueError as error:
        raise InputError(f"{type(cv).__name__} cannot split these data: {error}") from None
