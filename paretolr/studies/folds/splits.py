"""Splitting a Dataset's cases into training and test folds."""

import functools
import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from paretolr._errors import InputError, check_count, counted, silenced, warn
from paretolr._files import PathLike
from paretolr.data.checks.leaks import find_leaks
from paretolr.data.checks.subjects import find_subjects
from paretolr.data.design.design import Design
from paretolr.data.observations import Observations, groups_of
from paretolr.data.tables.limits import MAX_ROWS
from paretolr.studies.evaluating.clusters import are_centres
from paretolr.studies.folds.row_order import order_by_ranks, order_by_terms
from paretolr.studies.running.checkpoints import folds_of_older_releases

Split = tuple[np.ndarray, np.ndarray]  # the training units and the test units


class Splitter(Protocol):
    """A scikit-learn splitter, such as `KFold`."""

    def split(self, X: Any, y: Any, groups: Any) -> Iterable[tuple[np.ndarray, np.ndarray]]: ...


@dataclass(frozen=True, eq=False)
class Splits:
    """Splits of units, where a unit is a row of the Dataset or one case of a weighted row."""

    observations: Observations
    rows: np.ndarray  # each unit's row
    weights: np.ndarray  # each unit's weight
    masks: list[Split]  # of each fold, as packed bits, since every worker gets a copy
    scheme: str
    groups: pd.Categorical | None  # each row's, if groups were kept together

    @classmethod
    def of(
        cls,
        observations: Observations,
        folds: int,
        repeats: int,
        seed: int,
        groups: Any = None,
        splitter: Any = None,
        out: PathLike | None = None,
    ) -> "Splits":
        """Repeated stratified folds, or those of the splitter `cv`. A study in `out` keeps the folds it began with."""
        deal = functools.partial(cls.dealt, observations, folds, repeats, seed, groups, splitter)
        begun = folds_of_older_releases(out)
        with silenced():
            by_terms = bool(begun) and deal(by_terms=True).digest in begun
        return deal(by_terms=by_terms)

    @classmethod
    def dealt(
        cls,
        observations: Observations,
        folds: int,
        repeats: int,
        seed: int,
        groups: Any = None,
        splitter: Any = None,
        by_terms: bool = False,
    ) -> "Splits":
        """`by_terms` gives the folds of the releases before format version 4."""
        order = np.arange(len(observations))
        if splitter is None and not by_terms:
            order = order_by_ranks(observations)
        elif splitter is None and groups is None:
            order = order_by_terms(observations)

        group_of_row = None
        if groups is not None:
            groups = groups_of(observations, groups)
            group_of_row = pd.Index(pd.unique(groups.codes[order])).get_indexer(groups.codes)
            if len(groups.categories) == 1:
                raise InputError("All rows are in one group, so no group is left to test on. Leave out groups=.")

        # Groups and a user's splitter refer to the Dataset's rows, so with either of them the rows stay whole.
        if groups is None and splitter is None:
            rows, weights = _units(observations, order)
        else:
            rows, weights = np.arange(len(observations)), observations.weights
        y = observations.y[rows]

        if splitter is None:
            folds = _feasible_folds(y, group_of_row, check_count("folds", folds, 2))
            repeats = check_count("repeats", repeats)
            splits = _stratified_splits(y, group_of_row, folds, repeats, seed)
            scheme = f"{repeats} × {folds}-fold stratified cross-validation"
            if groups is not None:
                scheme += ", by group"
        else:
            splits = _user_splits(observations, splitter, group_of_row)
            scheme = f"splits by {type(splitter).__name__}"

        masks = _usable_masks(splits, y, len(observations.schema.outcome.classes))
        return cls(observations.for_workers(), rows, weights, masks, scheme, groups)

    def __len__(self) -> int:
        return len(self.masks)

    @property
    def n_groups(self) -> int | None:
        if self.groups is None:
            return None
        return len(self.groups.categories)

    @property
    def has_centres(self) -> bool:
        """A group that has one outcome in all its rows is a subject, however many they are."""
        if self.groups is None or not are_centres(len(self.groups.categories), self.observations.weights.sum()):
            return False
        n_classes = pd.Series(self.observations.y).groupby(self.groups.codes).nunique()
        return bool((n_classes > 1).mean() >= 0.5)

    @property
    def digest(self) -> str:
        return hashlib.sha256(np.concatenate(self.masks).tobytes()).hexdigest()

    @functools.cached_property
    def first_of(self) -> list[int]:
        """For each fold, the first with the same split. Few groups can be dealt in few ways."""
        first_with_split: dict[bytes, int] = {}
        firsts = []
        for fold, masks in enumerate(self.masks):
            firsts.append(first_with_split.setdefault(_as_key(masks), fold))
        return firsts

    @property
    def distinct(self) -> list[int]:
        """The folds that repeat no earlier split. Only these are run."""
        return sorted(set(self.first_of))

    @property
    def repeats(self) -> list[tuple[int, ...]]:
        """The distinct folds of each distinct repeat.

        A user's splitter does not say where a repeat ends, so a new one begins wherever a unit is tested again.
        """
        repeats: list[list[int]] = [[]]
        _, first_test = self.masks[0]
        tested = np.zeros_like(first_test)
        for fold, (_, test) in zip(self.first_of, self.masks, strict=True):
            if (tested & test).any():
                repeats.append([])
                tested = np.zeros_like(test)
            repeats[-1].append(fold)
            tested |= test
        # The same folds in another order are the same repeat.
        in_order = [tuple(sorted(folds)) for folds in repeats]
        return list(dict.fromkeys(in_order))

    def weights_in(self, fold: int) -> tuple[np.ndarray, np.ndarray]:
        """Each row's weight in training, and in the test."""
        train, test = self.masks[fold]
        return self._row_weights(train), self._row_weights(test)

    def training(self, fold: int) -> Observations:
        """The training rows, with all that was learned from the data learned again from them alone."""
        train, _ = self.masks[fold]
        return self.observations.relearned(self._row_weights(train))

    def test(self, fold: int, design: Design) -> Observations:
        """The test rows, under a design from the training rows."""
        _, test = self.masks[fold]
        return self.observations.subset(self._row_weights(test), design)

    @functools.cached_property
    def class_totals(self) -> dict[int, list[np.ndarray]]:
        """For each distinct fold, the cases of each class in training, and in the test."""
        y = self.observations.y
        return {fold: [np.bincount(y, weights) for weights in self.weights_in(fold)] for fold in self.distinct}

    def _row_weights(self, mask: np.ndarray) -> np.ndarray:
        """For each row, the summed weight of those of its units that are in the mask."""
        is_included = np.unpackbits(mask, count=len(self.rows))
        return np.bincount(self.rows, self.weights * is_included, minlength=len(self.observations))


