"""The compiled derivatives of each objective by one walker's scores, in single precision.

A ranking objective's is its smoothed count's derivative times the bandwidth. A pair, or a row at a threshold, counts
by the integral of a triangular kernel, so that its share rises smoothly from 0 to 1 within one bandwidth of a tie.
"""

import numpy as np

from paretolr._runtime import compiled, inlined
from paretolr.search.trace.chart import single
from paretolr.search.trace.goal import Ranking

GRID_CELLS = 1 << 18  # cell numbers wrap around, and with this many, distant rows seldom meet
_AUC, _PARTIAL_AUC, _SENSITIVITY = (int(ranking) for ranking in (Ranking.AUC, Ranking.PARTIAL_AUC, Ranking.SENSITIVITY))


@compiled
def replace_scores_by_slopes(
    scores: np.ndarray,
    counts: np.ndarray,
    by_brier: bool,
    ranking: int,
    setting: float,
    lines: np.ndarray,
    fit_weights: np.ndarray,
    bandwidths: np.ndarray,
    offsets: np.ndarray,
    grid: np.ndarray,
    by_line: np.ndarray,
) -> None:
    """For two classes, one walker at a time so that its rows stay in the cache.

    `setting` is the weight of the non-events above the threshold, or for net benefit the threshold's log odds.
    """
    rows = scores.shape[1]
    non_events, events = counts[0], counts[1]
    slopes = np.empty(rows, single)
    cells = np.empty(rows, np.uint32)
    scratch = np.empty((2, 0 if ranking == _AUC else rows), single)
    for m in range(len(scores)):
        s, a, b = scores[m], single(lines[m, 0]), single(lines[m, 1])
        density = single(1 / bandwidths[m])
        if by_brier:  # each branch gets a loop of its own
            _fit_slopes(s, non_events, events, a, b, single(fit_weights[m]), True, slopes, by_line[m])
        else:
            _fit_slopes(s, non_events, events, a, b, single(fit_weights[m]), False, slopes, by_line[m])
        if ranking == _AUC:
            _find_cells(s, density, single(offsets[m]), cells)
            _add_pair_slopes(cells, non_events, events, grid, slopes, s)
        elif ranking == _PARTIAL_AUC:  # the pairs of the non-events near the top
            lowest = _threshold(s, counts[0], setting, scratch) - single(offsets[m] * bandwidths[m])
            for i in range(rows):
                scratch[0, i] = counts[0, i] if s[i] >= lowest else single(0)
            _find_cells(s, density, single(offsets[m]), cells)
            _add_pair_slopes(cells, scratch[0], counts[1], grid, slopes, s)
        elif ranking == _SENSITIVITY:  # the threshold moves with the non-events near it, against the events
            near_non_events, near_events = _nearness(s, _threshold(s, counts[0], setting, scratch), density, counts)
            _add_threshold_slopes(s, counts, near_events / max(near_non_events, single(1e-30)), slopes)
        else:
            _nearness(s, (single(setting) - a) / b, density, counts)
            _add_threshold_slopes(s, counts, single(np.exp(setting)), slopes)


@inlined
def _fit_slopes(
    scores: np.ndarray,
    non_events: np.ndarray,
    events: np.ndarray,
    a: single,
    b: single,
    weight: single,
    by_brier: bool,
    slopes: np.ndarray,
    by_line: np.ndarray,
) -> None:
    """`weight` times the derivative by each row's a + b·score, of logL or of half the squared error's negative; and
    the derivatives by a and b.
    """
    ga = gb = haa = hab = hbb = single(0)
    for i in range(len(scores)):
        score = scores[i]
        eta = a + b * score
        unlikely = _lesser_probability(eta)
        weights = non_events[i] + events[i]
        residual = events[i] - weights * (single(1) - unlikely if eta > 0 else unlikely)
        variance = weights * unlikely * (single(1) - unlikely)
        factor = unlikely * (single(1) - unlikely) if by_brier else single(1)
        residual *= factor
        variance *= factor
        ga += residual
        gb += residual * score
        haa += variance
        hab += variance * score
        hbb += variance * score * score
        slopes[i] = weight * residual
    by_line[0], by_line[1], by_line[2], by_line[3], by_line[4] = ga, gb, haa, hab, hbb


@compiled
def _lesser_probability(eta: single) -> single:
    """1 / (1 + exp|eta|), with the exponential as a short series squared four times. That vectorises."""
    one = single(1)
    x = min(abs(eta), single(30)) * single(1 / 16)
    x = one + x * (one + x * (single(1 / 2) + x * (single(1 / 6) + x * single(1 / 24))))
    x *= x
    x *= x
    x *= x
    return one / (one + x * x)


@inlined
def _find_cells(scores: np.ndarray, density: single, offset: single, cells: np.ndarray) -> None:
    """Each row's cell in a grid with `density` cells to the unit."""
    limit = single(2e9)  # fits an int32
    for i in range(len(scores)):
        cell = np.int32(np.floor(max(min(scores[i] * density + offset, limit), -limit)))
        cells[i] = np.uint32(cell) & np.uint32(GRID_CELLS - 1)


@inlined
def _add_pair_slopes(
    cells: np.ndarray, non_events: np.ndarray, events: np.ndarray, grid: np.ndarray, slopes: np.ndarray, out: np.ndarray
) -> None:
    """Add the bandwidth times the smoothed pair count's derivative, without a sort and without visiting pairs.

    An event gains by the non-events in its cell, and they lose by it. The chance that two rows share a cell
    is the triangular kernel. `grid` is scratch space, all zero on entry and on exit.
    """
    for i in range(len(cells)):
        grid[cells[i], 0] += non_events[i]
        grid[cells[i], 1] += events[i]
    for i in range(len(cells)):
        out[i] = events[i] * grid[cells[i], 0] - non_events[i] * grid[cells[i], 1] + slopes[i]
    for i in range(len(cells)):
        grid[cells[i], 0] = grid[cells[i], 1] = 0


