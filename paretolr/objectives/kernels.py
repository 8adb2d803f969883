"""Compiled inner loops over rows. Scores come as a matrix with one row for each model."""

import math

import numpy as np

from paretolr._runtime import compiled

_TAYLOR = tuple(1 / math.factorial(k) for k in range(12, -1, -1))
_ROUNDER = 1.5 * 2.0**52  # adding it leaves a float's nearest integer in the low bits
_CHUNK = 1000  # a product of this many factors in [1, 2] cannot overflow


@compiled
def exp_minus_abs(x: float) -> float:
    """exp(−|x|) to within rounding, written so that loops over it vectorise, as libm's does not."""
    x = max(-abs(x), -700.0)
    power = np.floor(x * 1.4426950408889634 + 0.5)
    r = x - power * 0.6931471805599453
    c = _TAYLOR
    series = ((((c[0] * r + c[1]) * r + c[2]) * r + c[3]) * r + c[4]) * r + c[5]
    series = ((((((series * r + c[6]) * r + c[7]) * r + c[8]) * r + c[9]) * r + c[10]) * r + c[11]) * r + c[12]
    return series * np.int64((np.float64(power + _ROUNDER).view(np.int64) + 1023) << 52).view(np.float64)


@compiled
def logl_and_keys(scores: np.ndarray, repeats: np.ndarray, y: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """logL of unit-weight cases: the rows, then the rows in `repeats` again.

    Fills `keys` with integers that sort as the scores do and carry the class in their last bit.
    """
    logl = np.empty(len(scores))
    rows = scores.shape[1]
    eta = np.empty(len(y))
    for m in range(len(scores)):
        for i in range(rows):
            eta[i] = scores[m, i]
        for i in range(len(repeats)):
            eta[rows + i] = eta[repeats[i]]
        loss = 0.0
        for start in range(0, len(y), _CHUNK):
            part = eta[start : start + _CHUNK]
            event = y[start : start + _CHUNK]
            key = keys[m, start : start + _CHUNK]
            product = 1.0
            wrong = 0.0  # one logarithm serves a whole chunk
            for i in range(len(part)):
                product *= 1.0 + exp_minus_abs(part[i])
                wrong += max(-part[i] if event[i] else part[i], 0.0)
                size = np.float64(abs(part[i])).view(np.int64) & -2
                key[i] = (-size if part[i] < 0 else size) | event[i]
            loss += wrong + math.log(product)
        logl[m] = -loss
    return logl


@compiled
def concordant_pairs(keys: np.ndarray) -> np.ndarray:
    """Event–non-event pairs in the right order, a tie counting half, from sorted keys."""
    pairs = np.empty(len(keys))
    for m in range(len(keys)):
        key = keys[m]
        rank_sum = 0
        events = key[0] & 1
        ties = 0
        for i in range(1, len(key)):
            rank_sum += i * (key[i] & 1)
            events += key[i] & 1
            ties += (key[i] ^ key[i - 1]) == 1
        tied = 0
        i = 0
        while ties:  # a run of non-events directly below events of the same score
            i += 1
            if key[i] ^ key[i - 1] == 1:
                low, high = i - 1, i
                while low > 0 and key[low - 1] == key[low]:
                    low -= 1
                while high + 1 < len(key) and key[high + 1] == key[high]:
                    high += 1
                tied += (i - low) * (high + 1 - i)
                ties -= 1
        pairs[m] = rank_sum - events * (events - 1) // 2 - 0.5 * tied
    return pairs


@compiled
def weighted_concordant_pairs(
    scores: np.ndarray, order: np.ndarray, non_events: np.ndarray, events: np.ndarray, tolerance: float
) -> np.ndarray:
    """As `concordant_pairs`, for any weights. Neighbours within `tolerance` are tied."""
    pairs = np.zeros(len(scores))
    for m in range(len(scores)):
        total = below = tied_events = tied_non_events = 0.0
        last = -np.inf
        for i in order[m]:
            if scores[m, i] - last > tolerance:
                total += tied_events * (below + 0.5 * tied_non_events)
                below += tied_non_events
                tied_events = tied_non_events = 0.0
            tied_events += events[i]
            tied_non_events += non_events[i]
            last = scores[m, i]
        pairs[m] = total + tied_events * (below + 0.5 * tied_non_events)
    return pairs


@compiled
def roc_start(
    scores: np.ndarray, order: np.ndarray, non_events: np.ndarray, events: np.ndarray, most: float
) -> np.ndarray:
    """Down each ranking until `most` non-events are passed: the area under the counts, and the events reached."""
    result = np.zeros((2, len(scores)))
    for m in range(len(scores)):
        false = true = tied_false = tied_true = 0.0
        for place in range(scores.shape[1] - 1, -1, -1):
            i = order[m, place]
            tied_false += non_events[i]
            tied_true += events[i]
            if place and scores[m, order[m, place - 1]] == scores[m, i]:
                continue
            inside = min(tied_false, most - false)
            if inside > 0:
                result[0, m] += inside * (true + 0.5 * tied_true * inside / tied_false)
            false += tied_false
            if false > most:
                break
            true += tied_true
            tied_false = tied_true = 0.0
        result[1, m] = true
    return result
