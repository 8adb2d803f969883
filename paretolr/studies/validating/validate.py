"""validate: does the front's gain in AUC survive on rows that the search has not seen?"""

import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from paretolr._errors import InputError, check_number, checks_options, warn
from paretolr._files import PathLike
from paretolr._older_releases import began_with_nsga2
from paretolr._runtime import one_thread
from paretolr.data.dataset import Dataset, observations_of
from paretolr.models.fitting.maximum import maximum_of
from paretolr.models.fitting.ridge import L2
from paretolr.models.inference import checked_level
from paretolr.objectives.catalogue import Objective
from paretolr.search.settings import Method, Settings, checked_seed
from paretolr.search.space import SpaceName
from paretolr.studies.running.checkpoints import stored_identity
from paretolr.studies.running.identity import Identity, beyond_settings, settings_identity
from paretolr.studies.running.runner import Client, Runner
from paretolr.studies.validating.fold_scores import CrossValidation
from paretolr.studies.validating.fold_search import FoldRecord, run_fold
from paretolr.studies.validating.rivals import RivalsRecord, run_rivals
from paretolr.studies.validating.splits import Splits, Splitter
from paretolr.studies.validating.validation import Validation
from paretolr.studies.validating.verdict import cautions

_FOLD_EVALS = 3000
_POSITIONS = (0, 0.25, 0.5, 0.75, 0.9, 1)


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
    n_jobs: int | None = 1,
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
        Of the search in each fold, as in `explore`. By default each gets 3,000 evaluations, or 380 for
        trace on 50,000 rows or more.
    n_jobs : int, default 1
        Processes on this machine; -1 for every core. The result does not depend on it.
    client : dask.distributed.Client or str, optional
        A Dask cluster to run on, or its scheduler's address.
    out : str or path, optional
        A folder that keeps each finished run, so that the same call resumes.
    progress : bool, optional
        Force the progress bar on or off. By default it shows on a terminal or in Jupyter, after two seconds.
    objectives : list of str or Objective, optional
        As in `explore`. The verdict is about the last that is not logL, Brier or Hosmer–Lemeshow.
    rivals : bool, default False
        Also score the tuned ridge, both kinds of `mend` and the front's recalibrated end, on the same folds.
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
    settings = Settings.checked(
        observations,
        method,
        objectives=objectives,
        l2=l2,
        effort=1.0 if effort is None else effort,
        max_evals=_FOLD_EVALS if effort is None and max_evals is None else max_evals,
        time_limit=time_limit,
        space=space,
        radius=radius,
        sigmas=sigmas,
    )
    settings = dataclasses.replace(settings, is_light=effort is None and max_evals is None)
    seed = checked_seed(seed)
    position = check_number("position", position, 0, 1, closed=True)
    level = checked_level(level)
    if position == 0:
        raise InputError("position 0 is the MLE itself, which cannot gain over the MLE. Choose one above 0.")
    runner = Runner(n_jobs, client, out, progress)
    positions = sorted({*map(float, _POSITIONS), position})
    with one_thread():
        found = maximum_of(observations, settings.l2)
    warn(*found.notes)
    splits = Splits.of(observations, folds, repeats, seed, groups, cv, with_predictors=bool(rivals))
    seeds = np.random.SeedSequence([seed, 1]).generate_state(len(splits))
    jobs = {str(fold): (fold, settings, int(seeds[fold]), positions) for fold in splits.distinct}
    identity = {"data": observations.fingerprint, "folds": splits.digest, "seed": seed, "positions": positions}
    identity |= settings_identity(settings) | (beyond_settings(observations, [settings]) if out else {})
    records = runner.map("validate", identity, run_fold, FoldRecord, splits, jobs)
    if penalized := sum(record.l2 > 0 and not settings.l2 for record in records):
        warn(f"In {penalized} of {len(records)} training folds the likelihood has no maximum, so l2=1 was used there.")
    by_fold = dict(zip(splits.distinct, records, strict=True))
    others = {}
    if rivals:
        folds_alone: Identity = {name: identity[name] for name in ("data", "folds", "learned from") if name in identity}
        found_rivals = runner.map(
            "rivals", folds_alone, run_rivals, RivalsRecord, splits, {str(k): (k,) for k in by_fold}
        )
        others = dict(zip(by_fold, found_rivals, strict=True))
    result = CrossValidation(
        splits, by_fold, settings, positions, position, level, found.sample.penalty.l2, bool(found.diverging), others
    )
    warn(*cautions(result))
    return Validation(result)
