"""Finding the best subset of each size: with proof among few columns, and by exchanges among many."""

from typing import NamedTuple

import numpy as np

from paretolr.simplifying.subset_fits import Fit, Subset, SubsetFits


class Effort(NamedTuple):
    most_for_proof: int  # columns to choose among. At worst, each more doubles the work.
    n_leaders: int  # of each size, whose neighbours are tried


THOROUGH = Effort(most_for_proof=15, n_leaders=3)
QUICK = Effort(most_for_proof=8, n_leaders=1)
_TRIED = 3  # the most promising columns, each of which is added to a subset and fitted
_TRIED_ON_BEST = 20  # more for the best subset, since the score test underrates a column with a long tail
_NO_BETTER = 1e-7  # in logL


def search_subsets(fits: SubsetFits, kept: Subset, max_size: int, effort: Effort = THOROUGH) -> None:
    """Fit the subsets that hold `kept`, until the best of each size are among them.

    None is larger than the first that separates the classes, since nothing fits better than that.
    """
    is_provable = len(fits.columns - kept) <= effort.most_for_proof
    grown: set[Subset] = set()
    explored: set[Subset] = set()
    size = len(kept)
    best = fits.fit(kept)
    while size < max_size and not fits.separates(best):
        size += 1
        if is_provable:
            _grow(fits, best, grown)
        else:
            _grow(fits, best, grown, _TRIED_ON_BEST)
            _exchange(fits, kept, size, effort.n_leaders, grown, explored)
        (best,) = fits.best(size)
    if is_provable:
        _prove(fits, kept, size)


def _grow(fits: SubsetFits, fit: Fit, grown: set[Subset], n_tried: int = _TRIED) -> None:
    if fit.subset in grown:
        return
    grown.add(fit.subset)
    for column in fits.most_promising(fit, n_tried):
        fits.fit(fit.subset | {column}, fit)


def _exchange(
    fits: SubsetFits, kept: Subset, max_size: int, n_leaders: int, grown: set[Subset], explored: set[Subset]
) -> None:
    """Until no leader is left that has not had a column added, and each of its own dropped and swapped."""
    while True:
        leaders = [fit for size in range(len(kept), max_size + 1) for fit in fits.best(size, n_leaders)]
        for leader in leaders:
            if len(leader.subset) < max_size:
                _grow(fits, leader, grown)
        waiting = [leader for leader in leaders if leader.subset not in explored]
        if not waiting:
            return
        leader = waiting[0]
        explored.add(leader.subset)
        if leader.subset == kept:
            continue
        for guess in fits.without_each(leader, leader.subset - kept).values():
            _grow(fits, fits.fit(guess.subset, guess), grown)


def _prove(fits: SubsetFits, kept: Subset, max_size: int) -> None:
    """Branch and bound, after Furnival and Wilson (1974). No subset fits better than one that contains it."""
    best = np.full(len(fits.columns) + 1, -np.inf)  # the value to beat at each size
    for fit in fits.fitted.values():
        best[len(fit.subset) :] = np.maximum(best[len(fit.subset) :], fit.value)
    best[max_size + 1 :] = np.inf

    def visit(fit: Fit, fixed: Subset) -> None:
        """Search the subsets between `fixed` and this fit's."""
        size = len(fit.subset)
        best[size:] = np.maximum(best[size:], fit.value)
        if size == len(fixed) or fit.value <= best[len(fixed)] + _NO_BETTER:
            return
        guesses = fits.without_each(fit, fit.subset - fixed)
        # A branch drops one column and fixes all that matter more. So the largest branches lack the most, and are
        # the likeliest to be cut. They come last, when the values to beat are highest.
        columns = sorted(guesses, key=lambda column: guesses[column].value)
        for place in reversed(range(len(columns))):
            branch_fixed = fixed | set(columns[:place])
            if fit.value > best[len(branch_fixed)] + _NO_BETTER:
                guess = guesses[columns[place]]
                visit(fits.fit(guess.subset, guess), branch_fixed)

    visit(fits.fit(fits.columns, fits.best(max_size)[0]), kept)
