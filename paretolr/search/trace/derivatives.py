"""The compiled derivatives of each objective by each row's projection, in single precision.

A ranking objective's is its smoothed count's derivative times the bandwidth. A pair, or a row at a threshold, counts
by the integral of a triangular kernel, so that its share rises smoothly from 0 to 1 within one bandwidth of a tie.

These loops take most of trace's time. They write into arrays that they are given, and choose by conditional
expressions, which vectorise where an `if` may not. The order of their arithmetic fixes the front that a seed gives.
"""

import numpy as np

from paretolr._runtime import compiled, inlined
from paretolr.objectives.catalogue import Derivative
from paretolr.search.trace.whitening import single

# The columns of `by_line`: the fit's gradient and information by the line's intercept a and scale b.
N_LINE_DERIVATIVES = 5
GRAD_A, GRAD_B, INFO_AA, INFO_AB, INFO_BB = range(N_LINE_DERIVATIVES)

_GRID_CELLS = 1 << 18  # cell numbers wrap around, and with this many, distant rows seldom meet
_JUST_ABOVE_ONE = 1.000001  # in 1 − p, so that it cannot be zero in single precision
_PARTIAL_AUC = int(Derivative.PARTIAL_AUC)
_SENSITIVITY = int(Derivative.SENSITIVITY)


def empty_grid() -> np.ndarray:
    """Scratch space for the weights of non-events and events in each cell. The loops leave it empty again."""
    return np.zeros((_GRID_CELLS, 2), single)


@compiled
def auc_derivatives(
    by_row: np.ndarray,
    counts: np.ndarray,
    by_brier: bool,
    lines: np.ndarray,
    fit_weights: np.ndarray,
    bandwidths: np.ndarray,
    offsets: np.ndarray,
    grid: np.ndarray,
    by_line: np.ndarray,
) -> None:
    """Replace the projections in `by_row`, walkers × rows, by the derivatives by them; and fill `by_line`."""
    n_rows = by_row.shape[1]
    non_events = counts[0]
    events = counts[1]
    fit_terms = np.empty(n_rows, single)
    cells = np.empty(n_rows, np.uint32)
    for m in range(len(by_row)):  # one walker at a time, so that its rows stay in the cache
        projections = by_row[m]
        a = single(lines[m, 0])
        b = single(lines[m, 1])
        _fit_derivatives(projections, non_events, events, a, b, single(fit_weights[m]), by_brier, fit_terms, by_line[m])
        _find_cells(projections, single(1 / bandwidths[m]), single(offsets[m]), cells)
        _pair_derivatives(cells, non_events, events, grid, fit_terms, projections)


