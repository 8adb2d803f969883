"""Run: what every search shares. It keeps the best models met so far and counts the cost."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

import numpy as np

from paretolr._runtime import compiled
from paretolr.fronts.indicators import front_rows
from paretolr.fronts.record import Snapshot
from paretolr.objectives.catalogue import AUC, LOGL, PENALIZED_LOGL, Objective
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import Scorer, score_one
from paretolr.search.loss_limit import LossLimit
from paretolr.search.visits import VisitLog

INTERRUPT = "Ctrl-C"
_HISTORY_GROWTH = 1.15  # snapshots are spaced evenly on a logarithmic axis of evaluations
_BATCH_CELLS = 8_000_000  # models × rows that are scored between two looks at the clock
_MIN_BATCH = 16  # models, however many rows there are
_LOGL_ROUNDING = 1e-10  # a relative excess over the maximum that rounding can explain


class Stop(BaseException):
    """Unwinds a search whose evaluations or time have run out, or that was interrupted.

    It is no Exception, so that an outside optimiser does not take it for a failed trial and go on.
    """


class Run:
    """One search's archive, budget and random numbers.

    The archive is the non-dominated set of all models visited, and starts as the MLE alone. A search passes its models
    to `evaluate` and charges other work to `spend`. Either raises `Stop` when the search must end. Each model is
    brought within any `confine`, and then within the sample's bounds, before it is scored. One that loses more than
    `max_loss` is not archived.
    """

    def __init__(
        self,
        sample: Sample,
        mle_theta: np.ndarray,
        objectives: Sequence[Objective],
        seed: int,
        max_evals: float = np.inf,
        time_limit: float | None = None,
        history: bool | Literal["all"] = False,
        bar: Any = None,
        confine: Callable[[np.ndarray], np.ndarray] | None = None,
        max_loss: float | None = None,
    ) -> None:
        self.sample = sample
        self.mle_theta = mle_theta
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.scorer = Scorer(sample, objectives)
        self.max_evals = max_evals
        self.n_evals = 0
        self.stopped_by: str | None = None
        self.history: list[Snapshot] | None = [] if history else None
        self.visits = VisitLog(len(objectives), len(mle_theta)) if history == "all" else None
        self.limit = None if max_loss is None else LossLimit(self.scorer, mle_theta, max_loss)
        # The search itself sets these, for the record.
        self.generation = 1
        self.sigma = np.nan
        self.algorithm: dict[str, Any] | None = None  # its settings
        self.pieces: np.ndarray | None = None  # RM-MEDA's, as pieces × corners × thetas
        self.notes: list[str] = []
        self._confine = confine
        self._started = time.perf_counter()
        self._time_limit = time_limit
        self._bar = bar
        self._logl_columns = [k for k, objective in enumerate(objectives) if objective in (LOGL, PENALIZED_LOGL)]
        self.mle_fitness = _fitness_of_mle(self.scorer, mle_theta)
        self._archive = (mle_theta[None], self.mle_fitness[None])  # one attribute, so that Ctrl-C cannot split it
        self.plan(max_evals)

    @property
    def thetas(self) -> np.ndarray:
        """The archive's models, best first on the first objective."""
        return self._archive[0]

    @property
    def fitness(self) -> np.ndarray:
        """Their objectives, signed so that larger is better."""
        return self._archive[1]

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def share_spent(self) -> float:
        """Of the evaluations or of the time, whichever is more."""
        return max(self.n_evals / self.max_evals, self.seconds / (self._time_limit or np.inf))

    def is_mle(self, thetas: np.ndarray) -> np.ndarray:
        """For each model, whether it is the MLE itself."""
        return (thetas == self.mle_theta).all(axis=1)

    def plan(self, evals: float) -> None:
        """Tell the progress bar how many evaluations to expect."""
        if self._bar is not None and evals < np.inf:
            self._bar.total = int(evals)

    def start_from(self, thetas: np.ndarray, fitness: np.ndarray) -> None:
        """Archive models that were found earlier. Like the MLE, they cost nothing."""
        self._add_to_archive(thetas, self._below_maximum(fitness))
        self._record_history()

    def evaluate(self, thetas: np.ndarray) -> np.ndarray:
        """Score models and archive those that nothing dominates. Returns the fitness of each."""
        fitness = self.score(thetas)
        if len(thetas):
            self.stop_if_over()
        return fitness

    def score(self, thetas: np.ndarray) -> np.ndarray:
        """As `evaluate`, but once all the models are scored it returns, even if the search is then over."""
        if self._confine is not None:
            thetas = self._confine(thetas)
        thetas = self.sample.within_bounds(thetas)
        fitness = np.empty((len(thetas), len(self.scorer.objectives)))
        batch_size = max(_MIN_BATCH, _BATCH_CELLS // len(self.sample.X))
        start = 0
        while start < len(thetas):
            if start or self.n_evals >= self.max_evals:
                self.stop_if_over()
            size = int(min(batch_size, len(thetas) - start, self.max_evals - self.n_evals))
            batch = slice(start, start + size)
            fitness[batch] = self.scorer.fitness(thetas[batch])
            self._visit(thetas[batch], fitness[batch])
            self._charge(size)
            start += size
        return fitness

    def spend(self, evals: int) -> None:
        """Charge evaluations to the budget, and stop the search if it is over."""
        self._charge(evals)
        self.stop_if_over()

    def stop_if_over(self) -> None:
        has_budget = self.n_evals < self.max_evals
        if has_budget and self._time_limit and self.seconds > self._time_limit:
            self.stopped_by = "the time limit"
        if self.stopped_by or not has_budget:
            raise Stop

    def _charge(self, evals: int) -> None:
        self.n_evals += evals
        if self._bar is not None:
            self._bar.update(evals)
        self._record_history()

    def _record_history(self) -> None:
        if self.history is None:
            return
        if not self.history or self.n_evals >= _HISTORY_GROWTH * self.history[-1].evals:
            self.history.append(Snapshot(self.n_evals, self.seconds, self.fitness * self.scorer.signs))

    def _visit(self, thetas: np.ndarray, fitness: np.ndarray) -> None:
        fitness = self._below_maximum(fitness)
        fitness[self.is_mle(thetas)] = self.mle_fitness  # or rounding could put it on the front twice
        joined = self._add_to_archive(thetas, fitness)
        if self.visits is not None:
            self.visits.add(self.generation, self.sigma, fitness, thetas, joined)

    def _below_maximum(self, fitness: np.ndarray) -> np.ndarray:
        """Rounding can lift a model's logL to the maximum or just above. Put it just below, so that the MLE stays."""
        fitness = fitness.copy()
        for k in self._logl_columns:
            maximum = self.mle_fitness[k]
            reaches_maximum = fitness[:, k] >= maximum
            if reaches_maximum.any():
                is_within_rounding = fitness[:, k] < maximum + _LOGL_ROUNDING * abs(maximum)
                fitness[reaches_maximum & is_within_rounding, k] = np.nextafter(maximum, -np.inf)
        return fitness

    def _add_to_archive(self, thetas: np.ndarray, fitness: np.ndarray) -> np.ndarray:
        """Returns the places of the models that joined it."""
        is_allowed = np.isfinite(fitness).all(axis=1)
        if self.limit is not None:
            is_allowed &= self.limit.excess(thetas, fitness) <= 0
        n_before = len(self.thetas)
        thetas = np.concatenate([self.thetas, thetas[is_allowed]])
        fitness = np.concatenate([self.fitness, fitness[is_allowed]])
        kept = _nondominated(fitness)
        self._archive = thetas.take(kept, axis=0), fitness.take(kept, axis=0)
        return np.flatnonzero(is_allowed)[kept[kept >= n_before] - n_before]


def _fitness_of_mle(scorer: Scorer, theta: np.ndarray) -> np.ndarray:
    """With logL and AUC to the last bit as the fitted model reports them."""
    fitness = scorer.fitness(theta[None])[0]
    logl, auc = score_one(scorer.sample, theta)
    for k, objective in enumerate(scorer.objectives):
        if objective == LOGL:
            fitness[k] = logl
        elif objective == AUC:
            fitness[k] = auc
    return fitness


def _nondominated(fitness: np.ndarray) -> np.ndarray:
    """As `front_rows`. With two objectives it is several times as quick, since the archive is already in order."""
    if fitness.shape[1] == 2:
        # NumPy sorts, since numba takes two seconds to compile a sort.
        return _nondominated_in_two(fitness, np.argsort(-fitness[:, 0], kind="stable"))
    return front_rows(fitness)


@compiled
def _nondominated_in_two(fitness: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Go down the first objective in this order, and keep each row that beats the last one kept on the second."""
    n_kept = 0  # the kept rows overwrite the start of `order`
    for row in order:
        if n_kept > 0:
            last_kept = order[n_kept - 1]
            if fitness[row, 1] <= fitness[last_kept, 1]:
                continue
            if fitness[row, 0] == fitness[last_kept, 0]:  # this row dominates that one, and takes its place
                n_kept -= 1
        order[n_kept] = row
        n_kept += 1
    return order[:n_kept]


@contextlib.contextmanager
def catching_interrupts(run: Run) -> Iterator[None]:
    """The first Ctrl-C asks the run to stop, since compiled code cannot unwind cleanly. A second one forces it."""

    def ask_to_stop(*_: Any) -> None:
        if run.stopped_by:
            raise KeyboardInterrupt
        run.stopped_by = INTERRUPT

    # Only the main thread may set a handler, and one that the user's program has set is left alone.
    is_main_thread = threading.current_thread() is threading.main_thread()
    may_handle = is_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if may_handle:
        signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield
    except KeyboardInterrupt:
        run.stopped_by = INTERRUPT
    finally:
        if may_handle:
            signal.signal(signal.SIGINT, signal.default_int_handler)
