"""explore: run one search and return its Front."""

import contextlib
import dataclasses
import functools
import math
import signal
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from paretolr._errors import warn
from paretolr._runtime import one_thread, progress_bar
from paretolr.data.dataset import Dataset
from paretolr.fronts.front import Front
from paretolr.models.maximum import Maximum, maximize, sample_of
from paretolr.objectives.catalogue import AUC, LOGL, PENALIZED_LOGL, Objective
from paretolr.search.exact import check_exact, exact
from paretolr.search.harvest import harvest
from paretolr.search.run import Run, Stop
from paretolr.search.settings import DEFAULT_EVALS, Settings, checked_seed
from paretolr.search.space import Space
from paretolr.search.trace import trace, trace_budget

INTERRUPT = "Ctrl-C"


def explore(
    data: Dataset,
    method: Any = None,
    seed: int | None = 0,
    *,
    objectives: Sequence[str | Objective] | None = None,
    l2: float = 0.0,
    effort: float = 1.0,
    max_evals: int | None = None,
    time_limit: float | None = None,
    space: str = "whitened",
    radius: float | None = None,
    sigmas: Sequence[float] | None = None,
    history: bool = False,
    progress: bool | None = None,
) -> Front:
    """Find the models that no other beats on both logL and AUC. Ctrl-C returns the front so far.

    method
        "trace", "umda-sweep", "rm-meda", "nsga2", "exact" or a pymoo algorithm.
        By default "trace", or "nsga2" for other objectives or more than two classes.
    objectives
        Two or three of "logl", "auc", "brier", "hosmer_lemeshow", "partial_auc:0.1",
        "sensitivity:0.9", "net_benefit:0.5" and `plr.Objective`s.
    l2
        Subtracts l2/2 times the squared slopes of the standardised terms from logL.
    effort, max_evals, time_limit
        A multiple of the method's usual work; the work itself; seconds after which to stop early.
    space, radius, sigmas
        The pymoo methods' box, as in `LogisticProblem`, and the sweep's σ schedule in standard errors.
    history, progress
        Keep the front at stages of the search; force the progress bar on or off.
    """
    settings = Settings.checked(
        data,
        method,
        objectives=objectives,
        l2=l2,
        effort=effort,
        max_evals=max_evals,
        time_limit=time_limit,
        space=space,
        radius=radius,
        sigmas=sigmas,
        history=history,
    )
    seed = checked_seed(seed)
    with one_thread(), progress_bar(settings.name, None, "eval", progress) as bar:
        front = search(
            data, maximize(data, sample_of(data, settings.l2)), settings, seed, bar, interruptible=True
        )
    warn(*(note for note in front._record.notes if note not in settings.notes))
    return front


def search(
    data: Dataset, found: Maximum, settings: Settings, seed: int, bar: Any = None, interruptible: bool = False
) -> Front:
    """The search itself. What the user should know is left in the front's notes."""
    sample, method = found.sample, settings.method
    objectives = tuple(PENALIZED_LOGL if o == LOGL and sample.l2 else o for o in settings.objectives)
    settings = dataclasses.replace(settings, objectives=objectives, l2=sample.l2)
    if method == "exact":
        check_exact(sample)
    usual = trace_budget(sample) if method == "trace" else np.inf if method == "exact" else DEFAULT_EVALS
    budget = settings.max_evals or (
        usual * settings.effort if usual == np.inf else math.ceil(usual * settings.effort)
    )
    if settings.time_limit:
        warm_up(settings.name)
    run = Run(sample, found.theta, objectives, seed, budget, settings.time_limit, settings.history, bar)
    with contextlib.suppress(Stop), _catching_interrupts(run) if interruptible else contextlib.nullcontext():
        _run_method(run, settings)
    return harvest(data, found, settings, run)


def _run_method(run: Run, settings: Settings) -> None:
    if set(run.scorer.objectives) <= {LOGL, PENALIZED_LOGL, AUC} and run.anchor_gains.max() == 1:
        return  # the anchor ranks perfectly, so it is the whole front
    if settings.method in ("trace", "exact"):
        (trace if settings.method == "trace" else exact)(run)
        return
    from paretolr.search import general  # pymoo is slow to import

    space = Space.around(run.sample, run.anchor, settings.space, settings.radius)
    if settings.method == "umda-sweep":
        general.sweep(run, space, settings.sigmas)
    else:
        general.evolve(run, space, settings.method)


@functools.cache
def warm_up(method: str) -> None:
    """Import and compile on a toy problem, so that a timed search does not pay for it."""
    x = np.arange(40.0)
    toy = Dataset.from_arrays(np.column_stack([np.sin(x), np.exp(x % 7)]), x % 3 == 0)
    settings = Settings.checked(toy, method if method in ("trace", "exact") else "nsga2", max_evals=600)
    search(toy, maximize(toy, sample_of(toy, 0)), settings, 0)


@contextlib.contextmanager
def _catching_interrupts(run: Run) -> Iterator[None]:
    """The first Ctrl-C asks the run to stop, since compiled code cannot unwind cleanly. A second one forces it."""

    def ask_to_stop(*_: Any) -> None:
        if run.stopped_by:
            raise KeyboardInterrupt
        run.stopped_by = INTERRUPT

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield
    except KeyboardInterrupt:
        run.stopped_by = INTERRUPT
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
