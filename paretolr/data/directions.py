"""`rising=` and `falling=`: the columns with which the risk may go only one way."""

from collections.abc import Mapping

from paretolr._errors import InputError, listed
from paretolr.data.observations import Observations
from paretolr.data.options import Names
from paretolr.data.tables.cells import as_list
from paretolr.data.tables.table import find_column


def directed(observations: Observations, rising: Names | None = None, falling: Names | None = None) -> Observations:
    """With the Dataset's own directions and these, in place of any that a mend was given. They must be unmended."""
    design = observations.schema.design
    numbers = lone_numbers(observations)
    directions: dict[str, int] = {}
    for option, names, direction in (("rising", rising, 1), ("falling", falling, -1)):
        for given in [*as_list(observations.options.get(option)), *as_list(names)]:
            if not observations.is_binary:
                raise InputError(f"{option}= needs an outcome with two classes. Name one as the event with positive=.")
            name = find_column(given, list(design.kinds), f"{option} predictor")
            if directions.setdefault(name, direction) != direction:
                raise InputError(f"{name!r} is in both rising= and falling=.")
            if design.kinds[name] == "category":
                raise InputError(
                    f"{name!r} is a category, so it cannot be {option}. Give its levels as numbers, in their order."
                )
            if name in design.used_columns and name not in numbers:
                raise InputError(
                    f"The formula transforms {name!r} or has it in an interaction, so it cannot be kept {option}. "
                    "Name it there alone."
                )
    return observations.with_directions(directions)


def direction_options(directions: Mapping[str, int]) -> list[str]:
    """The arguments of `mend` that give these directions, as text."""
    options = []
    for option, wanted in (("rising", 1), ("falling", -1)):
        names = [name for name, direction in directions.items() if direction == wanted]
        if names:
            options.append(f"{option}={names!r}")
    return options


def describe_directions(directions: Mapping[str, int]) -> str:
    """For a summary. Empty if there are none."""
    parts = []
    for verb, wanted in (("rise", 1), ("fall", -1)):
        if names := [name for name, direction in directions.items() if direction == wanted]:
            parts.append(f"may only {verb} with {listed(names, len(names))}")
    return f"the risk {' and '.join(parts)}" if parts else ""


def lone_terms(observations: Observations) -> dict[str, list[int]]:
    """The places of the terms of each column that enters alone, as it is. Any other term is the user's own choice."""
    design = observations.schema.design
    places: dict[str, list[int]] = {}
    shaped_by_user = set()
    for j, term in enumerate(design.terms):
        for k, _ in term.parts:
            factor = design.factors[k]
            if factor.marks_gaps:
                continue
            is_category = factor.levels is not None and factor.name.startswith("C(") and len(factor.columns) == 1
            if len(term.parts) == 1 and (is_category or not factor.is_expression):
                places.setdefault(factor.columns[0], []).append(j)
            else:
                shaped_by_user.update(factor.columns)
    lone = {}
    for name, own in places.items():
        n_factors = len({design.terms[j].parts[0][0] for j in own})
        if name not in shaped_by_user and n_factors == 1:
            lone[name] = own
    return lone


def lone_numbers(observations: Observations) -> dict[str, int]:
    """Those that are not categories, each with the place of its one term."""
    design = observations.schema.design
    numbers = {}
    for name, places in lone_terms(observations).items():
        ((k, _),) = design.terms[places[0]].parts
        if design.factors[k].levels is None:
            numbers[name] = places[0]
    return numbers
