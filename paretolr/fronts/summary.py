"""A front in words: its search, its gain and its landmarks."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from paretolr._display import Summary, formatted
from paretolr._errors import counted
from paretolr.fronts.record import FrontRecord, describe_size
from paretolr.fronts.selection import landmarks, locate

_SCORE_FORMATS = {"logl": ".4f", "penalized_logl": ".4f", "auc": ".6f"}


def summary_of(record: FrontRecord) -> Summary:
    title = f"Front of {' against '.join(record.objectives)}: {counted(len(record), 'model')}"
    facts = _size_facts(record) if record.is_of_sizes else _search_facts(record)
    table = formatted(_landmark_table(record), _SCORE_FORMATS, ".6g")
    return Summary(title, {"Outcome": str(record.mle.schema.outcome), **facts}, {"Landmarks": table}, record.notes)


def _search_facts(record: FrontRecord) -> dict[str, str]:
    search = [record.provenance.method]
    if record.provenance.seed is not None:
        search.append(f"seed {record.provenance.seed}")
    search.append(f"{record.n_evals:,} evaluations, {record.seconds:.2f} s")
    facts = {"Search": ", ".join(search)}
    options = record.provenance.options
    if settings := _settings_in_words(options.get("algorithm", {})):
        facts["Settings"] = settings
    if "start" in options:
        facts["Start"] = start_in_words(options["start"])
    if limit := limit_in_words(options):
        facts["Limit"] = limit

    judged = record.judged
    best_score = record.scores[judged][locate(record, judged)]
    change = best_score - record.mle_scores[judged]
    label = "AUC gain" if judged == "auc" else f"Change in {judged}"
    facts[label] = f"{change:+.6f} over the MLE, in-sample; validate says if it survives"
    if record.stopped_by is not None:
        facts["Cut short"] = f"by {record.stopped_by}"
    return facts


def _settings_in_words(algorithm: dict[str, Any]) -> str:
    """The numbers among an algorithm's settings. Its operators are left to the provenance."""
    settings = []
    for name, value in algorithm.items():
        if type(value) in (int, float):
            settings.append(f"{name}={value:g}")
        elif name == "sigmas" and isinstance(value, list):
            settings.append(f"sigmas=[{', '.join(format(sigma, '.3g') for sigma in value)}]")
    return ", ".join(settings)


def start_in_words(start: dict[str, Any]) -> str:
    return f"{counted(start['models'], 'model')} of {start['source']}, at no cost to the budget"


def limit_in_words(options: Mapping[str, Any]) -> str:
    if "max_loss" not in options:
        return ""
    return f"logL within {options['max_loss']:g} of the MLE's"


def _size_facts(record: FrontRecord) -> dict[str, str]:
    full = record.mle_scores
    return {
        "Size": f"counts {record.provenance.options['selected']}; all scores are in-sample",
        "Full model": f"{describe_size(full, 'column')}, logL {full['logl']:.4f}, AUC {full['auc']:.6f}",
    }


def _landmark_table(record: FrontRecord) -> pd.DataFrame:
    row_by_rule = landmarks(record)
    rows = list(row_by_rule.values())
    table = pd.DataFrame({"select": list(row_by_rule), "row": rows})
    for name, scores in record.scores.items():
        table[name] = scores[rows]
    if record.is_of_sizes:
        table["columns"] = [", ".join(record.columns(row)) for row in rows]
    return table
