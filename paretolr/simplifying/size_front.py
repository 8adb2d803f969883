"""From the candidates of a search to the front of cost, logL and AUC. Without prices, a model costs its size."""

import itertools
import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from paretolr._runtime import one_thread
from paretolr.data.design.design import Design
from paretolr.data.observations import Observations
from paretolr.fronts.indicators import nondominated
from paretolr.fronts.record import FrontRecord
from paretolr.models.prediction import linear_predictors, scores_on
from paretolr.models.provenance import Provenance
from paretolr.simplifying.candidates import Candidate, Request
from paretolr.simplifying.cards import card_candidates
from paretolr.simplifying.columns import column_candidates
from paretolr.simplifying.full_model import full_model
from paretolr.simplifying.prices import Prices, cost_of
from paretolr.simplifying.subset_search import Branch


class SizeFront(NamedTuple):
    front: FrontRecord
    rows: dict[float, int]  # for each rising limit on cost, the row to use. It may be cheaper, if no more helps.
    notes: list[tuple[str, ...]]  # for each row
    shortfalls: dict[float, float]  # for each limit and up to the next, the most merit that a search could still gain


def size_front(
    observations: Observations, request: Request, on_fit: Callable[[], object] = lambda: None
) -> SizeFront | None:
    """None if no column varies, so that there is nothing to choose."""
    if not observations.schema.design.used_columns:
        return None
    started = time.perf_counter()
    with one_thread():
        find = card_candidates if request.points else column_candidates
        shared, models, unsearched = find(observations, request, on_fit)
        if not models:
            return None
        full = full_model(observations, shared.schema)
    assert full.training is not None

    logls, aucs = np.array([scores_on(shared, linear_predictors(shared.X[:, own.terms], own.coef)) for own in models]).T
    scores = {"size": np.array([model.size for model in models], dtype=float), "logl": logls, "auc": aucs}
    full_columns = observations.schema.design.used_columns
    full_scores = {"size": float(len(full_columns)), "logl": full.training.logl, "auc": full.training.auc}
    options: dict[str, Any] = {"selected": "conditions" if request.points else "columns", "keep": list(request.keep)}
    if request.prices:
        scores = {"cost": _costs(shared.schema.design, models, request.prices), **scores}
        full_scores = {"cost": cost_of(full_columns, request.prices), **full_scores}
        options["prices"] = [[list(price.columns), price.amount] for price in request.prices]
    if request.cuts:
        options["cuts"] = {name: list(cuts) for name, cuts in request.cuts}

    objectives = ("cost" if request.prices else "size", "logl", "auc")
    costs = scores[objectives[0]]
    merits = np.array([model.merit for model in models])
    # Cheapest first, and at one cost the search's favourite.
    order = np.lexsort((-merits, costs))
    members = order[nondominated(np.column_stack([-costs, logls, aucs])[order])]
    coef = np.zeros((len(members), *full.blocks.shape))
    for row, member in enumerate(members):
        coef[row][:, models[member].terms] = models[member].coef
    front = FrontRecord(
        provenance=Provenance.of(observations, "simplify", options | {"max_size": request.max_size}),
        objectives=objectives,
        maximize=(False, True, True),
        scores={name: values[members] for name, values in scores.items()},
        coef=coef.reshape(len(members), -1),
        mle=full,
        mle_scores=full_scores,
        n_evals=len(models),
        seconds=time.perf_counter() - started,
    )

    rows: dict[float, int] = {}
    for limit in np.unique(costs).tolist():
        row = int(merits[members][costs[members] <= limit].argmax())
        if not request.prices:
            rows[int(limit)] = row
        elif row not in rows.values():
            rows[limit] = row
    shortfalls = _shortfalls({limit: merits[members[row]] for limit, row in rows.items()}, unsearched)
    return SizeFront(front, rows, [models[member].notes for member in members], shortfalls)


def _costs(design: Design, models: list[Candidate], prices: Prices) -> np.ndarray:
    needs = [design.columns_in(term) for term in design.terms]
    return np.array([cost_of(set().union(*(needs[j] for j in model.terms)), prices) for model in models])


def _shortfalls(merits: dict[float, float], unsearched: list[Branch] | None) -> dict[float, float]:
    if unsearched is None:
        return dict.fromkeys(merits, math.nan)
    costs = np.array([branch.cost for branch in unsearched])
    bounds = np.array([branch.bound for branch in unsearched])
    shortfalls = {}
    for limit, next_limit in itertools.pairwise([*merits, math.inf]):
        shortfalls[limit] = float(bounds[costs < next_limit].max(initial=merits[limit]) - merits[limit])
    return shortfalls
