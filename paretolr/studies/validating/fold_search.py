"""One fold of a validation: the search on its training rows, and the models that are kept of its front."""

from collections.abc import Sequence

import numpy as np

from paretolr.data.observations import Observations
from paretolr.fronts.selection import other_ends, rows_at
from paretolr.models.fitting.maximum import maximize_or_penalize
from paretolr.objectives.catalogue import reported
from paretolr.search.explore import search
from paretolr.search.settings import Settings
from paretolr.studies.folds.record import Family, FoldModel
from paretolr.studies.validating.rivals import MLE


def name_along_front(place: int) -> str:
    """That of the model at this place among the validated positions, of which the first is 0."""
    return f"front {place}" if place else MLE


def name_of_end(objective: str) -> str:
    """That of the model which is best on one of the front's other objectives."""
    return f"end of {objective}"


def learn_front(training: Observations, settings: Settings, positions: Sequence[float], seed: int) -> list[Family]:
    """The model at each position, with its training scores."""
    mle = maximize_or_penalize(training, settings.l2)
    front = search(mle, settings, seed)
    names = [objective.name for objective in reported(settings.objectives)]
    l2 = mle.sample.penalty.l2

    # The MLE is taken apart from the rows, since a front of other objectives may lack it.
    models = {MLE: FoldModel(front.mle.coef, train=np.array([front.mle_scores[name] for name in names]), l2=l2)}
    rows = {name_along_front(place): row for place, row in enumerate(rows_at(front, positions[1:]), start=1)}
    for objective in other_ends(front.objectives):
        (rows[name_of_end(objective)],) = rows_at(front, [1], objective)
    for model, row in rows.items():
        scores = np.array([front.scores[name][row] for name in names])
        models[model] = FoldModel(front.coef[row], train=scores, l2=l2)
    return [Family(training.schema.design, models)]
