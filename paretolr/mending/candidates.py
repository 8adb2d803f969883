"""The shapes worth trying for a column. They come from its values alone; the outcome then chooses among them."""

import math

import numpy as np

from paretolr.data.checks.missing_codes import proposed_codes
from paretolr.data.design.distribution import Distribution
from paretolr.mending.shapes import Shape, SpecialValues

_MANY_VALUES = 7  # fewer, and a column is a score or a count whose scale says little
_FENCE = 4.0  # robust standard deviations, beyond which a normal column has 1 value in 16,000
_MOST_FAR = 0.2  # of the cases; more are a second mode, not strays
_SPIKE = 4  # times as many cases as the values nearby have
_FAR_GAP = 0.5  # of the others' range, between far values and their nearest neighbour
_UNIT_GAP = 1.5  # the ratio across the gap to another unit
_UNIT_INSIDE = 0.8  # of the values in another unit lie among the rest, once converted
_LEAST_IN_UNIT = 5  # distinct values
_CAPS = (0.01, 0.05)  # of the cases at each end
_MARGIN = 0.1  # of the range, by which a straight effect goes on beyond the training values
_SKEWED = 1.5  # the ratio of the two sides' lengths, from the median to the outer twentieths


def apart_from(known: Distribution, special: SpecialValues | None) -> Distribution:
    """The column's values once the special ones are converted or set aside."""
    if special is None:
        return known
    if special.kind == "unit":
        return Distribution(special.mended(known.values), known.weights)
    return known.taking(~special.rows(known.values))


def rounded(value: float, within: float = 0.0) -> float:
    """The number of fewest digits within this distance of the value; by default within 2% of it."""
    room = within or 0.02 * abs(value)
    return next(near for digits in range(1, 18) if abs((near := float(f"{value:.{digits}g}")) - value) <= room)


def plain(value: float, known: Distribution) -> float:
    """One of the column's values, without the digits that make no difference on its scale."""
    spread = float(np.ptp(known.quantile([0.25, 0.75])))
    return rounded(value, min(spread, abs(value)) / 200) if spread else value


def candidates(column: str, known: Distribution, specials: list[SpecialValues]) -> list[Shape]:
    """The plain column comes first."""
    shapes = []
    for special in [None, *specials]:
        shapes += _scales(column, apart_from(known, special), special)
    return shapes


def special_values(known: Distribution) -> list[SpecialValues]:
    if len(known) < 3:
        return []
    codes = proposed_codes(known)
    found = [
        SpecialValues("code", tuple(group), stand_in=_middle(known.taking(~np.isin(known.values, group))))
        for group in codes
    ]
    if len(known) >= _MANY_VALUES:
        found += [special for special in _spike(known) if not any(special.codes == other.codes for other in found)]
        found += _far(known, [code for group in codes for code in group])
        found += _other_unit(known)
    return found


def _middle(known: Distribution) -> float:
    return plain(known.median, known)


def _spike(known: Distribution) -> list[SpecialValues]:
    """The commonest value, if it towers over its neighbours and is not merely a number that people round to."""
    top = int(known.weights.argmax())
    value = float(known.values[top])
    nearby = np.delete(known.weights[max(top - 3, 0) : top + 4], min(top, 3))
    if known.weights[top] < max(_SPIKE * nearby.mean(), 0.02 * known.weights.sum()):
        return []
    is_inside = 0 < top < len(known) - 1
    has_other_heaps = known.weights[top] < _SPIKE * np.delete(known.weights, top).max()
    if is_inside and value != 0 and (_is_round(value, known) or has_other_heaps):
        return []
    others = np.delete(known.values, top)
    return [SpecialValues("spike", (value,), stand_in=float(np.clip(value, others[0], others[-1])))]


def _is_round(value: float, known: Distribution) -> bool:
    """Whether its last digit is 0 or 5, among those that count in this column. So 0.5 is as round as 500."""
    least_step = max(np.diff(known.values).min(), np.ptp(known.quantile([0.01, 0.99])) / 100)
    fives = value / (5 * 10 ** math.floor(math.log10(least_step) + 1e-6))
    return abs(fives - round(fives)) < 1e-3


def _far(known: Distribution, codes: list[float]) -> list[SpecialValues]:
    """Values beyond a fence and across a gap: strays. The two ends are judged apart."""
    bulk = known.taking(known.weights < 0.25 * known.weights.sum())  # a spike would shrink the quartiles to nothing
    lowest, first, middle, third, highest = bulk.quantile([0.1, 0.25, 0.5, 0.75, 0.9])
    is_skewed = lowest > 0 and highest - middle > _SKEWED * (middle - lowest)  # and then fenced on a log scale
    ends = np.log([first, third]) if is_skewed else np.array([first, third])
    fences = ends.mean() + _FENCE * np.diff(ends) / 1.349 * np.array([-1, 1])
    low, high = np.exp(np.minimum(fences, 700)) if is_skewed else fences
    x = known.values
    below = (x < low) & (not is_skewed or x[0] > 0)
    above = x > high
    if (~below & ~above).sum() < 2:
        return []
    near = known.taking(~below & ~above)

    found = []
    for is_far in (below, above):
        far = known.taking(is_far)
        if not 0 < far.weights.sum() < _MOST_FAR * known.weights.sum() or np.isin(far.values, codes).all():
            continue
        if is_far is below:
            edges = far.values[-1], near.values[0]
            bounds = _between(*edges), math.inf
        else:
            edges = far.values[0], near.values[-1]
            bounds = -math.inf, _between(*edges)
        # Without a gap they are only the column's tail, and a cut would make the risk jump between like values.
        if abs(edges[0] - edges[1]) >= _FAR_GAP * np.ptp(near.values):
            found.append(SpecialValues("far", (), *bounds, _middle(near)))
    return found


def _other_unit(known: Distribution) -> list[SpecialValues]:
    """The lesser of two clusters, across the widest gap by ratio, if a factor takes it into the other's range."""
    positive = known.taking(known.values > 0)
    x = positive.values
    if known.values[0] < 0 or len(x) < 2 * _LEAST_IN_UNIT:
        return []
    inner = x[_LEAST_IN_UNIT - 1 : len(x) - _LEAST_IN_UNIT + 1]
    widest = (inner[1:] / inner[:-1]).argmax()
    below, above = inner[widest : widest + 2]
    far, near = sorted([positive.taking(x <= below), positive.taking(x >= above)], key=lambda part: part.weights.sum())
    if above < _UNIT_GAP * below or far.weights.sum() >= _MOST_FAR * known.weights.sum():
        return []
    ratio = far.median / near.median
    factor = rounded(ratio, 0.1 * ratio)
    is_inside = (near.values[0] <= far.values / factor) & (far.values / factor <= near.values[-1])
    if np.average(is_inside, weights=far.weights) < _UNIT_INSIDE:
        return []
    if factor > 1:
        return [SpecialValues("unit", high=_between(above, below), factor=factor)]
    return [SpecialValues("unit", low=_between(below, above), factor=factor)]


def _between(far: float, near: float) -> float:
    return rounded((far + near) / 2, abs(far - near) / 4)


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
