"""The terms on which a comparison's methods met, in words: their runs, their budgets and their box."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

from paretolr._errors import counted
from paretolr.fronts.front import Front


def describe_terms(fronts: Mapping[str, Sequence[Front]]) -> dict[str, str]:
    by_method = {label: (len(runs), _budget(runs)) for label, runs in fronts.items()}
    n_runs, budget = next(iter(by_method.values()))
    if len(set(by_method.values())) == 1 and budget:
        facts = {"Runs": f"{counted(n_runs, 'seed')} for each method, {budget} each"}
    else:
        parts = []
        for label, (n_runs, budget) in by_method.items():
            parts.append(f"{label}: {counted(n_runs, 'run')}, {budget or 'no common budget known'}")
        facts = {"Runs": "; ".join(parts)}

    options = [run.provenance.options for runs in fronts.values() for run in runs]
    boxes = {(own.get("space"), own.get("radius")) for own in options}
    (space, radius), *other_boxes = boxes
    if space and not other_boxes:
        facts["Space"] = f"{space}, within {radius:g} standard errors" if radius else space
        has_trace = any(run.method == "trace" for runs in fronts.values() for run in runs)
        if has_trace and not radius:
            facts["Space"] += "; trace is not held to the others' box, unless radius= is given"
    return facts


def _budget(runs: Sequence[Front]) -> str:
    """Empty unless all the runs had one that was given."""
    budgets = {_budget_in_words(run.provenance.options) for run in runs}
    return budgets.pop() if len(budgets) == 1 else ""


def _budget_in_words(options: Mapping[str, Any]) -> str:
    limits = []
    if options.get("max_evals") not in (None, sys.maxsize):
        limits.append(f"{options['max_evals']:,} evaluations")
    if options.get("time_limit"):
        limits.append(f"{options['time_limit']:g} s")
    return " or ".join(limits)
