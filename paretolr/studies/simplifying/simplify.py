"""simplify: how small, or how cheap, can the model be?"""

import dataclasses
import functools
from collections.abc import Sequence

from numpy.typing import ArrayLike

from paretolr._errors import InputError, check_count, checks_options, listed, warn
from paretolr._files import PathLike
from paretolr._progress import progress_bar
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.observations import Observations
from paretolr.models.inference import checked_level
from paretolr.search.settings import checked_seed
from paretolr.simplifying.candidates import Request
from paretolr.simplifying.size_front import SizeFront, size_front
from paretolr.studies.folds.run import Study, run_folds
from paretolr.studies.folds.splits import Splits, flattering_notes
from paretolr.studies.running.identity import Identity, fitting_identity, raw_digest
from paretolr.studies.running.runner import ONE_JOB, Client, Runner
from paretolr.studies.simplifying.held_out import HeldOutSizes, learn_sizes
from paretolr.studies.simplifying.price_list import PriceList
from paretolr.studies.simplifying.request import CutPoints, NoSmallModelError, checked_request
from paretolr.studies.simplifying.simplification import Simplification
from paretolr.studies.simplifying.sizes import Sizes


@checks_options
def simplify(
    data: Dataset,
    *,
    prices: PriceList | None = None,
    points: bool = False,
    cuts: CutPoints | None = None,
    keep: str | Sequence[str] = (),
    max_size: int | None = None,
    folds: int | None = 10,
    repeats: int = 1,
    groups: str | ArrayLike | None = None,
    level: float = 0.95,
    seed: int | None = 0,
    n_jobs: int | None = ONE_JOB,
    client: Client | None = None,
    out: PathLike | None = None,
    progress: bool | None = None,
) -> Simplification:
    """Find the best model of each size, or at each cost, and score each on rows that its selection has not seen.

    Size counts the table's columns, so a category or a mended curve is one. Among up to 15 columns the subset of best
    logL is certain to be found; among more, columns are added and exchanged until that no longer helps.

    Parameters
    ----------
    data : Dataset
        Plain or mended. It may have more columns than rows.
    prices : mapping, DataFrame or path, optional
        What it costs to measure each predictor, in any one unit. The price of a tuple of columns is paid once if any
        of them is used. A table has the columns `column` and `price`, and writes a tuple as "glucose+insulin".
    points : bool, default False
        Make cards of yes-or-no conditions, each with whole points of at most 5 either way. Size then counts
        conditions. For two classes.
    cuts : mapping, optional
        For cards, the only cut-points that these columns may have, as in {"age": [50, 65]}. Each begins a band.
    keep : str or list of str, optional
        Columns that every model must use.
    max_size : int, optional
        By default 20 columns, 40 with prices, or 10 conditions.
    folds : int or None, default 10
        Of the stratified cross-validation. The selection, and any mending, is redone in each. None skips it.
    repeats : int, default 1
        How often it is done, each time with new folds.
    groups : str or array-like, optional
        A column's name, or values. Each group stays in one fold.
    level : float, default 0.95
        The intervals' confidence.
    seed : int or None, default 0
        Deals the folds. The search itself draws no random numbers.
    n_jobs, client, out, progress
        As in `validate`.

    Returns
    -------
    Simplification

    Examples
    --------
    >>> small = plr.simplify(plr.load("diabetes"), keep="age", max_size=3)
    >>> small.to_frame()["columns"].tolist()
    [['age'], ['glucose', 'age'], ['glucose', 'mass', 'age']]
    """
    observations = observations_of(data)
    request = checked_request(observations, points, keep, max_size, prices, cuts)
    level = checked_level(level)
    runner = Runner(n_jobs, client, out, progress)
    splits = None
    if folds is not None:
        to_mend = observations.schema.design.kinds if request.points else ()
        carrying = observations.carrying(to_mend)
        splits = Splits.of(carrying, _checked_folds(folds), repeats, checked_seed(seed), groups, out=out)
    notes = flattering_notes(observations, splits)
    warn(*notes)

    found = search_all_rows(observations, request, runner)
    held_out = None
    if splits:
        (held_out,) = held_out_sizes(observations, [request], splits, runner, level)
    return Simplification(Sizes(found, held_out, tuple(notes)))


def search_all_rows(observations: Observations, request: Request, runner: Runner) -> SizeFront:
    request = dataclasses.replace(request, wants_bounds=True)  # the folds need none
    with progress_bar("simplify", None, " fits", runner.progress) as bar:
        return _checked_front(size_front(observations, request, bar.update), request)


def held_out_sizes(
    observations: Observations, requests: Sequence[Request], splits: Splits, runner: Runner, level: float = 0.95
) -> list[HeldOutSizes]:
    """Each search again in every fold."""
    studies = [_study(observations, request, is_stored=runner.out is not None) for request in requests]
    return [HeldOutSizes(splits, families, level) for families in run_folds(runner, splits, studies)]


def _checked_folds(folds: int) -> int:
    try:
        return check_count("folds", folds, 2)
    except InputError as error:
        raise InputError(f"{error} folds=None skips the cross-validation.") from None


def _checked_front(found: SizeFront | None, request: Request) -> SizeFront:
    if request.points and request.keep:
        used = found.front.columns(0) if found else []
        if lacking := [name for name in request.keep if name not in used]:
            raise NoSmallModelError(
                f"No card has a condition of its own on each of {listed(lacking)}. Keep fewer columns."
            )
    if found is None:
        raise NoSmallModelError(
            f"There is nothing to choose: no model of size {request.max_size} or less tells cases apart."
        )
    return found


def _study(observations: Observations, request: Request, is_stored: bool) -> Study:
    identity: Identity = {"keep": request.keep, "max_size": request.max_size}
    if request.is_quick:
        identity["quick"] = True
    if request.prices:
        identity["prices"] = request.prices
    if request.cuts:
        identity["cuts"] = request.cuts
    if is_stored:  # the rest takes time to compute, and only a stored study is ever compared
        identity["learned from"] = raw_digest(observations)
        identity |= fitting_identity(observations, is_mended=request.points)
    name = "cards" if request.points else "sizes"
    return Study(
        f"priced-{name}" if request.prices else name, identity, functools.partial(learn_sizes, request=request)
    )