def flattering_notes(observations: Observations, splits: Splits | None) -> list[str]:
    """On a column that gives the outcome away, and on subjects that any folds part."""
    notes = [leak.message for leak in find_leaks(observations) if leak.is_grave]
    subjects = find_subjects(observations) if splits else None
    if splits and subjects and subjects.are_parted(observations, splits.groups):
        harm = "A model is then tested on subjects that it has seen, which flatters it."
        notes.append(subjects.warning(observations, harm))
    return notes


def _units(observations: Observations, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's row and weight. Whole weights are dealt out case by case, as repeated rows would be."""
    weights = observations.weights[order]
    has_fractions = (weights % 1).any()
    if has_fractions or observations.weights.sum() > MAX_ROWS:
        return order, weights
    rows = np.repeat(order, weights.astype(int))
    return rows, np.ones(len(rows))


def _feasible_folds(y: np.ndarray, groups: np.ndarray | None, folds: int) -> int:
    """The number of folds, lowered if need be so that each can test every class."""
    if groups is None:
        noun, owners = "case", np.arange(len(y))
    else:
        noun, owners = "group", groups
    rarest = min(len(np.unique(owners[y == label])) for label in np.unique(y))
    problem = f"One class occurs in only {counted(rarest, noun)}"
    if 1 < rarest == len(np.unique(owners)):
        problem = f"There are only {counted(rarest, noun)}"
    if rarest < 2:
        raise InputError(f"{problem}, so it cannot be both trained on and tested on.")
    if rarest < folds:
        warn(f"{problem}, so {rarest} folds are used in place of {folds}.")
    return min(folds, rarest)


def _stratified_splits(
    y: np.ndarray, groups: np.ndarray | None, folds: int, repeats: int, seed: int
) -> Iterator[Split]:
    for repeat_seed in np.random.SeedSequence(seed).generate_state(repeats):
        if groups is None:
            fold_of = stratified_folds(y, folds, int(repeat_seed))
            for fold in range(folds):
                yield np.flatnonzero(fold_of != fold), np.flatnonzero(fold_of == fold)
        else:
            from sklearn.model_selection import StratifiedGroupKFold

            # The groups are renumbered, since shuffle=True spoils the stratification in older scikit-learn.
            new_numbers = np.random.default_rng(repeat_seed).permutation(groups.max() + 1)
            # A splitter reads only the length of its X, so y stands in for that.
            yield from StratifiedGroupKFold(folds).split(y, y, new_numbers[groups])


def stratified_folds(y: np.ndarray, folds: int, seed: int) -> np.ndarray:
    """Each unit's fold, as scikit-learn's shuffled StratifiedKFold deals them. That takes a second to load."""
    rng = np.random.RandomState(seed)
    fold_of = np.empty(len(y), dtype=int)
    n_dealt = 0
    for label in pd.unique(y):
        members = np.flatnonzero(y == label)
        # Places are dealt round the folds like cards, and each class goes on where the last one ended.
        places = np.arange(n_dealt, n_dealt + len(members)) % folds
        fold_of[members] = rng.permutation(np.sort(places))
        n_dealt += len(members)
    return fold_of


def _user_splits(observations: Observations, splitter: Any, groups: np.ndarray | None) -> Iterator[Split]:
    if isinstance(splitter, str) or not hasattr(splitter, "split"):  # a string has a split method too
        raise InputError(f"cv must be a scikit-learn splitter; got {splitter!r}. For a number of folds use folds=.")
    try:
        yield from splitter.split(observations.X, observations.y, groups)
    except ValueError as error:
        raise InputError(f"{type(splitter).__name__} cannot split these data: {error}") from None


def _usable_masks(splits: Iterable[Split], y: np.ndarray, n_classes: int) -> list[Split]:
    """The splits that have every class on both sides, as packed bits. Without that there is no fit, or no AUC."""
    masks = []
    n_skipped = 0
    for train, test in splits:
        if len(np.unique(y[train])) == n_classes and len(np.unique(y[test])) == n_classes:
            masks.append((_packed(train, len(y)), _packed(test, len(y))))
        else:
            n_skipped += 1
    # An interval needs a variance, and so two different splits.
    n_distinct = len({_as_key(split) for split in masks})
    if n_distinct < 2:
        raise InputError(f"Validation needs two splits with every class on both sides; there are {n_distinct}.")
    if n_skipped:
        warn(f"Skipped {n_skipped} of {n_skipped + len(masks)} splits that lack a class on one side.")
    return masks


def _packed(units: np.ndarray, n_units: int) -> np.ndarray:
    """A bit for each unit, set for those that are listed."""
    is_listed = np.bincount(units, minlength=n_units) > 0
    return np.packbits(is_listed)


def _as_key(masks: Split) -> bytes:
    return np.concatenate(masks).tobytes()
