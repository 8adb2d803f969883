"""Several fronts' models in one record, as if one search had found them at the cost of all."""

import dataclasses

import numpy as np

from paretolr._errors import InputError
from paretolr.fronts.record import FrontRecord

_REMEDY = "To pool the points, pass .values."


def concatenated(records: list[FrontRecord]) -> FrontRecord:
    _check_same_problem(records)
    first = records[0]
    methods = dict.fromkeys(record.provenance.method for record in records)  # each once, in order
    # No one search's seed or options describe the result. The MLE's options, which hold the penalty, still do.
    options = {} if first.is_of_sizes else dict(first.mle.provenance.options)
    for name, value in first.provenance.options.items():
        if name in ("selected", "prices", "scored_on"):
            options[name] = value
    stops = [record.stopped_by for record in records if record.stopped_by]
    return dataclasses.replace(
        first,
        provenance=dataclasses.replace(first.provenance, method=" + ".join(methods), seed=None, options=options),
        scores={name: np.concatenate([record.scores[name] for record in records]) for name in first.scores},
        coef=np.concatenate([record.coef for record in records]),
        n_evals=sum(record.n_evals for record in records),
        seconds=sum(record.seconds for record in records),
        stopped_by=stops[0] if stops else None,
        history=(),
        visited=None,
        pieces=None,
    )


def _check_same_problem(records: list[FrontRecord]) -> None:
    problems = {(record.provenance.fingerprint, record.provenance.options.get("l2")) for record in records}
    if len(problems) > 1:
        raise InputError(f"Only fronts of the same data and l2 can be merged. {_REMEDY}")
    first = records[0]
    if any(record.provenance.options.get("prices") != first.provenance.options.get("prices") for record in records):
        raise InputError(f"These fronts have different prices, so cannot be merged. {_REMEDY}")
    if any(record.mle.schema.directions != first.mle.schema.directions for record in records):
        raise InputError(f"These fronts differ in rising= or falling=. {_REMEDY}")
    if any(record.mle.schema.names != first.mle.schema.names for record in records):
        raise InputError(f"These fronts have different conditions, so cannot be merged. {_REMEDY}")
