"""Cleveland's lowess of the outcome on the risk, with the settings of R's `lowess(iter=0)`, and with weights."""

import numpy as np

from paretolr._runtime import compiled
from paretolr.objectives.sample import are_fractional

_SPAN = 2 / 3  # of the cases, in each window
_SPACING = 0.01  # of the risks' range, within which the curve is taken to be straight


def lowess(risks: np.ndarray, counts: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The smoothed event rate at these risks, and the effective number of cases behind it. `risks` must rise."""
    weights = counts.sum(axis=0)
    reached = np.cumsum(weights)
    window = (
        _SPAN * reached[-1]
        if are_fractional(weights)
        else min(max(np.floor(_SPAN * reached[-1] + 1e-7), 2), reached[-1])
    )
    ends = np.searchsorted(reached, reached - weights + window - 1e-9 * window)
    lows, highs = risks[ends < len(risks)], risks[ends[ends < len(risks)]]
    # The narrowest window around a point is one of the two whose middles lie on either side of it.
    near = np.clip(np.searchsorted(lows + highs, 2 * at) + np.array([[-1], [0]]), 0, len(lows) - 1)
    radii = np.maximum(at - lows[near], highs[near] - at).min(axis=0)
    return _local_lines(risks, weights, counts[1].copy(), at, radii)


def smoothed_rates(risks: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The smoothed event rate at each of the rising risks."""
    spacing = _SPACING * (risks[-1] - risks[0])
    anchors = [0]
    while anchors[-1] < len(risks) - 1:
        anchors.append(max(anchors[-1] + 1, int(np.searchsorted(risks, risks[anchors[-1]] + spacing, "right")) - 1))
    return np.interp(risks, risks[anchors], lowess(risks, counts, risks[anchors])[0])


@compiled
def _local_lines(
    risks: np.ndarray, weights: np.ndarray, events: np.ndarray, at: np.ndarray, radii: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    rates = np.empty(len(at))
    sizes = np.empty(len(at))
    for k in range(len(at)):
        radius = radii[k] * (1 + 1e-12) + 1e-300
        first = np.searchsorted(risks, at[k] - radius)
        last = np.searchsorted(risks, at[k] + radius, "right")
        x, n, y = risks[first:last], weights[first:last], events[first:last]
        s0 = s1 = s2 = t0 = t1 = q0 = q1 = q2 = 0.0  # moments of the weights, of the events, and of squared weights
        for i in range(len(x)):
            d = x[i] - at[k]
            w = max(1 - (abs(d) / radius) ** 3, 0.0) ** 3
            s0 += w * n[i]
            s1 += w * n[i] * d
            s2 += w * n[i] * d * d
            t0 += w * y[i]
            t1 += w * y[i] * d
            q0 += w * w * n[i]
            q1 += w * w * n[i] * d
            q2 += w * w * n[i] * d * d
        mean = s1 / s0
        variance = s2 / s0 - mean**2
        tilt = -mean / variance if variance > (1e-3 * (risks[-1] - risks[0])) ** 2 else 0.0
        level = 1 - tilt * mean  # a case counts by w · (level + tilt · d) / s0
        rates[k] = (level * t0 + tilt * t1) / s0
        sizes[k] = s0**2 / (level**2 * q0 + 2 * level * tilt * q1 + tilt**2 * q2)
    return rates, sizes
