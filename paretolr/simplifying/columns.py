"""Models of a few of the user's columns, each with all its terms."""

from collections.abc import Callable

from paretolr._errors import SeparationError, counted
from paretolr.data.observations import Observations
from paretolr.models.fitting.maximum import maximize
from paretolr.objectives.sample import Sample
from paretolr.simplifying.candidates import Candidate, Candidates, Request
from paretolr.simplifying.subset_fits import Fit, SubsetFits
from paretolr.simplifying.subset_search import QUICK, THOROUGH, search_subsets

_OF_EACH_SIZE = 5  # subsets, since the best AUC need not go with the best logL


def column_candidates(observations: Observations, request: Request, on_fit: Callable[[], object]) -> Candidates:
    """The best subsets by logL, less the penalty that mending chose."""
    names = observations.schema.design.used_columns
    fits = subset_fits_of(observations, Sample.of(observations), on_fit)
    kept = frozenset(names.index(name) for name in request.keep if name in names)
    max_size = min(request.max_size, len(names))
    search_subsets(fits, kept, max_size, QUICK if request.is_quick else THOROUGH)

    models = []
    for size in range(max(len(kept), 1), max_size + 1):
        leaders = [fit for fit in fits.best(size, _OF_EACH_SIZE) if fits.uses_all(fit)]
        if leaders and fits.separates(leaders[0]):
            models.append(_candidate(observations, fits, leaders[0]))
            break
        models += [_candidate(observations, fits, fit) for fit in leaders]
    return Candidates(observations, models)


def subset_fits_of(observations: Observations, sample: Sample, on_fit: Callable[[], object]) -> SubsetFits:
    """A column's place is that among the design's used columns."""
    design = observations.schema.design
    place_of = {name: place for place, name in enumerate(design.used_columns)}
    needs = [frozenset(place_of[name] for name in design.columns_in(term)) for term in design.terms]
    return SubsetFits(sample, needs, on_fit)


def _candidate(observations: Observations, fits: SubsetFits, fit: Fit) -> Candidate:
    """The subset as `fit` would give it: to full precision, within any directions, and with its notes."""
    names = observations.terms
    own = observations.keeping_terms({names[j] for j in fit.terms})
    sample = fits.point(fit).regression
    try:
        maximum = maximize(own, sample, start=fit.theta.ravel())
        notes, merit = maximum.notes, maximum.ascent.end.value
    except SeparationError:
        maximum = maximize(own, sample.with_ridge(1.0))
        notes = [f"With {counted(len(fit.subset), 'column')} the classes are completely separated, so l2=1 was used."]
        merit = fit.value
    coef = sample.to_user(maximum.theta).reshape(fit.theta.shape)
    return Candidate(len(fit.subset), fit.terms, coef, merit, tuple(notes))