@compiled
def _threshold(scores: np.ndarray, non_events: np.ndarray, above: float, scratch: np.ndarray) -> single:
    """The highest non-event's score that, with those above it, weighs more than `above`. By quickselect."""
    values, weights = scratch[0], scratch[1]
    size = 0
    for i in range(len(scores)):
        values[size], weights[size] = scores[i], non_events[i]
        size += non_events[i] > 0
    pivot = single(0)
    while size:
        pivot = values[size // 2]
        higher = tied = single(0)
        for i in range(size):
            higher += weights[i] if values[i] > pivot else single(0)
            tied += weights[i] if values[i] == pivot else single(0)
        if higher <= above < higher + tied:
            break
        side = single(1 if higher > above else -1)
        above -= 0.0 if higher > above else float(higher + tied)
        kept = 0
        for i in range(size):
            value = values[i]
            values[kept], weights[kept] = value, weights[i]
            kept += side * value > side * pivot
        size = kept
    return pivot


@compiled
def _nearness(scores: np.ndarray, threshold: single, density: single, counts: np.ndarray) -> tuple[single, single]:
    """Replace each score by the kernel's height at its distance from the threshold. Returns each class's total."""
    non_events = events = single(0)
    for i in range(len(scores)):
        scores[i] = max(single(1) - abs(scores[i] - threshold) * density, single(0))
        non_events += counts[0, i] * scores[i]
        events += counts[1, i] * scores[i]
    return non_events, events


@compiled
def _add_threshold_slopes(nearness: np.ndarray, counts: np.ndarray, exchange: single, slopes: np.ndarray) -> None:
    """In place. An event that crosses the threshold gains 1, and a non-event loses `exchange`."""
    for i in range(len(nearness)):
        nearness[i] = nearness[i] * (counts[1, i] - exchange * counts[0, i]) + slopes[i]


@compiled
def replace_class_scores_by_slopes(
    scores: np.ndarray,
    counts: np.ndarray,
    by_brier: bool,
    lines: np.ndarray,
    fit_weights: np.ndarray,
    bandwidths: np.ndarray,
    offsets: np.ndarray,
    grid: np.ndarray,
    by_line: np.ndarray,
) -> None:
    """For walkers × modelled classes × rows. Hand and Till's AUC is a sum of AUCs, each of a class's log odds."""
    classes, rows = counts.shape
    shares = (counts / counts.sum(axis=1).reshape(-1, 1)).astype(single)
    others = shares.sum(axis=0) - shares
    weights = counts.sum(axis=0)
    p = np.empty((classes, rows), single)
    pulls = np.empty((classes, rows), single)
    odds = np.empty(rows, single)
    zeros = np.zeros(rows, single)
    cells = np.empty(rows, np.uint32)
    for m in range(len(scores)):
        b = single(lines[m, 1])
        _softmax(scores[m], b, p)
        for k in range(classes):
            for i in range(rows):
                odds[i] = np.log(p[k, i] / (single(1.000001) - p[k, i]))
            _find_cells(odds, single(1 / (b * bandwidths[m])), single(offsets[m]), cells)
            _add_pair_slopes(cells, others[k], shares[k], grid, zeros, pulls[k])
        _chain_through_softmax(scores[m], p, pulls, counts, weights, single(fit_weights[m]), by_brier, by_line[m])


@compiled
def _softmax(scores: np.ndarray, b: single, p: np.ndarray) -> None:
    top = np.zeros(p.shape[1], single)
    for k in range(len(scores)):
        for i in range(len(top)):
            top[i] = max(top[i], b * scores[k, i])
    total = np.zeros(p.shape[1], single)
    for k in range(len(p)):
        for i in range(len(top)):
            lesser = _lesser_probability(top[i] - (b * scores[k - 1, i] if k else single(0)))
            p[k, i] = lesser / (single(1) - lesser)
            total[i] += p[k, i]
    for k in range(len(p)):
        for i in range(len(top)):
            p[k, i] /= total[i]


@compiled
def _chain_through_softmax(
    scores: np.ndarray,
    p: np.ndarray,
    pulls: np.ndarray,
    counts: np.ndarray,
    weights: np.ndarray,
    weight: single,
    by_brier: bool,
    by_line: np.ndarray,
) -> None:
    """From `pulls` on each class's log odds to the slopes by the scores, in place; and the fit's derivatives by b."""
    rows = len(weights)
    pulled, fitted, mean = np.zeros((3, rows), single)
    for k in range(len(p)):
        for i in range(rows):
            pulls[k, i] /= single(1.000001) - p[k, i]  # now by the class's log-probability
            pulled[i] += pulls[k, i]
            fitted[i] += (counts[k, i] - weights[i] * p[k, i]) * p[k, i]
            mean[i] += p[k, i] * (scores[k - 1, i] if k else single(0))
    gb = hbb = single(0)
    for k in range(len(p)):
        for i in range(rows):
            score = scores[k - 1, i] if k else single(0)
            residual = counts[k, i] - weights[i] * p[k, i]
            residual = p[k, i] * (residual - fitted[i]) if by_brier else residual
            gb += residual * score
            hbb += weights[i] * p[k, i] * (score - mean[i]) ** 2 * (p[k, i] if by_brier else single(1))
            pulls[k, i] += weight * residual - p[k, i] * pulled[i]
    scores[:] = pulls[1:]
    by_line[0], by_line[1], by_line[2], by_line[3], by_line[4] = 0, gb, 0, 0, hbb
