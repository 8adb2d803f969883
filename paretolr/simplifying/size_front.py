"""From the candidates of a search to the front of size, logL and AUC."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from paretolr._runtime import one_thread
from paretolr.data.observations import Observations
from paretolr.fronts.indicators import nondominated
from paretolr.fronts.record import FrontRecord
from paretolr.models.prediction import linear_predictors, scores_on
from paretolr.models.provenance import Provenance
from paretolr.simplifying.candidates import Request
from paretolr.simplifying.cards import card_candidates
from paretolr.simplifying.columns import column_candidates
from paretolr.simplifying.full_model import full_model


class SizeFront(NamedTuple):
    front: FrontRecord
    rows: dict[int, int]  # for each size, the row of the model to use. It may be smaller, if no more helps.
    notes: list[tuple[str, ...]]  # for each row


def size_front(
    observations: Observations, request: Request, on_fit: Callable[[], object] = lambda: None
) -> SizeFront | None:
    """None if no column varies, so that there is nothing to choose."""
    if not observations.schema.design.used_columns:
        return None
    started = time.perf_counter()
    with one_thread():
        find = card_candidates if request.points else column_candidates
        shared, models = find(observations, request, on_fit)
        if not models:
            return None
        full = full_model(observations, shared.schema)

    sizes = np.array([model.size for model in models])
    scores = np.array([scores_on(shared, linear_predictors(shared.X[:, model.terms], model.coef)) for model in models])
    merits = np.array([model.merit for model in models])
    # Smallest first, and within a size the search's favourite.
    order = np.lexsort((-merits, sizes))
    members = order[nondominated(np.column_stack([-sizes, scores])[order])]
    coef = np.zeros((len(members), *full.blocks.shape))
    for row, member in enumerate(members):
        coef[row][:, models[member].terms] = models[member].coef

    assert full.training is not None
    full_size = len(observations.schema.design.used_columns)
    options = {"selected": "conditions" if request.points else "columns", "keep": list(request.keep)}
    front = FrontRecord(
        provenance=Provenance.of(observations, "simplify", options | {"max_size": request.max_size}),
        objectives=("size", "logl", "auc"),
        maximize=(False, True, True),
        scores={"size": sizes[members].astype(float), "logl": scores[members, 0], "auc": scores[members, 1]},
        coef=coef.reshape(len(members), -1),
        mle=full,
        mle_scores={"size": float(full_size), "logl": full.training.logl, "auc": full.training.auc},
        n_evals=len(models),
        seconds=time.perf_counter() - started,
    )
    rows = {}
    for size in np.unique(sizes).tolist():
        rows[size] = int(merits[members][sizes[members] <= size].argmax())
    return SizeFront(front, rows, [models[member].notes for member in members])
