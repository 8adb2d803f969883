"""When two floats are one number that files have rounded differently.

Stata keeps numbers in single precision, where 0.05 is 0.0500000007. That matters wherever a model jumps: at a code, a
threshold or a level. The values themselves stay as they were read, so that fits and fingerprints do.
"""

import numpy as np
from numpy.typing import ArrayLike

LAST_DIGIT = 1e-15  # relative; arithmetic such as 0.57 × 1000 errs by less
_SINGLE_ERROR = 2.0**-23  # relative; no rounding to single precision moves a number further
_TEXT_ERROR = 1e-12  # relative; R writes 15 digits of a double, and SPSS's portable files keep about 14
_SINGLE_DIGITS = (7, 8, 9, 17)  # with which programs write a number of single precision as text
_ALL_WHOLE = 2.0**23  # from here on, single precision holds only whole numbers


def is_same_number(values: ArrayLike, number: float) -> np.ndarray:
    """Which of the values are this number, or what a file has made of it."""
    values = np.asarray(values, dtype=float)
    if not _has_fraction(number):
        return values == number
    is_near = np.abs(values - number) <= _SINGLE_ERROR * abs(number)
    near_values = values[is_near]
    is_spelling = np.zeros(len(near_values), dtype=bool)
    for spelling in _spellings(number):
        is_spelling |= np.abs(near_values - spelling) <= _TEXT_ERROR * abs(number)
    is_same = np.zeros(values.shape, dtype=bool)
    is_same[is_near] = is_spelling
    return is_same


def snapped(values: np.ndarray, number: float) -> np.ndarray:
    """The values, with the number itself in place of what files have made of it."""
    if not _has_fraction(number):
        return values
    return np.where(is_same_number(values, number), number, values)


def as_typed(number: float) -> float:
    """The short decimal that a number of single precision stands for. Any other number as it is."""
    if _has_fraction(number) and float(np.float32(number)) == number:
        return float(str(np.float32(number)))
    return number


def in_both_precisions(number: float) -> list[float]:
    """The number, and what single precision makes of it, if that is another."""
    if not _has_fraction(number):
        return [number]
    return list(dict.fromkeys([number, float(np.float32(number)), as_typed(number)]))


def _has_fraction(number: float) -> bool:
    """Whether single precision leaves it one. Otherwise its rounding is a whole number, which may be meant as it is."""
    return abs(number) < _ALL_WHOLE and not float(np.float32(number)).is_integer()


def _spellings(number: float) -> list[float]:
    single = np.float32(number)
    spellings = [number]
    for digits in _SINGLE_DIGITS:
        spelling = float(f"{single:.{digits}g}")
        if np.float32(spelling) == single:
            spellings.append(spelling)
    return spellings
