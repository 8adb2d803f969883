"""Models of a few of the user's columns, each with all its terms."""

import math
from collections.abc import Callable

from paretolr._errors import SeparationError, counted
from paretolr.data.observations import Observations
from paretolr.models.fitting.maximum import maximize
from paretolr.objectives.sample import Sample
from paretolr.simplifying.candidates import Candidate, Candidates, Request
from paretolr.simplifying.leaders import NO_BETTER
from paretolr.simplifying.prices import Costs
from paretolr.simplifying.shared_gaps import with_stand_ins
from paretolr.simplifying.subset_fits import Fit, SubsetFits
from paretolr.simplifying.subset_search import N_LEADERS, Branch, SubsetSearch


def column_candidates(observations: Observations, request: Request, on_fit: Callable[[], object]) -> Candidates:
    """The best subsets by logL, less the penalty that mending chose."""
    design, stand_ins = with_stand_ins(observations)
    fits = SubsetFits(Sample.of(observations), observations.schema.design, on_fit, stand_ins)
    by_cost, unsearched = best_subsets(fits, request)
    models = [_candidate(observations, fits, fit) for leaders in by_cost.values() for fit in leaders]
    shared = observations.with_design(design) if stand_ins else observations
    return Candidates(shared, models, unsearched)


def best_subsets(fits: SubsetFits, request: Request) -> tuple[dict[float, list[Fit]], list[Branch]]:
    """A few at each rising cost, since the best AUC need not go with the best logL; and what is left unsearched."""
    costs = Costs(request.prices, fits.names)
    unsearched = SubsetSearch(fits, costs, fits.subset_of(request.keep), request.max_size, request.effort).run()
    distinct = {fits.used(fit): fit for fit in fits.fitted.values()}
    at_cost: dict[float, list[Fit]] = {}
    for used, fit in sorted(distinct.items(), key=lambda item: -item[1].value):
        if 0 < len(used) <= request.max_size:
            at_cost.setdefault(costs.of(used), []).append(fit)

    by_cost = {}
    best_value = -math.inf
    for cost, (best, *others) in sorted(at_cost.items()):
        if request.prices and best.value <= best_value + NO_BETTER:  # every size is shown, but not every cost
            continue
        best_value = best.value
        by_cost[cost] = [best]
        if fits.separates(best):
            break
        by_cost[cost] += others[: N_LEADERS - 1]
    return by_cost, unsearched


def _candidate(observations: Observations, fits: SubsetFits, fit: Fit) -> Candidate:
    """The subset as `fit` would give it: to full precision, within any directions, and with its notes."""
    names = observations.terms
    own = observations.keeping_terms({names[j] for j in fit.terms})
    sample = fits.point(fit).regression
    size = len(fits.used(fit))
    try:
        maximum = maximize(own, sample, start=fit.theta.ravel())
        notes, merit = maximum.notes, maximum.ascent.end.value
    except SeparationError:
        maximum = maximize(own, sample.with_ridge(1.0))
        notes = [f"With {counted(size, 'column')} the classes are completely separated, so l2=1 was used."]
        merit = fit.value
    coef = sample.to_user(maximum.theta).reshape(fit.theta.shape)
    return Candidate(size, fits.as_read(fit), coef, merit, tuple(notes))
