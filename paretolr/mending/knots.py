"""The round values at which a column's effect may bend."""

import math

import numpy as np

from paretolr.data.design.distribution import Distribution
from paretolr.data.tables.precision import LAST_DIGIT

# Each knot lies near the middle quantile, and is the roundest number between the outer two.
_WINDOWS = np.array(
    [
        (0.005, 0.01, 0.02),
        (0.035, 0.05, 0.08),
        (0.11, 0.15, 0.20),
        (0.25, 0.30, 0.37),
        (0.43, 0.50, 0.57),
        (0.63, 0.70, 0.75),
        (0.80, 0.85, 0.89),
        (0.92, 0.95, 0.965),
        (0.98, 0.99, 0.995),
    ]
)
_FEW_VALUES = 7  # a score or a count of no more values may bend at each
_HEAVY_END = 0.05  # of the cases at the least or greatest value, as at a dose of 0, may have a risk of their own
_NEXT_SHARE = 0.05  # so a knot lies among this share of the other cases, next to them
_MARGINS = (0.05, 0.15)  # of the range, by which a straight effect goes on beyond the training values


def roundest(low: float, high: float, near: float) -> float:
    """The roundest number from `low` to `high`: 100 before 50, 20 and 10. Of several, the one nearest to `near`."""
    if low <= 0 <= high:
        return 0.0
    low, high, near = float(low), float(high), float(near)  # NumPy's numbers round slowly
    top_power = math.floor(math.log10(max(abs(low), abs(high))))
    # A quotient such as 0.3 / 0.1 falls just short of a whole number, and a change of unit moves the last digit.
    slack = 1e-9 * (high - low) + LAST_DIGIT * max(abs(low), abs(high))
    for power in range(top_power, top_power - 16, -1):
        for digit in (10, 5, 2, 1):
            step = digit * 10.0**power
            first = math.ceil((low - slack) / step)
            last = math.floor((high + slack) / step)
            if first <= last:
                multiple = min(max(round(round(near / step, 6)), first), last)
                return float(f"{multiple * digit}e{power}")
    return float(near)


def straight_ends(known: Distribution) -> tuple[float, float]:
    """Where a straight effect levels off. A column that is never negative does so at 0 at the latest."""
    least, most = known.values[[0, -1]]
    near, far = np.multiply(_MARGINS, most - least)
    low = roundest(least - far, least - near, least - near)
    if least >= 0:
        low = max(low, 0.0)
    return low, roundest(most + near, most + far, most + near)


def round_quantiles(known: Distribution) -> np.ndarray:
    """Round numbers near the 1st, 5th, 15th, 30th, 50th, 70th, 85th, 95th and 99th percentiles."""
    return np.array([roundest(low, high, near) for low, near, high in known.quantile(_WINDOWS)])


def possible_knots(known: Distribution) -> np.ndarray:
    """Rising, from an end below all the values to one above them."""
    values = known.values
    if len(values) <= _FEW_VALUES:
        return np.unique([_round_value(values, place) for place in range(len(values))])
    knots = round_quantiles(known).tolist()
    shares = known.weights / known.weights.sum()
    if shares[0] >= _HEAVY_END:
        nearest, near = known.taking(values > values[0]).quantile([0, _NEXT_SHARE])
        knots.append(roundest(nearest, near, nearest))
    if shares[-1] >= _HEAVY_END:
        near, nearest = known.taking(values < values[-1]).quantile([1 - _NEXT_SHARE, 1])
        knots.append(roundest(near, nearest, nearest))

    # The ends are rounded outwards, by no more than a tenth of their distance from the middle.
    least, most = values[[0, -1]]
    low = _round_value(values, 0)
    high = _round_value(values, len(values) - 1)
    if shares[0] < _HEAVY_END:
        low = roundest(least - min(known.median - least, abs(least)) / 10, least, least)
    if shares[-1] < _HEAVY_END:
        high = roundest(most, most + (most - known.median) / 10, most)
    inner = [knot for knot in knots if least + LAST_DIGIT * abs(least) < knot < most - LAST_DIGIT * abs(most)]
    return np.unique([low, *inner, high])


def _round_value(values: np.ndarray, place: int) -> float:
    """One of the distinct values, without the digits that are slight beside the distance to its neighbours."""
    room = np.diff(values[max(place - 1, 0) : place + 2]).min() / 50
    return roundest(values[place] - room, values[place] + room, values[place])
