"""What other software calls our terms, such as R's (Intercept) and foreignyes."""

import itertools
import re
from collections.abc import Sequence

from paretolr._errors import InputError, listed
from paretolr.data.design.design import Design, Term

INTERCEPT_SPELLINGS = dict.fromkeys(["(Intercept)", "X.Intercept.", "const"], "Intercept")  # R's and statsmodels'
REFERENCE_HINT = (
    "If R took another level as the reference, put that first, as in formula=\"C(site, levels=['b', 'a'])\"."
)


def as_our_names(names: Sequence[str], design: Design, prefixes: Sequence[str] = ("",)) -> list[str]:
    """Each name that is R's for one of the terms, as ours. With several classes, each has its prefix."""
    meanings: dict[str, set[str]] = {}
    for prefix, term in itertools.product(prefixes, design.terms):
        ours = prefix + term.name
        if ours in names:
            meanings.setdefault(ours, set()).add(ours)
            continue
        for spelling in _r_names(design, term):
            meanings.setdefault(prefix + spelling, set()).add(ours)
    for name in names:
        if len(meanings.get(name, ())) > 1:
            raise InputError(f"{name!r} could be any of {listed(sorted(meanings[name]))}. Name each as in data.terms.")
    return [min(meanings.get(name, [name])) for name in names]


def _r_names(design: Design, term: Term) -> set[str]:
    """With an interaction's parts in any order. Each as `coef` has it, and as `data.frame` alters it."""
    if not term.parts:
        return set(INTERCEPT_SPELLINGS)
    names: set[str] = set()
    for parts in itertools.permutations(_r_names_of_part(design, *part) for part in term.parts):
        names.update(map(":".join, itertools.product(*parts)))
    return names | set(map(_syntactic, names))


def _r_names_of_part(design: Design, factor_place: int, place: int) -> set[str]:
    factor = design.factors[factor_place]
    column = factor.columns[0] if factor.columns else ""
    as_column = {column, f"`{column}`", _syntactic(column)}
    as_factor = as_column | {f"{call}({name})" for call in ("factor", "as.factor") for name in as_column}
    as_expression = factor.name.replace(" ** ", "^").replace(" / ", "/").replace("'", '"')
    if factor.marks_gaps or factor.states:  # R has no such term, or may have learned other knots
        return set()
    if factor.levels:
        stems = as_factor if factor is design.level_factor(column) else {as_expression}
        return {stem + factor.levels[place] for stem in stems}
    if factor.is_expression:
        return {as_expression, f"{as_expression}TRUE"}
    if design.is_flag(column):
        return as_column | {stem + level for stem in as_factor for level in ("TRUE", "1")}
    return as_column


def _syntactic(name: str) -> str:
    """As R's make.names."""
    prefix = "" if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X"
    return prefix + re.sub(r"[^\w.]", ".", name)
