"""Compiled inner loops over rows. `eta` holds linear predictors, with one row for each model."""

import math

import numpy as np

from paretolr._runtime import compiled

_TAYLOR = tuple(1 / math.factorial(k) for k in range(12, -1, -1))  # of exp, from the highest power down
_LN_2 = 0.6931471805599453
_LOG2_E = 1.4426950408889634
_LOWEST_EXPONENT = -700.0  # exp of this is still a normal float, and vanishes beside 1
_ROUNDER = 1.5 * 2.0**52  # adding it leaves a float's nearest integer in the low bits
_EXPONENT_BIAS = 1023  # a float64 stores its exponent plus this ...
_FRACTION_BITS = 52  # ... above so many bits of fraction
_CHUNK = 1000  # a product of this many factors in [1, 2] cannot overflow


@compiled
def exp_minus_abs(x: float) -> float:
    """exp(−|x|) to within rounding, written so that loops over it vectorise, as libm's does not."""
    x = max(-abs(x), _LOWEST_EXPONENT)
    # exp(x) = 2^power · exp(r), where |r| ≤ ln(2) / 2 is small enough for a short Taylor series, by Horner's rule.
    power = np.floor(x * _LOG2_E + 0.5)
    r = x - power * _LN_2
    c = _TAYLOR
    series = ((((c[0] * r + c[1]) * r + c[2]) * r + c[3]) * r + c[4]) * r + c[5]
    series = ((((((series * r + c[6]) * r + c[7]) * r + c[8]) * r + c[9]) * r + c[10]) * r + c[11]) * r + c[12]
    # 2^power is made by writing the power straight into the exponent bits of a float.
    exponent = np.float64(power + _ROUNDER).view(np.int64) + _EXPONENT_BIAS
    return series * np.int64(exponent << _FRACTION_BITS).view(np.float64)


@compiled
def logl_and_keys(eta: np.ndarray, repeats: np.ndarray, y: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Each model's logL on cases of weight 1: the rows, then the rows in `repeats` again.

    Fills `keys` with integers that sort as eta does and carry the class in their last bit.
    """
    logl = np.empty(len(eta))
    n_rows = eta.shape[1]
    case_eta = np.empty(len(y))
    for model in range(len(eta)):
        for i in range(n_rows):
            case_eta[i] = eta[model, i]
        for i in range(len(repeats)):
            case_eta[n_rows + i] = case_eta[repeats[i]]
        # A case loses log(1 + exp(−|eta|)), and |eta| as well if eta is on the wrong side of zero.
        # The logarithms' arguments are multiplied up, so that one logarithm serves a whole chunk.
        loss = 0.0
        for start in range(0, len(y), _CHUNK):
            chunk = case_eta[start : start + _CHUNK]
            is_event = y[start : start + _CHUNK]
            key = keys[model, start : start + _CHUNK]
            product = 1.0
            wrong_side = 0.0
            for i in range(len(chunk)):
                product *= 1.0 + exp_minus_abs(chunk[i])
                wrong_side += max(-chunk[i] if is_event[i] else chunk[i], 0.0)
                # Read as an integer, a positive float's bits rise with it. `& -2` frees the last bit for the class.
                magnitude = np.float64(abs(chunk[i])).view(np.int64) & -2
                key[i] = (-magnitude if chunk[i] < 0 else magnitude) | is_event[i]
            loss += wrong_side + math.log(product)
        logl[model] = -loss
    return logl


@compiled
def concordant_pairs(keys: np.ndarray) -> np.ndarray:
    """Event–non-event pairs in the right order, a tie counting half, from the sorted keys of `logl_and_keys`."""
    pairs = np.empty(len(keys))
    for model in range(len(keys)):
        key = keys[model]
        rank_sum = 0  # of the events, with ranks from 0
        n_events = key[0] & 1
        mixed_ties = 0  # places where neighbours differ in their class alone
        for i in range(1, len(key)):
            rank_sum += i * (key[i] & 1)
            n_events += key[i] & 1
            mixed_ties += (key[i] ^ key[i - 1]) == 1
        # Within a tie the non-events sort first, so the ranks count each tied pair as wholly right.
        # Ties are rare, so their pairs are counted in a second pass, which leaves the first free to vectorise.
        tied_pairs = 0
        i = 0
        while mixed_ties:
            i += 1
            if key[i] ^ key[i - 1] == 1:
                low, high = i - 1, i
                while low > 0 and key[low - 1] == key[low]:
                    low -= 1
                while high + 1 < len(key) and key[high + 1] == key[high]:
                    high += 1
                tied_pairs += (i - low) * (high + 1 - i)
                mixed_ties -= 1
        # Mann and Whitney's U: an event's rank counts all cases below it, so the pairs of two events are taken off.
        pairs[model] = rank_sum - n_events * (n_events - 1) // 2 - 0.5 * tied_pairs
    return pairs


@compiled
def weighted_concordant_pairs(
    eta: np.ndarray, order: np.ndarray, non_events: np.ndarray, events: np.ndarray, tolerance: float
) -> np.ndarray:
    """As `concordant_pairs`, for any weights. `order` sorts each row of eta. Neighbours within `tolerance` are tied."""
    pairs = np.empty(len(eta))
    for model in range(len(eta)):
        total = non_events_below = tied_events = tied_non_events = 0.0
        previous = -np.inf
        for i in order[model]:
            if eta[model, i] - previous > tolerance:
                # A run of ties has ended. Its events beat every non-event below it, and half of those within it.
                total += tied_events * (non_events_below + 0.5 * tied_non_events)
                non_events_below += tied_non_events
                tied_events = tied_non_events = 0.0
            tied_events += events[i]
            tied_non_events += non_events[i]
            previous = eta[model, i]
        pairs[model] = total + tied_events * (non_events_below + 0.5 * tied_non_events)
    return pairs


@compiled
def roc_start(
    eta: np.ndarray, order: np.ndarray, non_events: np.ndarray, events: np.ndarray, max_false_positives: float
) -> np.ndarray:
    """Follow each model's ROC curve, in counts rather than rates, up to so many false positives.

    Gives 2 × models: the area under the curve, and the true positives at the last cutoff within the limit.
    """
    result = np.zeros((2, len(eta)))
    for model in range(len(eta)):
        false_positives = true_positives = tied_non_events = tied_events = 0.0
        for place in range(eta.shape[1] - 1, -1, -1):
            i = order[model, place]
            tied_non_events += non_events[i]
            tied_events += events[i]
            if place and eta[model, order[model, place - 1]] == eta[model, i]:
                continue  # no cutoff can part tied rows
            # A run of ties is a straight piece of the curve. Add the trapezium under as much as is within the limit.
            width = min(tied_non_events, max_false_positives - false_positives)
            if width > 0:
                result[0, model] += width * (true_positives + 0.5 * tied_events * width / tied_non_events)
            false_positives += tied_non_events
            if false_positives > max_false_positives:
                break
            true_positives += tied_events
            tied_non_events = tied_events = 0.0
        result[1, model] = true_positives
    return result


@compiled
def group_sums(
    values: np.ndarray, places: np.ndarray, groups: np.ndarray, weights: np.ndarray, n_groups: int
) -> np.ndarray:
    """For each row of `values` and each group, the weighted sum of the values at its cases' places."""
    sums = np.zeros((len(values), n_groups))
    for k in range(len(values)):
        for i in range(len(places)):
            sums[k, groups[i]] += weights[i] * values[k, places[i]]
    return sums
