"""The shapes worth trying for a column. They come from its values alone; the outcome then chooses among them."""

import math

import numpy as np

from paretolr.data.design.distribution import Distribution
from paretolr.data.tables.cells import looks_like_a_code
from paretolr.mending.shapes import Shape, SpecialValues

_MANY_VALUES = 7  # fewer, and a column is a score or a count whose scale says little
_FENCE = 4.0  # robust standard deviations, beyond which a normal column has 1 value in 16,000
_MOST_FAR = 0.2  # of the cases; more are a second mode, not strays
_SPIKE = 4  # times as many cases as the values nearby have
_LEAST_REPEATS = 3  # cases, for a value to be a code
_CODE_GAP = 0.15  # of the others' range, between a code and its nearest neighbour
_CAPS = (0.01, 0.05)  # of the cases at each end
_MARGIN = 0.1  # of the range, by which a straight effect goes on beyond the training values
_SKEWED = 1.5  # the ratio of the two sides' lengths, from the median to the outer twentieths


def apart_from(known: Distribution, special: SpecialValues | None) -> Distribution:
    """The column's values once the special ones are converted or set aside."""
    if special is None:
        return known
    return (
        Distribution(special.mended(known.values), known.weights)
        if special.kind == "unit"
        else known.taking(~special.rows(known.values))
    )


def rounded(value: float, within: float = 0.0) -> float:
    """The number of fewest digits within this distance of the value; by default within 2% of it."""
    room = within or 0.02 * abs(value)
    return next(near for digits in range(1, 18) if abs((near := float(f"{value:.{digits}g}")) - value) <= room)


def plain(value: float, known: Distribution) -> float:
    """One of the column's values, without the digits that make no difference on its scale."""
    spread = float(np.ptp(known.quantile([0.25, 0.75])))
    return rounded(value, min(spread, abs(value)) / 200) if spread else value


def candidates(column: str, known: Distribution) -> list[Shape]:
    """The plain column comes first."""
    return [
        shape
        for special in [None, *special_values(known)]
        for shape in _scales(column, apart_from(known, special), special)
    ]


def special_values(known: Distribution) -> list[SpecialValues]:
    if len(known) < 3:
        return []
    codes = _codes(known)
    found = [
        SpecialValues("code", tuple(group), stand_in=_middle(known.taking(~np.isin(known.values, group))))
        for group in codes
    ]
    if len(known) >= _MANY_VALUES:
        found += [special for special in _spike(known) if not any(special.codes == other.codes for other in found)]
        found += _far(known, [code for group in codes for code in group])
    return found


def _middle(known: Distribution) -> float:
    return plain(known.median, known)


def _codes(known: Distribution) -> list[list[float]]:
    """Repeated values that stand apart at either end: those of each end, and those of both."""
    ends = []
    for values, weights in ((known.values, known.weights), (known.values[::-1], known.weights[::-1])):
        for size in range(min(3, len(values) - 2), 0, -1):  # such as 997, 998 and 999
            gap = abs(values[size] - values[size - 1])
            rest = Distribution(values[size:], weights[size:])
            is_apart = gap > max(_CODE_GAP * np.ptp(rest.quantile([0.01, 0.99])), 2.5 * np.median(np.diff(rest.values)))
            are_codes = size == 1 or all(map(looks_like_a_code, values[:size]))
            is_repeated = weights[:size].sum() >= _LEAST_REPEATS * min(weights.min(), 1) or looks_like_a_code(values[0])
            if is_apart and are_codes and is_repeated and weights[:size].sum() < 0.6 * weights.sum():
                ends.append(sorted(values[:size].tolist()))
                break
    return [*ends, ends[0] + ends[1]] if len(ends) == 2 and len(known) > sum(map(len, ends)) + 1 else ends


def _spike(known: Distribution) -> list[SpecialValues]:
    """The commonest value, if it towers over its neighbours."""
    top = int(known.weights.argmax())
    nearby = np.delete(known.weights[max(top - 3, 0) : top + 4], min(top, 3))
    if known.weights[top] < max(_SPIKE * nearby.mean(), 0.02 * known.weights.sum()):
        return []
    others = np.delete(known.values, top)
    return [
        SpecialValues(
            "spike", (float(known.values[top]),), stand_in=float(np.clip(known.values[top], others[0], others[-1]))
        )
    ]


def _far(known: Distribution, codes: list[float]) -> list[SpecialValues]:
    """Values beyond the fences: strays, or a cluster in another unit. A skewed column is fenced on a log scale."""
    bulk = known.taking(known.weights < 0.25 * known.weights.sum())  # a spike would shrink the quartiles to nothing
    lowest, first, middle, third, highest = bulk.quantile([0.1, 0.25, 0.5, 0.75, 0.9])
    is_skewed = lowest > 0 and highest - middle > _SKEWED * (middle - lowest)
    ends = np.log([first, third]) if is_skewed else np.array([first, third])
    fences = ends.mean() + _FENCE * np.diff(ends) / 1.349 * np.array([-1, 1])
    low, high = np.exp(np.minimum(fences, 700)) if is_skewed else fences
    x = known.values
    far = (x > high) | ((x < low) & (not is_skewed or x[0] > 0))
    share = known.weights[far].sum() / known.weights.sum()
    if not 0 < share < _MOST_FAR or np.isin(x[far], codes).all() or (~far).sum() < 2:
        return []
    near = known.taking(~far)
    low = _between(x[x < near.values[0]].max(initial=-np.inf), near.values[0])
    high = _between(x[x > near.values[-1]].min(initial=np.inf), near.values[-1])
    found = [SpecialValues("far", (), low, high, _middle(near))]
    sizes = [Distribution(np.abs(part.values), part.weights).median for part in (known.taking(far), near)]
    if far.sum() >= 5 and min(sizes) > 0:
        found.append(
            SpecialValues("unit", (), low, high, factor=rounded(sizes[0] / sizes[1], 0.1 * sizes[0] / sizes[1]))
        )
    return found


def _between(far: float, near: float) -> float:
    return far if math.isinf(far) else rounded((far + near) / 2, abs(far - near) / 4)


def _scales(column: str, known: Distribution, special: SpecialValues | None) -> list[Shape]:
    least, most = (float(value) for value in known.values[[0, -1]])
    margin = _MARGIN * (most - least)
    low, high = rounded(least - margin, margin / 2), rounded(most + margin, margin / 2)
    shapes = [Shape(column, low, high, special)]
    if len(known) < _MANY_VALUES:
        return shapes
    for share in _CAPS:
        caps = known.quantile([share, 1 - share]).tolist()
        bottom, top = (rounded(cap, (caps[1] - caps[0]) / 200) for cap in caps)
        if bottom < top and (bottom > least + margin / 50 or top < most - margin / 50):
            shapes.append(Shape(column, bottom, top, special, is_capped=True))
    if least >= 0:
        positive = known.taking(known.values > 0)
        offset = 0.0 if least > 0 else rounded(float(positive.quantile(0.05)), 0.3 * float(positive.quantile(0.05)))
        floor = rounded(0.9 * least, 0.05 * least) if least else 0.0
        shapes += [Shape(column, floor, high, special, "log", offset), Shape(column, floor, high, special, "sqrt")]
    else:
        sizes = Distribution(np.abs(known.values), known.weights)
        size = sizes.taking(sizes.values > 0).median
        shapes.append(Shape(column, low, high, special, "asinh", rounded(size, 0.3 * size)))
    return list(dict.fromkeys(shapes))
