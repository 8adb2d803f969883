"""validate: does the front's gain survive on rows that the search has not seen?"""

import dataclasses
import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from paretolr._errors import InputError, check_number, checks_options, warn
from paretolr._files import PathLike
from paretolr._older_releases import began_with_nsga2
from paretolr._runtime import one_thread
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.observations import Observations
from paretolr.models.fitting.maximum import maximum_of
from paretolr.models.fitting.ridge import L2
from paretolr.models.inference import checked_level
from paretolr.objectives.catalogue import Objective, reported
from paretolr.objectives.checks import check_objectives, columns_read
from paretolr.search.settings import Method, Settings, checked_seed, is_pymoo_algorithm
from paretolr.search.space import SpaceName
from paretolr.studies.folds.run import Study, run_folds
from paretolr.studies.folds.splits import Splits, Splitter, flattering_notes
from paretolr.studies.running.callbacks import with_safe_callback
from paretolr.studies.running.checkpoints import stored_identity
from paretolr.studies.running.identity import beyond_settings, fitting_identity, settings_identity
from paretolr.studies.running.runner import ONE_JOB, Client, Runner
from paretolr.studies.validating.fold_search import learn_front
from paretolr.studies.validating.rivals import MLE, learn_rivals
from paretolr.studies.validating.validated_front import ValidatedFront
from paretolr.studies.validating.validation import Validation
from paretolr.studies.validating.verdict import caveats

_FOLD_EVALS = 3000  # far fewer than `explore` takes, since by default there are fifty searches
_POSITIONS = (0.0, 0.25, 0.5, 0.75, 0.9, 1.0)


