"""evaluate: a whole front, or one model, on a separate test table."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from paretolr._errors import InputError, checks_options, silenced, warn
from paretolr.data.checks.subjects import identified_subjects
from paretolr.data.new_tables import TableLike, observations_for
from paretolr.data.observations import Observations, groups_of
from paretolr.data.tables.cells import as_list
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.selection import landmarks
from paretolr.models.inference import FRACTIONAL_WEIGHTS, normal_quantile
from paretolr.models.model import Model, model_record
from paretolr.models.prediction import log_odds, scores_on
from paretolr.models.record import ModelRecord
from paretolr.objectives.catalogue import Objective, resolve_objective
from paretolr.objectives.checks import check_objectives
from paretolr.objectives.sample import are_fractional
from paretolr.studies.evaluating.evaluation import Evaluation
from paretolr.studies.evaluating.scored_models import ScoredModels


@checks_options
def evaluate(
    models: Front | Model,
    test: TableLike,
    *,
    baseline: Model | None = None,
    level: float = 0.95,
    objectives: Sequence[str | Objective] = (),
    groups: str | ArrayLike | None = None,
) -> Evaluation:
    """Score a model, or every model of a front, on a separate test table.

    Choosing a model by these scores spends the test table: the winner's score then flatters it.

    Parameters
    ----------
    models : Front or Model
        What to score.
    test : Dataset, DataFrame or path
        Rows that have the outcome.
    baseline : Model, optional
        AUC is tested against this model's; by default the front's MLE.
    level : float, default 0.95
        The intervals' confidence.
    objectives : list of str or Objective, optional
        More scores, such as "net_benefit:0.2" or "partial_auc:0.1". A front's built-in ones are always there.
    groups : str or array-like, optional
        A column's name, or values, such as each row's patient or centre. The intervals then allow for likeness
        within a group, and `Evaluation.by_group` scores each.

    Returns
    -------
    Evaluation

    Examples
    --------
    >>> table = plr.load("diabetes").to_frame()
    >>> model = plr.fit(plr.Dataset.from_frame(table[:384], "diabetes"))
    >>> plr.evaluate(model, table[384:]).to_frame()["auc"].round(2).tolist()
    [0.86]
    """
    if not isinstance(models, Front | Model) or not isinstance(baseline, Model | None):
        raise InputError("evaluate takes a Front or a Model, and a Model as baseline=.")
    if isinstance(models, Front):
        front = front_record(models)
        records = [front.model(row) for row in range(len(front))]
        landmark_rows = landmarks(front)
        front_objectives = front.extra_objectives
    else:
        records = [model_record(models)]
        landmark_rows = {"model": 0}
        front_objectives = []

    observations = observations_for(records[0].schema, test)
    if np.count_nonzero(observations.counts.sum(axis=1)) < 2:
        raise InputError("The test table has only one class, so it has no AUC.")
    if observations.is_binary and are_fractional(observations.weights):
        warn(FRACTIONAL_WEIGHTS)
    if groups is None and (subjects := identified_subjects(observations)):
        warn(subjects.warning(observations, "The intervals take the rows as independent, and are too narrow."))
    warn(*records[0].advice_against)

    extra_objectives = _each_once([*_measurable(front_objectives, observations), *as_list(objectives)])
    check_objectives(observations, extra_objectives)
    if isinstance(models, Front) and not objectives and not all(recipe.kind for recipe in front.recipes):
        warn("A front does not hold the code of your own objective. To score that too, pass it in objectives=.")
    for objective in extra_objectives:  # one that does not apply fails now, not when a table is asked for
        scores_on(observations, log_odds(records[0], observations.X), [objective])

    if baseline is not None:
        baseline_eta = _baseline_log_odds(model_record(baseline), test, observations)
    elif isinstance(models, Front):
        baseline_eta = log_odds(front.mle, observations.X)
    else:
        baseline_eta = None

    scored = ScoredModels(
        models=records,
        landmarks=landmark_rows,
        observations=observations,
        baseline=baseline_eta,
        objectives=extra_objectives,
        groups=None if groups is None else groups_of(observations, groups),
        quantile=normal_quantile(level),
        is_baseline_mle=baseline is None and isinstance(models, Front),
    )
    return Evaluation(scored)


def _measurable(objectives: Sequence[Objective], observations: Observations) -> list[Objective]:
    """A test table that lacks a front's groups still gives its other scores."""
    kept = []
    for objective in objectives:
        try:
            with silenced():
                check_objectives(observations, [objective])
        except InputError as error:
            warn(f"{objective.name} is not scored. {error}")
        else:
            kept.append(objective)
    return kept


def _each_once(objectives: Sequence[str | Objective]) -> tuple[Objective, ...]:
    """The objectives, resolved. Of two with one name, the later counts."""
    resolved = [resolve_objective(objective) for objective in objectives]
    objective_by_name = {objective.name: objective for objective in resolved}
    return tuple(objective_by_name.values())


def _baseline_log_odds(baseline: ModelRecord, test: TableLike, observations: Observations) -> np.ndarray:
    """A baseline of the user's has its own terms, so it reads the `test` table for itself."""
    baseline_observations = observations_for(baseline.schema, test)
    if not baseline_observations.has_same_cases(observations):
        raise InputError("The baseline must have the same outcome and be able to score the same rows.")
    return log_odds(baseline, baseline_observations.X)
