"""Which columns a straight logistic term misrepresents beyond chance."""

import copy
import dataclasses
from collections.abc import Collection

import numpy as np
from scipy.special import chdtri, ndtri

from paretolr.data.design.distribution import rank_cosines, rank_knots
from paretolr.data.observations import Observations
from paretolr.mending.columns import Column, free_columns
from paretolr.mending.evidence import PartialFit
from paretolr.mending.findings import Choice, Finding
from paretolr.mending.pairs import Pair, PairSearch
from paretolr.mending.reshaping import price

_FALSE_BLAME = 0.05  # the chance of blaming any column when the logistic model is true
_SHARES = {"scale": 0.6, "special": 0.2, "curve": 0.2}  # of that chance; faults of scale are the hardest to see
_FALSE_PAIR = 0.02  # and of blaming any pair
_MOST_PAIRS = 3
_ANY_GAIN = 1e-3
_CURVE_DF = 4
_PART_PRICE = 1.5  # in logL, for each part of a remedy, so that a true finding carries no idle ones with it
_RIDGE = 1e-3  # a real one would itself count against a term with long tails
_WIDE_RIDGE = 1.0  # where there is no maximum without


def find_faults(
    observations: Observations, has_maximum: bool, passed_over: Collection[str] = ()
) -> list[Finding | Pair]:
    """Strongest first. Each is mended before the next is judged, since a bad column makes its neighbours look bent."""
    columns = [column for column in free_columns(observations) if column.name not in passed_over]
    chance = _FALSE_BLAME / max(len(columns), 1)
    pairs = PairSearch(observations, passed_over)
    plain = PartialFit(observations, _RIDGE if has_maximum else _WIDE_RIDGE)
    fit = copy.copy(plain)
    findings: list[Finding | Pair] = []
    while True:
        judged = [(*_best_remedy(fit, column, chance), column) for column in columns]
        blamed = [finding for finding, _, _ in judged if finding]
        worst = max(blamed, key=lambda finding: finding.logl_gain, default=None)
        pair = None
        if sum(isinstance(finding, Pair) for finding in findings) < _MOST_PAIRS:
            pair = _best_pair(fit, pairs, observations)

        if pair and (worst is None or _outweighs(pair, worst)):
            terms = pair.values(observations)
            _, alone = plain.logl_gains(None, [terms[:0], terms])
            findings.append(dataclasses.replace(pair, logl_gain=alone))
            fit.swap(None, terms)
            pairs.close(pair)
        elif worst:
            column = worst.choice.column
            _, alone = plain.logl_gains(column.term, [column.values[None], _terms(worst.choice)])
            findings.append(Finding(worst.choice, alone))
            fit.swap(column.term, _terms(worst.choice))
            judged = [entry for entry in judged if entry[0] is not worst]
        else:
            return sorted(findings, key=lambda finding: -finding.logl_gain)
        # A column far from its threshold is not tried again, which keeps wide tables quick.
        columns = [column for _, nearness, column in judged if nearness > 0.25]


def _best_pair(fit: PartialFit, pairs: PairSearch, observations: Observations) -> Pair | None:
    """The one whose product gains most, among those that gain beyond chance even beside their columns' squares.

    Where two columns correlate, their product would otherwise be blamed for what is left of a curve in either.
    """
    blamed = []
    for pair in pairs.likeliest(fit):
        threshold = chdtri(len(pair.products), _FALSE_PAIR / pairs.n_pairs) / 2
        products, squares = pair.values(observations), pair.squares(observations)
        _, gain = fit.logl_gains(None, [products[:0], products])
        if gain > threshold and fit.logl_gains(None, [squares, np.vstack([squares, products])])[1] > threshold:
            blamed.append(dataclasses.replace(pair, logl_gain=gain))
    return max(blamed, key=lambda pair: pair.logl_gain, default=None)


def _outweighs(pair: Pair, finding: Finding) -> bool:
    """Each pays for its parts."""
    return pair.logl_gain - _PART_PRICE * len(pair.products) > finding.logl_gain - _PART_PRICE * _parts(finding.choice)


def _best_remedy(fit: PartialFit, column: Column, chance: float) -> tuple[Finding | None, float]:
    """The best-priced remedy among those that gain beyond chance; and the largest gain as a share of its threshold."""
    choices = [Choice(column, shape) for shape in column.shapes]
    for shape in column.shapes:
        curve_df = min(_CURVE_DF, column.most_curve_df(shape))
        is_straight = shape.scale == "linear" and not shape.is_capped
        if curve_df and is_straight and (not shape.special or shape.special.codes):
            choices.append(Choice(column, shape, curve_df))
    logl_gains = fit.logl_gains(column.term, map(_terms, choices))
    thresholds = np.array([_threshold(choice, chance) for choice in choices])
    nearness = float((logl_gains / thresholds).max())
    if nearness <= 1:
        return None, nearness
    merits = logl_gains - [price(column, choice.shape) + _PART_PRICE * _parts(choice) for choice in choices]
    best = int(np.where(logl_gains > thresholds, merits, -np.inf).argmax())
    return Finding(choices[best], float(logl_gains[best])), nearness


def _parts(choice: Choice) -> int:
    return choice.curve_df + bool(choice.shape.special) + (choice.shape.is_capped or choice.shape.scale != "linear")


def _threshold(choice: Choice, chance: float) -> float:
    """The gain in logL that a true straight term lets this choice pass with its share of the chance."""
    shape = choice.shape
    if _parts(choice) == 1 and choice.column.are_sure_codes(shape.special):
        return _ANY_GAIN
    if not (choice.curve_df or shape.special):
        # One term in place of another adds no parameter, and the bound on its gain is one-sided.
        return float(ndtri(chance * _SHARES["special" if shape.is_capped else "scale"])) ** 2 / 2
    share = _SHARES["curve" if choice.curve_df else "special"]
    further_codes = max(len(shape.special.codes) - 1, 0) if shape.special else 0
    return float(chdtri(_parts(choice) + further_codes, chance * share)) / 2


def _terms(choice: Choice) -> np.ndarray:
    column, shape = choice.column, choice.shape
    if not choice.curve_df:
        return column.terms(shape)
    cleaned = shape.cleaned(column.values)
    cosines = rank_cosines(cleaned, *rank_knots(cleaned, column.ordinary_weights(shape)), choice.curve_df)
    return np.vstack([column.terms(shape), cosines.T])
