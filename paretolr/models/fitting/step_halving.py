"""Step-halving, the safeguard of Newton's method: a step that overshoots the top is halved until it does not."""

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

_MOST_HALVINGS = 40  # which shorten a step to 10⁻¹² of itself
_NEGLIGIBLE = 1e-8  # whether so short a step gains or loses is a matter of rounding


class HasValue(Protocol):
    """The function that is being maximised, at one point."""

    @property
    def value(self) -> float: ...


Evaluated = TypeVar("Evaluated", bound=HasValue)


def halve_until_above(
    floor: float, evaluate: Callable[[np.ndarray], Evaluated], start: np.ndarray, step: np.ndarray
) -> Evaluated:
    """The first of start + step, start + step/2, ... whose value reaches `floor`; if none does, the last one tried."""
    for _ in range(_MOST_HALVINGS):
        reached = evaluate(start + step)
        if reached.value >= floor or np.abs(step).max() <= _NEGLIGIBLE:
            break
        step = step / 2
    return reached
