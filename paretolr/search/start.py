"""`start=`: the models from which a warm search sets out."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._errors import InputError, counted, listed, warn
from paretolr._files import File, is_file, shown_name
from paretolr.data.observations import Observations
from paretolr.fronts.coefficient_tables import given_models
from paretolr.fronts.from_coefficients import fitness_of, scores_of
from paretolr.fronts.front import Front
from paretolr.fronts.indicators import nondominated, reference_point
from paretolr.fronts.thinning import best_subset
from paretolr.models.calibrating.caution import has_lost_much
from paretolr.models.fitting.directions import reversed_columns
from paretolr.models.fitting.likelihood import null_logl
from paretolr.models.fitting.maximum import Maximum
from paretolr.models.model import Model
from paretolr.objectives.catalogue import Objective
from paretolr.objectives.scorer import score_one

Models: TypeAlias = Front | Model | pd.DataFrame | ArrayLike | File

_SAME_SCORE = 1e-10  # relative; two ways of computing one score differ by less


@dataclass(frozen=True, eq=False)
class Start:
    """Models that were found earlier, with their scores on this problem. The best on the first objective is first."""

    coef: np.ndarray
    thetas: np.ndarray
    scores: pd.DataFrame  # logL, AUC and any other objective
    fitness: np.ndarray
    source: str  # in words, such as "a trace front"

    def options(self) -> dict[str, Any]:
        """For a result's provenance, and a study's identity."""
        digest = hashlib.sha256(self.coef.tobytes()).hexdigest()
        return {"models": len(self.coef), "source": self.source, "sha256": digest}

    def best(self, size: int) -> np.ndarray:
        """The places of at most so many: first those that keep the most hypervolume, and then any dominated ones."""
        is_best = nondominated(self.fitness, maximize=True)
        places = np.flatnonzero(is_best)
        if len(places) < size:
            return np.append(places, np.flatnonzero(~is_best))[:size]
        front = self.fitness[places]
        return places[best_subset(front, size, reference_point(front, maximize=True), keep_ends=True)]


def checked_start(models: Models, mle: Maximum, objectives: Sequence[Objective], max_loss: float | None) -> Start:
    """The models, scored here. Those beyond `max_loss` are left out."""
    if type(models).__module__.startswith("pymoo"):
        raise InputError("start takes models, and not pymoo's objects. Pass problem.front(result).")
    try:
        models = _opened(models)
        coef = coefficients_of(models, mle.observations, objectives)
        if names := reversed_columns(mle.observations, coef):
            raise InputError(f"The effect of {listed(names)} goes against rising= or falling= in some of its models.")
        scores = scores_of(mle, coef, objectives)
        source = "given coefficients"
        if isinstance(models, Front):
            source = f"a front by {models.method}"
            _keep_last_digits(scores, models.to_frame())
        fitness = fitness_of(scores, objectives)
    except InputError as error:
        raise InputError(f"start is not valid: {error}") from None

    rows = np.argsort(-fitness[:, 0], kind="stable")
    mle_logl, mle_auc = score_one(mle.sample, mle.theta)
    if scores["auc"].max() < mle_auc and has_lost_much(scores["logl"].max(), mle_logl, null_logl(mle.sample)):
        warn("Every model of start is far worse than the MLE. If they are pymoo's variables, pass problem.coef(X).")
    if max_loss is not None:
        rows = rows[scores["logl"].to_numpy()[rows] >= mle_logl - max_loss]
        if not len(rows):
            raise InputError(f"No model of start is within max_loss={max_loss:g} of the MLE's logL.")
        if len(rows) < len(coef):
            warn(f"start has {counted(len(coef) - len(rows), 'model')} beyond max_loss, which the search leaves out.")
    return Start(coef[rows], mle.sample.from_user(coef[rows]), scores.iloc[rows], fitness[rows], source)


def coefficients_of(models: Models, observations: Observations, objectives: Sequence[Objective]) -> np.ndarray:
    """Models × coefficients. What knows its data must be of these."""
    models = _opened(models)
    if isinstance(models, Front | Model):
        if models.provenance.fingerprint not in ("", observations.fingerprint):
            raise InputError(
                f"This {type(models).__name__} is from other data ({models.provenance.source}): the rows or the terms "
                "differ. To use its coefficients all the same, pass its .coef."
            )
        models = models.coef
    return given_models(models, observations.schema, [objective.name for objective in objectives]).coef


def _opened(models: Any) -> Any:
    """A saved front as a Front. Any other file holds a table."""
    if is_file(models) and shown_name(models).lower().endswith(".json"):
        return Front.load(models)
    return models


def _keep_last_digits(scores: pd.DataFrame, earlier: pd.DataFrame) -> None:
    """Where only rounding parts the two, take the earlier score, so that not even a bit of hypervolume is lost."""
    for name in scores.columns.intersection(earlier.columns):
        is_same = np.isclose(scores[name], earlier[name], rtol=_SAME_SCORE, atol=0)
        scores[name] = np.where(is_same, earlier[name], scores[name])
