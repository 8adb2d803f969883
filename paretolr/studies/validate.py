"""validate: does the front's gain in AUC survive on rows that the search has not seen?"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from paretolr._errors import InputError, check_choice, check_number, warn
from paretolr._files import PathLike
from paretolr._runtime import one_thread
from paretolr.data.dataset import Dataset, cases_of
from paretolr.fronts.selection import rows_at
from paretolr.models.inference import checked_level
from paretolr.models.maximum import maximize_or_penalize, maximum_of
from paretolr.search.explore import search
from paretolr.search.settings import Settings, checked_seed
from paretolr.studies.folds import Folds, held_out_scores
from paretolr.studies.journal import settings_identity
from paretolr.studies.runner import Runner
from paretolr.studies.validation import FoldRecord, Validation

_FOLD_EVALS = 3000
_POSITIONS = (0, 0.25, 0.5, 0.75, 0.9, 1)


def validate(
    data: Dataset,
    method: Any = None,
    seed: int | None = 0,
    *,
    folds: int = 10,
    repeats: int = 5,
    groups: Any = None,
    cv: Any = None,
    position: float = 1.0,
    level: float = 0.95,
    effort: float | None = None,
    n_jobs: int | None = 1,
    client: Any = None,
    out: PathLike | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Validation:
    """Redo the whole search in each training fold, and score points along its front on the test fold.

    folds, repeats, groups, cv
        Repeated stratified cross-validation. `groups` (a column's name, or values) keeps each group in one
        fold; `cv` is any scikit-learn splitter to use instead.
    position, level
        The point that the verdict is about, as a share of the training gain in AUC: 0 is the MLE and 1 the
        AUC end. Choose it beforehand. `level` is the interval's confidence.
    effort
        Of the search in each fold, as in `explore`. By default each gets 3,000 evaluations.
    n_jobs, client, out
        Processes on this machine; or a Dask Client or scheduler address; a folder to keep folds in and resume from.
    options
        `l2`, `max_evals`, `time_limit`, `space`, `radius` and `sigmas`, as for `explore`.
    """
    for option in options:
        check_choice("option", option, ["l2", "max_evals", "time_limit", "space", "radius", "sigmas"])
    budget: dict[str, Any] = {"max_evals": _FOLD_EVALS} if effort is None else {"effort": effort}
    cases = cases_of(data)
    settings = Settings.checked(cases, method, **budget | options)
    seed = checked_seed(seed)
    position = check_number("position", position, 0, 1, closed=True)
    level = checked_level(level)
    if position == 0:
        raise InputError("position 0 is the MLE itself, which cannot gain over the MLE. Choose one above 0.")
    runner = Runner(n_jobs, client, out, progress)
    positions = sorted({*map(float, _POSITIONS), position})
    with one_thread():
        warn(*maximum_of(cases, settings.l2).notes)
    splits = Folds.of(cases, folds, repeats, seed, groups, cv)
    seeds = np.random.SeedSequence([seed, 1]).generate_state(len(splits))
    jobs = {str(fold): (fold, settings, int(seeds[fold]), positions) for fold in range(len(splits))}
    identity = {"data": data.fingerprint, "folds": splits.digest, "seed": seed, "positions": positions}
    records = runner.map("validate", identity | settings_identity(settings), _run, FoldRecord, splits, jobs)
    if penalized := sum(record.l2 != settings.l2 for record in records):
        warn(f"In {penalized} of {len(records)} training folds the likelihood has no maximum, so l2=1 was used there.")
    description = f"{settings.name} under {splits.scheme}"
    return Validation(
        records, positions, position, level, cases.table.source, description, (data.fingerprint, settings.l2)
    )


def _run(splits: Folds, fold: int, settings: Settings, seed: int, positions: Sequence[float]) -> FoldRecord:
    training, test = splits.split(fold)
    found = maximize_or_penalize(training, settings.l2)
    front = search(found, settings, seed)
    rows = rows_at(front, positions)
    return FoldRecord(
        train=np.column_stack([front.scores[name][rows] for name in ("logl", "auc")]),
        test=held_out_scores(test, front.coef[rows]),
        train_cases=float(training.weights.sum()),
        test_cases=float(test.weights.sum()),
        l2=found.sample.penalty.l2,
    )