@checks_options
def validate(
    data: Dataset,
    method: Method | None = None,
    seed: int | None = 0,
    *,
    folds: int = 10,
    repeats: int = 5,
    groups: str | ArrayLike | None = None,
    cv: Splitter | None = None,
    position: float = 1.0,
    level: float = 0.95,
    effort: float | None = None,
    n_jobs: int | None = ONE_JOB,
    client: Client | None = None,
    out: PathLike | None = None,
    progress: bool | None = None,
    objectives: Sequence[str | Objective] | None = None,
    rivals: bool = False,
    l2: L2 = 0.0,
    max_evals: int | None = None,
    time_limit: float | None = None,
    space: SpaceName = "whitened",
    radius: float | None = None,
    sigmas: Sequence[float] | None = None,
) -> Validation:
    """Redo the whole search in each training fold, and score points along its front on the test fold.

    Parameters
    ----------
    data : Dataset
        All the rows.
    method : str or pymoo algorithm, optional
        As in `explore`.
    seed : int or None, default 0
        Fixes the result. None draws a new one, which the result records.
    folds : int, default 10
        Of the stratified cross-validation.
    repeats : int, default 5
        How often it is done, each time with new folds.
    groups : str or array-like, optional
        A column's name, or values. Each group stays in one fold.
    cv : scikit-learn splitter, optional
        To use in place of `folds` and `repeats`.
    position : float, default 1
        The point that the verdict is about, as a share of the training gain: 0 is the MLE and 1 the far end.
        Choose it beforehand.
    level : float, default 0.95
        The intervals' confidence.
    effort : float, optional
        Of the search in each fold, as in `explore`. By default each gets 3,000 evaluations; but trace gets
        1,000 for a gap, and 380 on 50,000 rows or more.
    n_jobs : int, default 1
        Processes on this machine; -1 for every core. If it is not given, `joblib.parallel_config` is obeyed. The
        result does not depend on it.
    client : dask.distributed.Client or str, optional
        A Dask cluster to run on, or its scheduler's address.
    out : str or path, optional
        A folder that keeps each finished run, so that the same call resumes.
    progress : bool, optional
        Force the progress bar on or off. By default it shows on a terminal or in Jupyter, after two seconds.
    objectives : list of str or Objective, optional
        As in `explore`. `gain` and `position` are of the last gap, or else of the last that is not logL, Brier or
        Hosmer–Lemeshow. `Validation.by_objective` judges each.
    rivals : bool, default False
        Also score the tuned ridge, three kinds of `mend` and the front's recalibrated end, on the same folds.
    l2, max_evals, time_limit, space, radius, sigmas
        As in `explore`. A tuned `l2` is tuned again in each fold.

    Returns
    -------
    Validation

    Examples
    --------
    >>> plr.validate(plr.load("diabetes"), repeats=1).improves
    False
    """
    observations = observations_of(data)
    if method is None and began_with_nsga2(stored_identity(out, "validate"), observations.is_binary):
        method = "nsga2"
    has_default_budget = effort is None and max_evals is None
    settings = Settings.checked(
        observations,
        method,
        objectives=objectives,
        l2=l2,
        effort=1.0 if effort is None else effort,
        max_evals=_FOLD_EVALS if has_default_budget else max_evals,
        time_limit=time_limit,
        space=space,
        radius=radius,
        sigmas=sigmas,
    )
    settings = dataclasses.replace(settings, is_light=has_default_budget)
    seed = checked_seed(seed)
    position = check_number("position", position, 0, 1, closed=True)
    level = checked_level(level)
    if position == 0:
        raise InputError("position 0 is the MLE itself, which cannot gain over the MLE. Choose one above 0.")
    check_objectives(observations, settings.objectives)
    runner = Runner(n_jobs, client, out, progress)
    settings = with_safe_callback(settings, runner)
    if is_pymoo_algorithm(settings.method):
        from paretolr.search.reuse import has_given_points  # pymoo is slow to import

        if has_given_points(settings.method):
            warn(f"{settings.name} begins from given points. If those were found on these rows, its gain is flattered.")
    positions = sorted({*_POSITIONS, position})

    # The fit on all the rows comes first, so that data without a maximum are refused before any fold is run.
    with one_thread():
        mle = maximum_of(observations, settings.l2)
    warn(*mle.notes)

    to_mend = observations.schema.design.kinds if rivals else ()
    carrying = observations.carrying([*to_mend, *columns_read(observations, settings.objectives)])
    splits = Splits.of(carrying, folds, repeats, seed, groups, cv, out)
    warn(*flattering_notes(observations, splits))
    studies = [_search_study(observations, settings, seed, positions, len(splits), is_stored=bool(out))]
    if rivals:  # which depend on none of the search's settings
        identity = fitting_identity(observations, is_mended=True)
        identity["learned from"] = studies[0].identity.get("learned from")
        studies.append(Study("rivals", identity, learn_rivals))
    families, *of_rivals = run_folds(runner, splits, studies)
    for others in of_rivals:
        families = {fold: own + others[fold] for fold, own in families.items()}

    validated = ValidatedFront(
        splits=splits,
        families=families,
        level=level,
        objectives=reported(settings.objectives),
        settings=settings,
        positions=positions,
        position=position,
        l2=mle.sample.penalty.l2,
        mle_diverges=bool(mle.diverging),
    )
    n_separated = sum(validated.model(fold, MLE).l2 > 0 for fold in validated.folds)
    if n_separated and not settings.l2:
        warn(
            f"In {n_separated} of {len(validated.folds)} training folds the likelihood has no maximum, "
            "so l2=1 was used there."
        )
    warn(*caveats(validated))
    return Validation(validated)


def _search_study(
    observations: Observations, settings: Settings, seed: int, positions: list[float], n_folds: int, is_stored: bool
) -> Study:
    identity = {"seed": seed, "positions": positions} | settings_identity(settings)
    if is_stored:  # the rest takes time to compute, and only a stored study is ever compared
        identity |= beyond_settings(observations, [settings])
    # The 1 sets the searches' seeds apart from those that dealt the folds.
    seeds = np.random.SeedSequence([seed, 1]).generate_state(n_folds).tolist()
    learn = functools.partial(learn_front, settings=settings, positions=positions)
    by_fold = [objective for objective in reported(settings.objectives) if not objective.columns]
    return Study("validate", identity, learn, seeds, by_fold)