@compiled
def cutoff_derivatives(
    by_row: np.ndarray,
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
    """As `auc_derivatives`, for the objectives with a threshold. A search for AUC need not compile these.

    `setting` is the weight of the non-events above the threshold, or for net benefit the threshold's log odds.
    """
    n_rows = by_row.shape[1]
    non_events = counts[0]
    events = counts[1]
    fit_terms = np.empty(n_rows, single)
    cells = np.empty(n_rows, np.uint32)
    scratch = np.empty((2, n_rows), single)
    for m in range(len(by_row)):
        projections = by_row[m]
        a = single(lines[m, 0])
        b = single(lines[m, 1])
        per_bandwidth = single(1 / bandwidths[m])
        _fit_derivatives(projections, non_events, events, a, b, single(fit_weights[m]), by_brier, fit_terms, by_line[m])

        if ranking == _PARTIAL_AUC:
            # As AUC, with only the non-events above the threshold, or up to a bandwidth below it.
            lowest = _threshold(projections, counts[0], setting, scratch) - single(offsets[m] * bandwidths[m])
            for i in range(n_rows):
                scratch[0, i] = counts[0, i] if projections[i] >= lowest else single(0)
            _find_cells(projections, per_bandwidth, single(offsets[m]), cells)
            _pair_derivatives(cells, scratch[0], counts[1], grid, fit_terms, projections)
        elif ranking == _SENSITIVITY:
            # The threshold moves with the non-events near it, so together they lose what the events near it gain.
            threshold = _threshold(projections, counts[0], setting, scratch)
            near_non_events, near_events = _replace_by_nearness(projections, threshold, per_bandwidth, counts)
            non_event_cost = near_events / max(near_non_events, single(1e-30))
            _threshold_derivatives(projections, counts, non_event_cost, fit_terms)
        else:
            # Net benefit's threshold is fixed in eta, and a false positive costs the threshold's odds.
            threshold = (single(setting) - a) / b
            _replace_by_nearness(projections, threshold, per_bandwidth, counts)
            _threshold_derivatives(projections, counts, single(np.exp(setting)), fit_terms)


@inlined
def _fit_derivatives(
    projections: np.ndarray,
    non_events: np.ndarray,
    events: np.ndarray,
    a: single,
    b: single,
    fit_weight: single,
    by_brier: bool,
    fit_terms: np.ndarray,
    by_line: np.ndarray,
) -> None:
    """Fill `fit_terms` with `fit_weight` times the fit's derivative by each row's eta, and fill `by_line`.

    The fit is logL, or minus half the squared error.
    """
    grad_a = grad_b = info_aa = info_ab = info_bb = single(0)
    for i in range(len(projections)):
        projection = projections[i]
        eta = a + b * projection
        lesser = _lesser_probability(eta)
        row_weight = non_events[i] + events[i]
        residual = events[i] - row_weight * (single(1) - lesser if eta > 0 else lesser)
        variance = row_weight * lesser * (single(1) - lesser)
        # For the squared error, the chain rule and Gauss–Newton each add a factor p(1 − p).
        factor = lesser * (single(1) - lesser) if by_brier else single(1)
        residual *= factor
        variance *= factor
        grad_a += residual
        grad_b += residual * projection
        info_aa += variance
        info_ab += variance * projection
        info_bb += variance * projection * projection
        fit_terms[i] = fit_weight * residual
    by_line[GRAD_A] = grad_a
    by_line[GRAD_B] = grad_b
    by_line[INFO_AA] = info_aa
    by_line[INFO_AB] = info_ab
    by_line[INFO_BB] = info_bb


@inlined
def _lesser_probability(eta: single) -> single:
    """The smaller of p and 1 − p, which is 1 / (1 + exp|eta|).

    exp(x) is exp(x / 16) squared four times, and a short Taylor series gives that. Unlike np.exp, this vectorises.
    """
    one = single(1)
    x = min(abs(eta), single(30)) * single(1 / 16)
    x = one + x * (one + x * (single(1 / 2) + x * (single(1 / 6) + x * single(1 / 24))))
    x *= x
    x *= x
    x *= x
    return one / (one + x * x)


@inlined
def _find_cells(positions: np.ndarray, per_bandwidth: single, offset: single, cells: np.ndarray) -> None:
    """Each row's cell in a grid whose cells are one bandwidth wide, and shifted by `offset` of that."""
    limit = single(2e9)  # fits an int32
    for i in range(len(positions)):
        cell = np.int32(np.floor(max(min(positions[i] * per_bandwidth + offset, limit), -limit)))
        cells[i] = np.uint32(cell) & np.uint32(_GRID_CELLS - 1)  # modulo the grid's size, a power of two


@inlined
def _pair_derivatives(
    cells: np.ndarray,
    non_events: np.ndarray,
    events: np.ndarray,
    grid: np.ndarray,
    fit_terms: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill `out` with the smoothed pair count's derivatives plus `fit_terms`, without a sort or a visit to each pair.

    An event gains by the non-events in its cell, and they lose by it. Over random offsets, the chance that two rows
    share a cell is the triangular kernel. `grid` is all zero on entry and on exit.
    """
    for i in range(len(cells)):
        grid[cells[i], 0] += non_events[i]
        grid[cells[i], 1] += events[i]
    for i in range(len(cells)):
        out[i] = events[i] * grid[cells[i], 0] - non_events[i] * grid[cells[i], 1] + fit_terms[i]
    for i in range(len(cells)):
        grid[cells[i], 0] = grid[cells[i], 1] = 0


@inlined
def _threshold(projections: np.ndarray, non_events: np.ndarray, weight_above: float, scratch: np.ndarray) -> single:
    """The highest non-event's projection that, with those above it, weighs more than `weight_above`. By quickselect.

    To filter without a branch, each row is written to the next free place, which advances only if the row is to stay.
    """
    values = scratch[0]
    weights = scratch[1]
    size = 0
    for i in range(len(projections)):
        values[size], weights[size] = projections[i], non_events[i]
        size += non_events[i] > 0
    pivot = single(0)
    while size:
        pivot = values[size // 2]
        higher = tied = single(0)
        for i in range(size):
            higher += weights[i] if values[i] > pivot else single(0)
            tied += weights[i] if values[i] == pivot else single(0)
        if higher <= weight_above < higher + tied:
            break
        # Go on with the rows on one side of the pivot. If that is the lower, the others' weight is accounted for.
        side = single(1 if higher > weight_above else -1)
        weight_above -= 0.0 if higher > weight_above else float(higher + tied)
        n_kept = 0
        for i in range(size):
            value = values[i]
            values[n_kept], weights[n_kept] = value, weights[i]
            n_kept += side * value > side * pivot
        size = n_kept
    return pivot


@inlined
def _replace_by_nearness(
    projections: np.ndarray, threshold: single, per_bandwidth: single, counts: np.ndarray
) -> tuple[single, single]:
    """Replace each projection by the kernel's height at its distance from the threshold. Returns each class's total."""
    non_events = events = single(0)
    for i in range(len(projections)):
        projections[i] = max(single(1) - abs(projections[i] - threshold) * per_bandwidth, single(0))
        non_events += counts[0, i] * projections[i]
        events += counts[1, i] * projections[i]
    return non_events, events


@inlined
def _threshold_derivatives(
    nearness: np.ndarray, counts: np.ndarray, non_event_cost: single, fit_terms: np.ndarray
) -> None:
    """In place, plus `fit_terms`. An event that crosses the threshold gains 1, and a non-event loses its cost."""
    for i in range(len(nearness)):
        nearness[i] = nearness[i] * (counts[1, i] - non_event_cost * counts[0, i]) + fit_terms[i]


@compiled
def multinomial_derivatives(
    by_row: np.ndarray,
    counts: np.ndarray,
    by_brier: bool,
    lines: np.ndarray,
    fit_weights: np.ndarray,
    bandwidths: np.ndarray,
    offsets: np.ndarray,
    grid: np.ndarray,
    by_line: np.ndarray,
) -> None:
    """As `auc_derivatives`, for walkers × modelled classes × rows.

    Hand and Till's AUC is a sum of AUCs: each class against the others, by that class's log odds.
    """
    n_classes, n_rows = counts.shape
    # Each class weighs 1 in all, since every pair of classes counts alike.
    shares = (counts / counts.sum(axis=1).reshape(-1, 1)).astype(single)
    other_shares = shares.sum(axis=0) - shares
    weights = counts.sum(axis=0)
    p = np.empty((n_classes, n_rows), single)
    by_class = np.empty((n_classes, n_rows), single)
    log_odds = np.empty(n_rows, single)
    zeros = np.zeros(n_rows, single)
    cells = np.empty(n_rows, np.uint32)
    for m in range(len(by_row)):
        b = single(lines[m, 1])
        _softmax(by_row[m], b, p)
        for k in range(n_classes):
            for i in range(n_rows):
                log_odds[i] = np.log(p[k, i] / (single(_JUST_ABOVE_ONE) - p[k, i]))
            _find_cells(log_odds, single(1 / (b * bandwidths[m])), single(offsets[m]), cells)
            _pair_derivatives(cells, other_shares[k], shares[k], grid, zeros, by_class[k])
        _chain_through_softmax(by_row[m], p, by_class, counts, weights, single(fit_weights[m]), by_brier, by_line[m])


@compiled
def _softmax(projections: np.ndarray, b: single, p: np.ndarray) -> None:
    """Fill `p`, classes × rows. Class k has eta = b·projections[k − 1], and the reference class has 0."""
    largest_eta = np.zeros(p.shape[1], single)
    for k in range(len(projections)):
        for i in range(len(largest_eta)):
            largest_eta[i] = max(largest_eta[i], b * projections[k, i])
    total = np.zeros(p.shape[1], single)
    for k in range(len(p)):
        for i in range(len(largest_eta)):
            # The odds of the lesser probability are exp(eta − largest eta).
            lesser = _lesser_probability(largest_eta[i] - (b * projections[k - 1, i] if k else single(0)))
            p[k, i] = lesser / (single(1) - lesser)
            total[i] += p[k, i]
    for k in range(len(p)):
        for i in range(len(largest_eta)):
            p[k, i] /= total[i]


@compiled
def _chain_through_softmax(
    projections: np.ndarray,
    p: np.ndarray,
    by_class: np.ndarray,
    counts: np.ndarray,
    weights: np.ndarray,
    fit_weight: single,
    by_brier: bool,
    by_line: np.ndarray,
) -> None:
    """Replace the projections by the derivatives by them, and fill `by_line`, in which only b is free.

    On entry `by_class` holds the ranking objective's derivatives by each class's log odds.
    """
    n_rows = len(weights)
    # Sums over each row's classes. The two means are weighted by p.
    class_sum, mean_residual, mean_projection = np.zeros((3, n_rows), single)
    for k in range(len(p)):
        for i in range(n_rows):
            by_class[k, i] /= single(_JUST_ABOVE_ONE) - p[k, i]  # now by the class's log-probability
            class_sum[i] += by_class[k, i]
            mean_residual[i] += (counts[k, i] - weights[i] * p[k, i]) * p[k, i]
            mean_projection[i] += p[k, i] * (projections[k - 1, i] if k else single(0))
    grad_b = info_bb = single(0)
    for k in range(len(p)):
        for i in range(n_rows):
            projection = projections[k - 1, i] if k else single(0)
            # The fit's derivative by this class's eta.
            residual = counts[k, i] - weights[i] * p[k, i]
            residual = p[k, i] * (residual - mean_residual[i]) if by_brier else residual
            grad_b += residual * projection
            info_bb += (
                weights[i] * p[k, i] * (projection - mean_projection[i]) ** 2 * (p[k, i] if by_brier else single(1))
            )
            # The derivative of log p[j] by eta[k] is 1 − p[k] if j is k, and −p[k] otherwise.
            by_class[k, i] += fit_weight * residual - p[k, i] * class_sum[i]
    projections[:] = by_class[1:]
    by_line[GRAD_A] = by_line[INFO_AA] = by_line[INFO_AB] = 0
    by_line[GRAD_B] = grad_b
    by_line[INFO_BB] = info_bb
