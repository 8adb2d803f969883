"""Cards of conditions with whole points.

They are fitted to the mended model's risks, and not to the outcomes, among whose accidents a cut finds much to fit.
"""

import dataclasses
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from paretolr.data.design.design import Term, distinct_terms
from paretolr.data.design.distribution import Distribution
from paretolr.data.observations import Observations
from paretolr.mending.mend import Mend
from paretolr.models.fitting.likelihood import Point, null_logl
from paretolr.models.fitting.maximum import maximize_or_penalize
from paretolr.objectives.measures import auc
from paretolr.objectives.regression import unpenalized
from paretolr.objectives.sample import Sample
from paretolr.simplifying.candidates import Candidate, Candidates, Request
from paretolr.simplifying.card_search import CardSearch, Choice, by_cell
from paretolr.simplifying.columns import best_subsets
from paretolr.simplifying.conditions import Condition, Conditions, checking_factor
from paretolr.simplifying.forecast import Additions, Forecast
from paretolr.simplifying.prices import Costs, landmark_steps
from paretolr.simplifying.rounding import fitted_points, roundings
from paretolr.simplifying.shared_gaps import with_stand_ins
from paretolr.simplifying.subset_fits import SubsetFits

_CHOICES = 6  # of conditions at each size, from each search
_ROUNDINGS = 4  # of each choice
_KEPT = 2  # of those, for their AUC
_MOST_TO_MEND = 60  # columns. Of more, only
_SCREENED = 30  # so many are mended, or as many as the card may have
_BUYS = 12  # sets of columns, at different costs, of which cards are made
_LITTLE_MERIT = 0.01  # about 0.003 of AUC
_NEARLY_FREE = 1e-12


class _Card(NamedTuple):
    conditions: tuple[int, ...]
    coef: np.ndarray
    merit: float  # Somers' D plus McFadden's R², if the mended model's risks were true


def card_candidates(observations: Observations, request: Request, on_fit: Callable[[], object]) -> Candidates:
    mended = observations
    if observations.schema.design.mending is None:
        mended = Mend(curves=True)(_screened(observations, request, on_fit))
    fit = maximize_or_penalize(mended, 0)
    coef = fit.sample.to_user(fit.theta)
    conditions = Conditions(mended, coef, dict(request.cuts))
    if not conditions.all:
        return Candidates(observations, [])
    log_odds = mended.X @ coef
    expected_counts = mended.weights * expit(np.array([-log_odds, log_odds]))
    targets = (expected_counts, _ranks_as_counts(log_odds, expected_counts))  # one aims at logL, and one at AUC

    def cards_of(columns: Collection[str]) -> list[_Card]:
        cards = []
        for target in targets:
            search = CardSearch(conditions, columns, target, request.keep, mended.directions, on_fit)
            for choices in search.by_size(request.max_size):
                cards += _rounded(choices[:_CHOICES], expected_counts)
        return cards

    if request.prices is None:
        cards = cards_of(mended.schema.design.used_columns)
    else:
        cards = [card for columns in _good_buys(mended, request, on_fit) for card in _short(cards_of(columns))]

    used = sorted({place for card in cards for place in card.conditions})
    term_of = {place: term for term, place in enumerate(used, len(observations.terms))}
    models = []
    for card in cards:
        terms = np.array([0, *(term_of[place] for place in card.conditions)])
        models.append(Candidate(len(card.conditions), terms, card.coef[None], card.merit))
    refilled = observations.with_fills(mended.schema.design.fills)
    return Candidates(_with_conditions(refilled, [conditions.all[place] for place in used]), models)


def _good_buys(mended: Observations, request: Request, on_fit: Callable[[], object]) -> list[list[str]]:
    """The columns of a few models that span the front of cost and fit."""
    _, stand_ins = with_stand_ins(mended)
    fits = SubsetFits(Sample.of(mended), mended.schema.design, on_fit, stand_ins)
    by_cost, _ = best_subsets(fits, dataclasses.replace(request, is_quick=True, max_size=len(fits.columns)))
    best = [leaders[0] for leaders in by_cost.values()]
    steps = landmark_steps(np.array(list(by_cost)), np.array([fit.value for fit in best]), _BUYS)
    return [[fits.names[column] for column in best[step].subset] for step in steps]


