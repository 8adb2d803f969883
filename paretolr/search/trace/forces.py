"""The compiled core of trace: the pull on every row's score, without a sort and without visiting pairs."""

import numpy as np

from paretolr._runtime import compiled

single = np.float32  # forces only steer; every model that is reported is scored in double precision
GRID_CELLS = 1 << 18


@compiled
def replace_scores_by_forces(
    scores: np.ndarray,
    counts: np.ndarray,
    bandwidths: np.ndarray,
    offsets: np.ndarray,
    lines: np.ndarray,
    logl_weights: np.ndarray,
    grid: np.ndarray,
    sums: np.ndarray,
) -> None:
    """For each walker, the derivative of (smoothed pair count + weight·logL) by each row's score.

    Rows are dropped into a grid whose cells are one bandwidth wide. An event is pulled up by the non-events
    in its cell, and they are pushed down. Over the grid's random offset this is the gradient of an AUC
    smoothed with a triangular kernel, and its noise lets walkers leave local optima.

    logL is that of a + b·score, with (a, b) in `lines`. `sums` receives its gradient and information in
    those two numbers. `grid` is scratch space, all zero on entry and on exit.
    """
    non_events, events, rows = counts[0], counts[1], scores.shape[1]
    cells, residuals = np.empty(rows, np.uint32), np.empty(rows, single)
    one, limit = single(1), single(2e9)
    for m in range(len(scores)):
        s, a, b = scores[m], single(lines[m, 0]), single(lines[m, 1])
        density, offset, weight = single(1 / bandwidths[m]), single(offsets[m]), single(logl_weights[m])
        ga = gb = haa = hab = hbb = single(0)
        for i in range(rows):
            eta = a + b * s[i]
            x = min(abs(eta), single(30)) * single(1 / 16)  # exp(|eta|) as a short series, squared four times
            x = one + x * (one + x * (single(1 / 2) + x * (single(1 / 6) + x * single(1 / 24))))
            x *= x
            x *= x
            x *= x
            unlikely = one / (one + x * x)
            cases = non_events[i] + events[i]
            residual = events[i] - cases * (one - unlikely if eta > 0 else unlikely)
            spread = cases * unlikely * (one - unlikely)
            ga += residual
            gb += residual * s[i]
            haa += spread
            hab += spread * s[i]
            hbb += spread * s[i] * s[i]
            residuals[i] = weight * residual
            cell = np.int32(np.floor(max(min(s[i] * density + offset, limit), -limit)))
            cells[i] = np.uint32(cell) & np.uint32(GRID_CELLS - 1)
        sums[0, m], sums[1, m], sums[2, m], sums[3, m], sums[4, m] = ga, gb, haa, hab, hbb
        for i in range(rows):
            grid[cells[i], 0] += non_events[i]
            grid[cells[i], 1] += events[i]
        for i in range(rows):
            s[i] = events[i] * grid[cells[i], 0] - non_events[i] * grid[cells[i], 1] + residuals[i]
        for i in range(rows):
            grid[cells[i], 0] = grid[cells[i], 1] = 0


@compiled
def advance(
    directions: np.ndarray,
    velocities: np.ndarray,
    pulls: np.ndarray,
    strides: np.ndarray,
    momentum: float,
    lines: np.ndarray,
    sums: np.ndarray,
    ridge: np.ndarray,
    floors: np.ndarray,
    intercept: bool,
) -> None:
    """Move each walker along the unit sphere, and take one Newton step on its intercept and scale."""
    for m in range(len(directions)):
        z, v, pull = directions[m], velocities[m], pulls[m]
        outward = size = length = 0.0
        for j in range(len(z)):
            outward += pull[j] * z[j]
        for j in range(len(z)):
            pull[j] -= outward * z[j]
            size += pull[j] ** 2
        for j in range(len(z)):
            v[j] = momentum * v[j] + pull[j] / (np.sqrt(size) + 1e-30)
            z[j] += strides[m] * v[j]
            length += z[j] ** 2
        for j in range(len(z)):
            z[j] /= np.sqrt(length)

        b = lines[m, 1]
        ga, haa, hab = sums[0, m] * intercept, sums[2, m] + 1e-30, sums[3, m] * intercept
        gb, hbb = sums[1, m] - ridge[m] * b, sums[4, m] + ridge[m]
        db = (gb - ga * hab / haa) / max(hbb - hab * hab / haa, 1e-6 * hbb + 1e-30)
        db = max(min(db, 0.5 * b), -0.5 * b, floors[m] - b)
        lines[m, 0] += min(max((ga - hab * db) / haa, -1.0), 1.0)
        lines[m, 1] += db
