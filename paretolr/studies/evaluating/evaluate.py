"""evaluate: a whole front, or one model, on a separate test table."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from paretolr._errors import InputError, checks_options, silenced, warn
from paretolr._files import PathLike
from paretolr.data.checks.subjects import identified_subjects
from paretolr.data.new_tables import TableLike, observations_for, table_for
from paretolr.data.observations import Observations, groups_of
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import as_list
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.selection import landmarks
from paretolr.models.inference import FRACTIONAL_WEIGHTS, normal_quantile
from paretolr.models.model import Model, model_record
from paretolr.models.prediction import log_odds, scores_on
from paretolr.objectives.catalogue import Objective, resolve_objective
from paretolr.objectives.checks import check_objectives
from paretolr.objectives.sample import are_fractional
from paretolr.studies.evaluating.baseline import Baseline, checked_baseline, notes_on_equation
from paretolr.studies.evaluating.clusters import ENOUGH_GROUPS
from paretolr.studies.evaluating.decisions import checked_threshold
from paretolr.studies.evaluating.evaluation import Evaluation
from paretolr.studies.evaluating.scored_models import ScoredModels
from paretolr.studies.evaluating.subgroups import checked_subgroups


@checks_options
def evaluate(
    models: Front | Model,
    test: TableLike,
    *,
    baseline: Model | PathLike | None = None,
    level: float = 0.95,
    objectives: Sequence[str | Objective] = (),
    groups: str | ArrayLike | None = None,
    by: str | Sequence[str] | ArrayLike | None = None,
    threshold: float | None = None,
) -> Evaluation:
    """Score a model, or every model of a front, on a separate test table.

    Choosing a model by these scores spends the test table: the winner's score then flatters it.

    Parameters
    ----------
    models : Front or Model
        What to score.
    test : Dataset, DataFrame or path
        Rows that have the outcome.
    baseline : Model, str or path, optional
        The model in use, its .json file, or a column of its risks or points. By default a front's MLE.
    level : float, default 0.95
        The intervals' confidence.
    objectives : list of str or Objective, optional
        More scores, such as "net_benefit:0.2" or "partial_auc:0.1". A front's built-in ones are always there.
    groups : str or array-like, optional
        A column's name, or values, such as each row's patient or centre. The intervals then allow for likeness
        within a group, and `Evaluation.by_group` scores each.
    by : str, list of str or array-like, optional
        Subgroups to judge one by one, such as the sexes: a column, several for their combinations, or values.
    threshold : float, optional
        The risk from which a case is flagged, for the summary, the subgroups and the gain in net benefit.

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
    if isinstance(models, Front):
        front = front_record(models)
        records = [front.model(row) for row in range(len(front))]
        landmark_rows = landmarks(front)
        front_objectives = front.extra_objectives
    elif isinstance(models, Model):
        records = [model_record(models)]
        landmark_rows = {"model": 0}
        front_objectives = []
    else:
        raise InputError("evaluate takes a Front or a Model.")

    try:
        observations = observations_for(records[0].schema, test)
    except InputError as error:
        if "equation" in records[0].provenance.options and _can_predict(records[0].schema, test):
            raise InputError(f"{error} Model.from_equation takes the outcome as target= and classes=.") from None
        raise
    if np.count_nonzero(observations.counts.sum(axis=1)) < 2:
        raise InputError("The test table has only one class, so it has no AUC.")
    if observations.is_binary and are_fractional(observations.weights):
        warn(FRACTIONAL_WEIGHTS)
    if groups is None and (subjects := identified_subjects(observations)):
        warn(subjects.warning(observations, "The intervals take the rows as independent, and are too narrow."))
    warn(*records[0].advice_against, *notes_on_equation(records[0], observations))

    extra_objectives = _each_once([*_measurable(front_objectives, observations), *as_list(objectives)])
    check_objectives(observations, extra_objectives)
    if isinstance(models, Front) and not objectives and not all(recipe.kind for recipe in front.recipes):
        warn("A front does not hold the code of your own objective. To score that too, pass it in objectives=.")
    for objective in extra_objectives:  # one that does not apply fails now, not when a table is asked for
        scores_on(observations, log_odds(records[0], observations.X), [objective])

    other = None
    if baseline is not None:
        other = checked_baseline(baseline, test, observations)
    elif isinstance(models, Front):
        other = Baseline(log_odds(front.mle, observations.X), "the MLE", is_mle=True)

    scored = ScoredModels(
        models=records,
        landmarks=landmark_rows,
        observations=observations,
        baseline=other,
        objectives=extra_objectives,
        groups=None if groups is None else groups_of(observations, groups),
        quantile=normal_quantile(level),
        subgroups=None if by is None else checked_subgroups(observations, by),
        threshold=None if threshold is None else checked_threshold(threshold, observations),
    )
    if scored.groups is not None and 1 < len(scored.groups.categories) < ENOUGH_GROUPS:
        warn(
            f"groups= has only {len(scored.groups.categories)} values. They are taken for a sample of centres or "
            "patients, which makes every interval wide. For subgroups, such as the sexes, use by=."
        )
    return Evaluation(scored)


def _can_predict(schema: Schema, test: TableLike) -> bool:
    """If so, and the table still cannot be scored, its outcome is at fault."""
    try:
        with silenced():
            _, complete, _ = schema.predictors(table_for(schema, test))
    except InputError:
        return False
    return bool(complete.any())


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
