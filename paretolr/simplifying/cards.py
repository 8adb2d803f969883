"""Cards of conditions with whole points.

They are fitted to the mended model's risks, and not to the outcomes, among whose accidents a cut finds much to fit.
"""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import expit

from paretolr.data.design.design import Term, distinct_terms
from paretolr.data.observations import Observations
from paretolr.mending.mend import Mend
from paretolr.models.fitting.maximum import maximize_or_penalize
from paretolr.objectives.sample import Sample
from paretolr.simplifying.candidates import Candidate, Candidates, Request
from paretolr.simplifying.card_search import CardSearch
from paretolr.simplifying.columns import subset_fits_of
from paretolr.simplifying.conditions import Condition, Conditions, checking_factor
from paretolr.simplifying.rounding import fitted_points, roundings

_CHOICES = 3  # of conditions at each size, and
_ROUNDINGS = 2  # of each, since cards of one size trade logL against AUC
_MOST_TO_MEND = 60  # columns. Of more, only
_SCREENED = 30  # so many are mended, or as many as the card may have


def card_candidates(observations: Observations, request: Request, on_fit: Callable[[], object]) -> Candidates:
    mended = observations
    if observations.schema.design.mending is None:
        mended = Mend(curves=True)(_screened(observations, request, on_fit))
    fit = maximize_or_penalize(mended, 0)
    coef = fit.sample.to_user(fit.theta)
    conditions = Conditions(mended, coef)
    if not conditions.all:
        return Candidates(observations, [])
    log_odds = mended.X @ coef
    expected_counts = mended.weights * expit(np.array([-log_odds, log_odds]))

    cards = []
    search = CardSearch(conditions, expected_counts, request.keep, mended.directions, on_fit)
    for choices in search.by_size(request.max_size):
        for choice in choices[:_CHOICES]:
            for points in roundings(choice.end, _ROUNDINGS):
                cards.append((choice.conditions, *fitted_points(choice.end, points)))

    used = sorted({place for places, _, _ in cards for place in places})
    term_of = {place: term for term, place in enumerate(used, len(observations.terms))}
    models = []
    for places, card_coef, merit in cards:
        terms = np.array([0, *(term_of[place] for place in places)])
        models.append(Candidate(len(places), terms, card_coef[None], merit))
    return Candidates(_with_conditions(observations, [conditions.all[place] for place in used]), models)


def _screened(observations: Observations, request: Request, on_fit: Callable[[], object]) -> Observations:
    """With few enough columns to mend. Of many, they are chosen one by one, under a ridge that allows separation."""
    design = observations.schema.design
    names = design.used_columns
    size = max(_SCREENED, request.max_size)
    if len(names) <= max(_MOST_TO_MEND, size):
        return observations
    fits = subset_fits_of(observations, Sample.of(observations, l2=1.0), on_fit)
    fit = fits.fit(frozenset(names.index(name) for name in request.keep if name in names))
    while len(fit.subset) < size:
        fit = fits.fit(fit.subset.union(fits.most_promising(fit, 1)), fit)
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
