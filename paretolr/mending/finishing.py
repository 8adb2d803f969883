"""From a draft to mended observations: the design, its prior, and the directions."""

import dataclasses
import itertools

import numpy as np

from paretolr.data.design.design import Fill, Treatment
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import exact_label
from paretolr.mending.columns import is_likely_missing
from paretolr.mending.drafts import Draft, Reshaped
from paretolr.mending.misses import miss_of
from paretolr.mending.pools import term_groups
from paretolr.mending.rewriting import rewritten, treatment_of, with_treatments
from paretolr.models.fitting.newton import ascend
from paretolr.objectives.regression import Bounds
from paretolr.objectives.sample import Sample


def finished(observations: Observations, draft: Draft, with_account: bool = True) -> Observations:
    """A model that is only scored needs no account of what was done to each column."""
    replacements = {new.column.term: [*new.terms, *new.marks] for new in draft.columns}
    fills = _codes_as_fills(observations, draft)
    refilled = observations.with_fills(fills)
    mended, places = rewritten(refilled, replacements, [product.term for product in draft.products])
    mended = dataclasses.replace(mended, prior=_prior(observations, draft, places))

    own_places = [places[new.column.term][: len(new.terms)] for new in draft.columns]
    signs = mended.signs
    for new, own in zip(draft.columns, own_places, strict=True):
        signs[own] = new.signs
    is_kept = ~_are_flat(mended, signs)
    treatments = {}
    if with_account:
        for new, own in zip(draft.columns, own_places, strict=True):
            treatments[new.column.name] = _treatment(new, is_kept[own], draft, fills.get(new.column.name))
    mended = with_treatments(mended, treatments)
    return mended.keeping_terms(set(itertools.compress(mended.terms, is_kept)))


def _codes_as_fills(observations: Observations, draft: Draft) -> dict[str, Fill]:
    """A missing code is a gap by another name. So gaps that have no effect of their own take the commonest code's."""
    design = observations.schema.design
    with_own_effect = {factor.name for factor in design.factors if factor.marks_gaps}
    fills = {}
    for new in draft.columns:
        column = new.column
        fill = design.fills.get(column.name)
        if fill is None or fill.not_applicable or column.name in with_own_effect:
            continue
        if new.special and is_likely_missing(column, new.special):
            codes = column.known.taking(new.special.rows(column.known.values))
            fills[column.name] = dataclasses.replace(fill, value=float(codes.values[codes.weights.argmax()]))
    return fills


def _prior(observations: Observations, draft: Draft, places: dict[str, list[int]]) -> np.ndarray:
    """Each block's precision, at the places of its terms in the new design. The products come last."""
    n_terms = sum(map(len, places.values())) + len(draft.products)
    prior = np.zeros((n_terms, n_terms))

    def add(block: str, own: list[int], units: np.ndarray | float = 1.0) -> None:
        prior[np.ix_(own, own)] = np.linalg.inv(draft.posterior.covariance(block)) * np.outer(units, units)

    reshaped = {new.column.term: new for new in draft.columns}
    old_names = observations.terms
    for group in term_groups(observations):
        names = [old_names[j] for j in group]
        if names[0] not in reshaped:
            add(names[0], [places[name][0] for name in names])
    for name, new in reshaped.items():
        add(name, places[name][: len(new.terms)], new.units)
        for mark, place in zip(new.marks, places[name][len(new.terms) :], strict=True):
            add(mark.name, [place])
    for place, product in enumerate(draft.products, n_terms - len(draft.products)):
        add(product.term.name, [place])
    return prior


def _are_flat(mended: Observations, signs: np.ndarray) -> np.ndarray:
    """Which terms the signs hold at zero. Without those, the ordinary maximum has all the signs."""
    if not signs.any():
        return np.zeros(len(signs), dtype=bool)
    best = ascend(dataclasses.replace(Sample.of(mended), bounds=Bounds(signs)), tol=1e-6).end
    is_flat = (best.theta == 0) & (signs != 0)
    if is_flat.all():  # a design needs a term
        is_flat[0] = False
    return is_flat


def _treatment(new: Reshaped, is_kept: np.ndarray, draft: Draft, fill: Fill | None) -> Treatment:
    steps = list(new.steps)
    if fill:
        steps.append(f"a gap is read as {exact_label(float(fill.value))}")
    miss = None
    if not is_kept.any():
        steps.append("flat")
    elif new.line and new.verdict:
        stretches = np.column_stack([new.line.knots[:-1], new.line.knots[1:]])[is_kept]
        miss = miss_of(new.verdict, stretches, draft.posterior.weights, draft.has_bends)
        low, *bends, high = map(exact_label, np.unique(stretches))
        if bends:
            steps.append(f"bends at {', '.join(bends)}")
        if new.line.wiggles is not None:
            steps.append(f"held between {low} and {high}")
    if new.column.direction:
        steps.append(f"may only {'rise' if new.column.direction > 0 else 'fall'}")
    return dataclasses.replace(treatment_of(new.column, new.special, steps, new.marked), miss=miss)
