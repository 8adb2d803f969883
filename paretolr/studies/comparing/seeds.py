"""Whether a comparison has seeds enough for its tests to find anything."""

import itertools
import math
from collections.abc import Sequence

SIGNIFICANCE = 0.05


def notes_on_too_few_seeds(run_counts: Sequence[int]) -> list[str]:
    """A note if no pair of methods with so many runs could be told apart, even if one won every time."""
    n_tests = math.comb(len(run_counts), 2)
    most, next_most, *_ = sorted(run_counts, reverse=True)
    if least_p(most, next_most, n_tests) < SIGNIFICANCE:
        return []
    needed = _seeds_needed(n_tests)
    note = (
        f"Too few seeds: even if one method won every time, no test could reach p < {SIGNIFICANCE} after Holm's "
        f"correction. That takes at least {needed} seeds for each method"
    )
    needed_with_control = _seeds_needed(len(run_counts) - 1)
    if needed_with_control < needed:
        note += f", or {needed_with_control} with tests(control=)"
    return [note + "."]


def _seeds_needed(n_tests: int) -> int:
    return next(seeds for seeds in itertools.count(1) if least_p(seeds, seeds, n_tests) < SIGNIFICANCE)


def least_p(n_runs: int, n_other_runs: int, n_tests: int) -> float:
    """Two of all the orders of the runs part the methods wholly. Holm multiplies the least p by `n_tests`."""
    return n_tests * 2 / math.comb(n_runs + n_other_runs, n_runs)
