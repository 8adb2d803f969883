"""Cleveland's lowess of the outcome on the risk, with the settings of R's `lowess(iter=0)`, and with weights."""

import numpy as np

from paretolr._runtime import compiled
from paretolr.objectives.sample import are_fractional

_SPAN = 2 / 3  # of the cases, in each window
_SPACING = 0.01  # of the risks' range, within which the curve is taken to be straight
_LEAST_SPREAD = 1e-3  # of the risks' range; a window whose risks spread less gets a mean in place of a line
_LEAST_WINDOW = 2  # cases, as a line needs

# Allowances for rounding.
_FLOOR_SLACK = 1e-7  # R's, so that a whole number of cases is not rounded down to the one before
_WINDOW_SLACK = 1e-9  # a window this nearly full is full
_RADIUS_SLACK = 1e-12  # the cases on a window's edge keep a trace of weight, for when it holds no others
_LEAST_RADIUS = 1e-300  # to divide by, where all of a window's cases are tied


def lowess(risks: np.ndarray, counts: np.ndarray, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The smoothed event rate at each risk of the grid, and the effective number of cases there. `risks` must rise."""
    weights = counts.sum(axis=0)
    radii = _window_radii(risks, weights, grid) * (1 + _RADIUS_SLACK) + _LEAST_RADIUS
    windows = np.column_stack([np.searchsorted(risks, grid - radii), np.searchsorted(risks, grid + radii, "right")])
    return _local_lines(risks, weights, counts[1].copy(), grid, radii, windows)


def smoothed_rates(risks: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The smoothed event rate at each of the rising risks."""
    # As with R's `delta`, lines are fitted only at some anchors, and the curve is interpolated between them.
    spacing = _SPACING * (risks[-1] - risks[0])
    anchors = [0]
    while anchors[-1] < len(risks) - 1:
        last_within_spacing = int(np.searchsorted(risks, risks[anchors[-1]] + spacing, "right")) - 1
        anchors.append(max(anchors[-1] + 1, last_within_spacing))
    rates, _ = lowess(risks, counts, risks[anchors])
    return np.interp(risks, risks[anchors], rates)


def _window_radii(risks: np.ndarray, weights: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """How far one must reach from each point of the grid to take in a window's worth of cases."""
    cumulative = np.cumsum(weights)
    n_cases = cumulative[-1]
    window = _SPAN * n_cases
    if not are_fractional(weights):
        window = np.floor(window + _FLOOR_SLACK)
        window = min(max(window, _LEAST_WINDOW), n_cases)

    # A window starts at each row, and ends at the row that fills it. Those that start too late never fill.
    cases_before = cumulative - weights
    last_rows = np.searchsorted(cumulative, cases_before + window - _WINDOW_SLACK * window)
    fills = last_rows < len(risks)
    lows = risks[fills]
    highs = risks[last_rows[fills]]

    # The narrowest window around a point is one of the two whose middles lie on either side of it.
    next_window = np.searchsorted(lows + highs, 2 * grid)
    candidates = np.clip([next_window - 1, next_window], 0, len(lows) - 1)
    radii = np.maximum(grid - lows[candidates], highs[candidates] - grid)
    return radii.min(axis=0)


@compiled
def _local_lines(
    risks: np.ndarray, weights: np.ndarray, events: np.ndarray, grid: np.ndarray, radii: np.ndarray, windows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """At each point of the grid, the height of a line fitted to the cases near it, and their effective number.

    `windows` has each point's first row, and the row after its last.
    """
    rates = np.empty(len(grid))
    effective_cases = np.empty(len(grid))
    for k in range(len(grid)):
        radius = radii[k]
        first, last = windows[k, 0], windows[k, 1]
        x, n, y = risks[first:last], weights[first:last], events[first:last]
        # With d a row's distance from the point and w its tricube weight, sum w · dʲ over the cases (sⱼ)
        # and over the events (tⱼ), and w² · dʲ over the cases (qⱼ).
        s0 = s1 = s2 = t0 = t1 = q0 = q1 = q2 = 0.0
        for i in range(len(x)):
            d = x[i] - grid[k]
            w = max(1 - (abs(d) / radius) ** 3, 0.0) ** 3
            s0 += w * n[i]
            s1 += w * n[i] * d
            s2 += w * n[i] * d * d
            t0 += w * y[i]
            t1 += w * y[i] * d
            q0 += w * w * n[i]
            q1 += w * w * n[i] * d
            q2 += w * w * n[i] * d * d
        # The least-squares line's height at d = 0 is a weighted sum of the outcomes,
        # in which a case counts by w · (level + tilt · d) / s0.
        mean = s1 / s0
        variance = s2 / s0 - mean**2
        tilt = -mean / variance if variance > (_LEAST_SPREAD * (risks[-1] - risks[0])) ** 2 else 0.0
        level = 1 - tilt * mean
        rates[k] = (level * t0 + tilt * t1) / s0
        # Kish's effective number of cases: one over the sum of the squares of what the cases count by.
        effective_cases[k] = s0**2 / (level**2 * q0 + 2 * level * tilt * q1 + tilt**2 * q2)
    return rates, effective_cases
