"""Which effects of a mended model are taken to be of one size, and so are shrunk alike."""

from collections.abc import Mapping

import numpy as np

from paretolr.data.observations import Observations
from paretolr.mending.posterior import Block
from paretolr.models.fitting.rare_levels import USUAL_CONTRAST
from paretolr.models.fitting.tuning import Pool

# These are for a standard deviation of each term.
SLOPES = Pool("slopes", usual_variance=0.25, seen=1.0)
PRODUCTS = Pool("products", usual_variance=0.1, seen=2.0)


def spread_of(term: np.ndarray, observations: Observations) -> float:
    """A term's standard deviation; without an intercept, its root mean square."""
    weights = observations.weights
    total = weights.sum()
    if observations.schema.design.has_intercept:
        term = term - (term * weights).sum() / total
    largest = np.abs(term).max() or 1.0  # the squares themselves could overflow
    return float(largest * np.sqrt(((term / largest) ** 2 * weights).sum() / total)) or 1.0


def mark_block(name: str, is_marked: np.ndarray) -> Block:
    """An indicator's effect is in log odds, however rare it is. A pool to itself lets strong evidence through."""
    height = np.ptp(is_marked) or 1.0
    return Block(is_marked[None], np.array([[1 / height]]), [Pool(f"mark {name}", USUAL_CONTRAST, 1.0)])


def term_block(name: str, term: np.ndarray, observations: Observations) -> Block:
    """A term of two values is an indicator, and any other a slope."""
    if ((term == term.min()) | (term == term.max())).all():
        return mark_block(name, term)
    return Block(term[None], np.array([[1 / spread_of(term, observations)]]), [SLOPES])


def _category_block(name: str, terms: np.ndarray) -> Block:
    """Every level has an effect, and a term is its difference from the reference's. So no level is favoured."""
    root = np.hstack([-np.ones((len(terms), 1)), np.eye(len(terms))])
    return Block(terms, root, [Pool(f"levels {name}", USUAL_CONTRAST / 2, 1.0)] * (len(terms) + 1))


def term_groups(observations: Observations) -> list[list[int]]:
    """The places of the terms that share a block: a category's levels, or else one term."""
    design = observations.schema.design
    groups: dict[tuple[str, int], list[int]] = {}
    for j, term in enumerate(design.terms):
        if len(term.parts) == 1 and design.factors[term.parts[0][0]].levels:
            groups.setdefault(("factor", term.parts[0][0]), []).append(j)
        elif term.parts:
            groups["term", j] = [j]
    return list(groups.values())


def blocks_of(observations: Observations, given: Mapping[str, Block] | None = None) -> dict[str, Block]:
    """For every term but the intercept, with any that are given in their place. Each has the name of its first term."""
    term_names = observations.terms
    blocks = {}
    for places in term_groups(observations):
        name = term_names[places[0]]
        if given and name in given:
            blocks[name] = given[name]
            continue
        terms = np.ascontiguousarray(observations.X.T[places])
        if len(places) > 1:
            blocks[name] = _category_block(name, terms)
        else:
            blocks[name] = term_block(name, terms[0], observations)
    return blocks
