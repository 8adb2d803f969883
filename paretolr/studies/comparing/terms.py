"""The terms on which a comparison's methods met, in words: their runs, their budgets, their box and their start."""

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from paretolr._errors import counted, listed
from paretolr.fronts.front import Front
from paretolr.fronts.summary import limit_in_words, start_in_words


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
    if limits := _by_method(fronts, limit_in_words):
        facts["Limit"] = limits
    if starts := _by_method(fronts, _start_in_words):
        facts["Warm start"] = starts
    if rows := options[0].get("scored_on"):
        facts["Scored on"] = (
            f"{rows} that the searches did not see. Each run's best models on them count, which favours a run of many"
        )
    return facts


def _by_method(fronts: Mapping[str, Sequence[Front]], in_words: Callable[[Mapping[str, Any]], str]) -> str:
    """Which methods' runs each text holds for. Empty if no run has one."""
    labels_by_text: dict[str, list[str]] = {}
    for label, runs in fronts.items():
        for text in dict.fromkeys(in_words(run.provenance.options) for run in runs):
            labels_by_text.setdefault(text, []).append(label)
    if len(labels_by_text) == 1:
        (text,) = labels_by_text
        return f"{text}, in every run" if text else ""
    return "; ".join(f"{listed(labels)}: {text or 'none'}" for text, labels in labels_by_text.items())


def _start_in_words(options: Mapping[str, Any]) -> str:
    if "start" in options:
        return start_in_words(options["start"])
    if options.get("algorithm", {}).get("sampling") == "given":
        return "a first generation given as sampling="
    return ""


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