def _short(cards: list[_Card]) -> list[_Card]:
    """A further condition on a column costs nothing. So that it must earn its line, they end where little is gained."""
    enough = max((card.merit for card in cards), default=0) - _LITTLE_MERIT
    most = min((len(card.conditions) for card in cards if card.merit >= enough), default=0)
    return [card for card in cards if len(card.conditions) <= most]


def _ranks_as_counts(log_odds: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each row's rank, with both classes weighing the same, as a share of events.

    A fit to these cares only for the order of the risks, as AUC does, and spends no condition on a few extreme ones.
    """
    weights = (counts / counts.sum(axis=1, keepdims=True)).mean(axis=0)
    distribution = Distribution(log_odds, weights)
    ranks = distribution.mid_ranks[np.searchsorted(distribution.values, log_odds)]
    shares = 0.25 + ranks / 2  # where the logistic curve is all but straight
    return counts.sum() * weights * np.array([1 - shares, shares])


def _rounded(choices: Sequence[Choice], expected_counts: np.ndarray) -> list[_Card]:
    """The rounding that fits the search's target best, and those that rank best."""
    tried = []
    aucs = []
    for choice in choices:
        counts = by_cell(expected_counts, choice.places)
        points = roundings(choice.end, _ROUNDINGS)
        tried += [(choice, counts, own) for own in points]
        aucs += list(auc(points @ choice.end.regression.X[:, 1:].T, counts))
    by_auc = np.argsort(np.negative(aucs), kind="stable")
    cards = []
    for place in sorted({0, *by_auc[:_KEPT]}):
        choice, counts, points = tried[place]
        cells = unpenalized(choice.end.regression.X, counts)
        coef = fitted_points(cells, points)
        somers_d = 2 * aucs[place] - 1
        r_squared = 1 - Point(cells, coef).logl / null_logl(cells)
        cards.append(_Card(choice.conditions, coef, somers_d + r_squared))
    return cards


def _screened(observations: Observations, request: Request, on_fit: Callable[[], object]) -> Observations:
    """With few enough columns to mend. Of many, they are chosen one by one, under a ridge that allows separation."""
    design = observations.schema.design
    names = design.used_columns
    size = max(_SCREENED, request.max_size)
    if len(names) <= max(_MOST_TO_MEND, size):
        return observations
    fits = SubsetFits(Sample.of(observations, l2=1.0), design, on_fit)
    additions = Additions(fits)
    costs = Costs(request.prices, names)
    fit = fits.fit(fits.subset_of(request.keep))
    while len(fit.subset) < size:
        (gains,) = Forecast(fits, fit, [frozenset()]).gains(additions)
        if len(fit.subset) % 2:  # every other one is the best buy
            gains /= costs.extra(fit.subset) + _NEARLY_FREE
        gains[list(fit.subset)] = -np.inf
        fit = fits.fit(fit.subset | {int(gains.argmax())}, fit)
    return observations.keeping_terms({design.terms[j].name for j in fit.terms})


def _with_conditions(observations: Observations, conditions: Sequence[Condition]) -> Observations:
    """With a term for each condition after their own. Each is named by its wording."""
    design = observations.schema.design
    factors = list(design.factors)
    terms = list(design.terms)
    for condition in conditions:
        needed = [condition.factor]
        if condition.levels:  # so that a level which the card has not seen is refused
            values = observations.columns([condition.column])[condition.column]
            needed.append(checking_factor(design, condition.column, values))
        factors += [factor for factor in needed if factor not in factors]
        terms.append(Term(condition.wording, ((factors.index(condition.factor), 0),)))
    return observations.with_design(dataclasses.replace(design, factors=tuple(factors), terms=distinct_terms(terms)))
