"""The σ-widening sweep of UMDA (Robles et al. 2008, section 6.5)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.population import Population
from pymoo.core.termination import Termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination
from pymoo.util.display.multi import MultiObjectiveOutput

from paretolr._errors import InputError, check_count, check_number, warn
from paretolr.data.tables.cells import as_numbers
from paretolr.search.algorithm import CheckedAlgorithm, optimum_of
from paretolr.search.eda import LEAST_POPULATION, finite_bounds
from paretolr.search.emna import EMNA
from paretolr.search.settings import checked_sigmas
from paretolr.search.umda import UMDA

_POPULATION = 200  # the paper's
_GENERATIONS = 30  # by then a run's models are too near the maximum to add to the front
_CONVERGING_GENERATIONS = 1000  # UMDA's own cap
_LEAST_GENERATIONS = 3  # a short budget costs generations down to so many, and then population
_SIGMA_SHARES = np.geomspace(0.05, 1, 10)  # of the box's half-width
_BUDGETS = (MaximumFunctionCallTermination, MaximumGenerationTermination, TimeBasedTermination)


class UMDASweep(CheckedAlgorithm):
    """The σ-widening sweep, a pymoo algorithm: run UMDA from one mean again and again, each time with a wider σ.

    Each run minimises one objective, and the answer is the non-dominated set of all the points visited. Without a
    termination it goes once through the schedule. Given a budget of evaluations, generations or time, the runs
    share it equally, and the schedule starts over if some is left.

    Parameters
    ----------
    sigmas : list of float, optional
        Each run's first σ: in standard errors on a `LogisticProblem`, and otherwise in the variables' units. By
        default ten, which grow geometrically from 5% to 100% of each variable's half-range.
    pop_size : int, default 200
        Individuals in each generation, of which the better half is kept. There are fewer if the budget would not
        give each run three generations.
    max_gen : int or None, default 30
        The most generations in one run. None lets each run converge, as in the paper.
    tol : float, default 1e-6
        A run has converged when its mean fitness has changed by less three times running.
    mean : array-like, optional
        Where the runs begin: by default at the MLE, or in the middle of another problem's bounds. Several rows are
        dealt out in order, so the first run begins at the first row and the last at the last.
    objective : int, default 0
        Which one the runs minimise.
    **options
        Those of pymoo's `Algorithm`, such as `termination` and `callback`.

    Attributes
    ----------
    schedule : list of float
        Once set up, the σ of each run. By default that is on the variable whose range is narrowest.
    sigma : float
        That of the current run.

    Examples
    --------
    >>> sweep = plr.UMDASweep(sigmas=[0.1, 0.3, 1], pop_size=50, max_gen=4)
    >>> front = plr.explore(plr.load("diabetes"), sweep, max_evals=600, history="all")
    >>> front.visited.groupby("sigma").size().to_dict()
    {0.1: 200, 0.3: 200, 1.0: 200}
    """

    _eda_class: type[UMDA | EMNA] = UMDA

    def __init__(
        self,
        sigmas: Sequence[float] | None = None,
        pop_size: int = _POPULATION,
        max_gen: int | None = _GENERATIONS,
        *,
        tol: float = 1e-6,
        mean: ArrayLike | None = None,
        objective: int = 0,
        **options: Any,
    ) -> None:
        options.setdefault("termination", _OnePass())
        options.setdefault("output", MultiObjectiveOutput())
        super().__init__(**options)
        self.sigmas = checked_sigmas(sigmas)
        if sigmas is not None and not self.sigmas:
            raise InputError("sigmas is empty. Give at least one σ, or None for the usual schedule.")
        self.pop_size = check_count("pop_size", pop_size, LEAST_POPULATION)
        self.max_gen = None if max_gen is None else check_count("max_gen", max_gen)
        self.tol = check_number("tol", tol, closed=True)
        self.mean = mean
        self.objective = check_count("objective", objective, 0)

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        low, high = finite_bounds(problem)
        # A LogisticProblem says where its MLE is, and how long a standard error is on each variable.
        centre = problem.data.get("centre", (low + high) / 2)
        unit = problem.data.get("unit", 1.0)
        half_widths = (high - low) / 2 / unit
        if self.sigmas:
            self.schedule = list(self.sigmas)
            self._stretch = unit
        else:
            narrowest = np.min(half_widths, where=half_widths > 0, initial=np.max(half_widths)) or 1.0
            self.schedule = (narrowest * _SIGMA_SHARES).tolist()
            self._stretch = unit * half_widths / narrowest
        self._reach = np.max(half_widths) if problem.has_bounds() else np.inf
        self._means = _dealt(centre if self.mean is None else self.mean, len(self.schedule), problem.n_var)
        self.run_size = self._affordable_population()
        self.n_finished_runs = 0
        self._generations_of_cut_runs: dict[int, int] = {}  # by the run's number
        self._begin_run()

    def _affordable_population(self) -> int:
        if not isinstance(self.termination, MaximumFunctionCallTermination):
            return self.pop_size
        generations = min(_LEAST_GENERATIONS, self.max_gen or _LEAST_GENERATIONS)
        affordable = (self.termination.n_max_evals or np.inf) / (len(self.schedule) * generations)
        return int(np.clip(affordable, LEAST_POPULATION, self.pop_size))

    def _begin_run(self) -> None:
        place = self.n_finished_runs % len(self.schedule)
        self.sigma = self.schedule[place]
        self._eda = self._eda_class(
            self.run_size,
            mean=self._means[place],
            sigma=self.sigma * self._stretch,
            tol=self.tol,
            max_gen=self.max_gen or _CONVERGING_GENERATIONS,
            objective=self.objective,
        )
        self._eda.setup(self.problem, seed=int(self.random_state.integers(2**63)))
        self._runs_to_go = len(self.schedule) - place
        self._spent_before = self.termination.perc  # pymoo's measure of progress, from 0 to 1

    def _infill(self) -> Population:
        if self._eda.has_next() and self._has_spent_its_share():
            self._generations_of_cut_runs[self.n_finished_runs] = self._eda.n_gen - 1
            self.n_finished_runs += 1
            self._begin_run()
        elif not self._eda.has_next():
            self._begin_run()
        return self._eda.ask()

    def _has_spent_its_share(self) -> bool:
        """Of the budget that was left when the run began, to the nearest generation. The last run may spend it all."""
        if not isinstance(self.termination, _BUDGETS) or not self._eda.is_initialized or self._runs_to_go == 1:
            return False
        share = (1 - self._spent_before) / self._runs_to_go
        spent = self.termination.perc - self._spent_before
        generation_cost = spent / (self._eda.n_gen - 1)
        return spent + generation_cost / 2 > share

    def _initialize_infill(self) -> Population:
        """The mean itself is the first individual, since on a LogisticProblem it is one end of the front."""
        infills = self._eda.ask()
        infills[0].X = self._means[0].copy()
        return infills

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        self._eda.tell(infills=infills)
        self.pop = self._eda.pop
        if not self._eda.has_next():
            self.n_finished_runs += 1

    _initialize_advance = _advance

    def _set_optimum(self) -> None:
        self.opt = optimum_of(self.problem, Population.merge(self.opt, self.pop), keep_equals=False)

    def _finalize(self) -> None:
        warn(*self.notes())

    def notes(self) -> list[str]:
        """What the budget or the bounds have cut from the schedule so far. The end of a run warns of these.

        Returns
        -------
        list of str
        """
        cut_runs = dict(self._generations_of_cut_runs)
        if self._eda.has_next() and self._eda.is_initialized:
            cut_runs[self.n_finished_runs] = self._eda.n_gen - 1
        cut_runs = {run: generations for run, generations in cut_runs.items() if run < len(self.schedule)}
        n_begun = max(self.n_finished_runs, *(run + 1 for run in cut_runs), 0)

        notes = []
        if unreached := self.schedule[n_begun:]:
            notes.append(f"The sweep ended before it reached σ = {_listed(unreached)}. Give it a larger budget.")
        if unfitted := [self.schedule[run] for run, generations in cut_runs.items() if generations == 1]:
            notes.append(f"The budget gave σ = {_listed(unfitted)} one generation, which is plain sampling.")
        # The usual population and generations are only upper limits. Any others are what the user means to study.
        elif cut_runs and self.max_gen != _GENERATIONS:
            aim = f"max_gen={self.max_gen}" if self.max_gen else "they converged"
            notes.append(f"The budget ended {len(cut_runs)} of the sweep's {len(self.schedule)} runs before {aim}.")
        if self.run_size < self.pop_size and self.pop_size != _POPULATION:
            notes.append(f"So that every σ has its share of the budget, pop_size was cut to {self.run_size}.")
        if too_wide := [sigma for sigma in self.sigmas or () if sigma > self._reach * (1 + 1e-9)]:
            notes.append(
                f"σ = {_listed(too_wide)} is wider than the bounds, which reach {self._reach:.3g} each way, so many "
                "draws are clipped to them. radius= widens those of a logistic model."
            )
        return notes


class EMNASweep(UMDASweep):
    """The σ-widening sweep, with runs of `EMNA` in place of UMDA's.

    Parameters
    ----------
    sigmas, pop_size, max_gen, tol, mean, objective, **options
        As in `UMDASweep`.
    """

    _eda_class = EMNA


def _dealt(mean: ArrayLike, n_runs: int, n_var: int) -> np.ndarray:
    """A mean for each run, from one value, one point or several."""
    rows = as_numbers(mean, f"mean must be numbers; got a {type(mean).__name__}. problem.variables gives them.")
    if rows.ndim > 2 or not rows.size or rows.shape[1] not in (1, n_var) or not np.isfinite(rows).all():
        raise InputError(f"mean needs rows of {n_var} finite values; got the shape {np.shape(mean)}.")
    places = np.linspace(0, len(rows) - 1, n_runs).round().astype(int)
    return rows[places] * np.ones(n_var)


def _listed(sigmas: Sequence[float]) -> str:
    return ", ".join(f"{sigma:.3g}" for sigma in sigmas)


class _OnePass(Termination):
    """Ends when each σ has had its run."""

    def _update(self, algorithm: Any) -> float:
        return algorithm.n_finished_runs / len(algorithm.schedule)
