"""Columns that are blank together, as those of one blood draw are, have one term for their gaps.

It is named for the first of them. A subset without that column must read the same gaps from another.
"""

import dataclasses
from typing import NamedTuple

import numpy as np
import pandas as pd

from paretolr.data.design.design import Design, Factor, Term, distinct_terms
from paretolr.data.observations import Observations


class StandIn(NamedTuple):
    term: int  # the shared one
    place: int  # its own, after the full model's terms
    columns: set[str]  # which it reads


def with_stand_ins(observations: Observations) -> tuple[Design, list[StandIn]]:
    """Their design, with a term for the gaps of each of the other columns."""
    design = observations.schema.design
    factors = list(design.factors)
    terms = list(design.terms)
    stand_ins = []
    with_gaps = [name for name in design.used_columns if name in design.fills and design.fills[name].cases]
    gaps = {name: pd.isna(column) for name, column in observations.columns(with_gaps).items()}
    for shared, term in enumerate(design.terms):
        if len(term.parts) != 1 or not (factor := design.factors[term.parts[0][0]]).marks_gaps:
            continue
        for name, is_gap in gaps.items():
            if name != factor.name and np.array_equal(is_gap, observations.X[:, shared]):
                stand_ins.append((shared, len(terms)))
                terms.append(Term(f"missing({name})", ((len(factors), 0),)))
                factors.append(Factor(name, marks_gaps=True))
    if not stand_ins:
        return design, []
    wider = dataclasses.replace(design, factors=tuple(factors), terms=distinct_terms(terms))
    found = [StandIn(shared, place, wider.columns_in(terms[place])) for shared, place in stand_ins]
    return wider, found
