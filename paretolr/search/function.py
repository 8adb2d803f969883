"""A plain function as a method: it gets a Problem and a seed, and evaluates until the Run stops it."""

from typing import Any

import numpy as np

from paretolr._errors import InputError
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import as_numbers
from paretolr.search.description import describe
from paretolr.search.problem import NamedProblem
from paretolr.search.run import Run
from paretolr.search.settings import Settings
from paretolr.search.space import Space
from paretolr.search.start import Start


class RunProblem(NamedProblem):
    """Every model that it scores is charged to the Run, and offered to its archive."""

    def __init__(self, run: Run, space: Space, observations: Observations, start: Start | None) -> None:
        super().__init__(space, run.scorer, observations, run.evaluate, run.limit)
        self.start = None if start is None else space.variables_in_box(start.thetas)
        self.max_evals = run.max_evals
        self.n_outside = 0  # of the points evaluated, those beyond the box
        self._run = run

    def evaluate(self, X: Any, *arguments: Any, **options: Any) -> Any:
        """As pymoo's, but for any array-like: one point, or a row for each. It gives F alone unless asked for G."""
        self._run.spend(0)  # a function that caught the stop, or was slow between calls, scores nothing more
        x = as_numbers(X, f"problem.evaluate takes numbers; got {type(X).__name__}.", ndmin=0)
        if x.ndim not in (1, 2) or x.shape[-1] != self.n_var:
            raise InputError(f"problem.evaluate takes {self.n_var} variables for each point; got the shape {x.shape}.")
        if not np.isfinite(x).all():
            raise InputError("problem.evaluate was given a variable that is NaN or infinite.")
        self.n_outside += int(((x < self.xl) | (x > self.xu)).any(axis=-1).sum())
        options.setdefault("return_values_of", ["F"])  # so that one function serves with max_loss and without
        values = super().evaluate(x, *arguments, **options)
        self._run.generation += 1
        return values


def call(run: Run, space: Space, observations: Observations, settings: Settings) -> None:
    function: Any = settings.method
    name = settings.name
    problem = RunProblem(run, space, observations, settings.start)
    run.algorithm = describe(function)
    try:
        function(problem, run.seed)
    finally:
        if problem.n_outside:
            run.notes.append(f"{name} tried points outside the box from problem.xl to problem.xu, and they count.")
    if run.stopped_by:
        return
    if not run.n_evals:
        raise InputError(f"{name} returned without calling problem.evaluate. Only the points that it evaluates count.")
    if run.n_evals < run.max_evals / 2:
        run.notes.append(f"{name} returned with over half its budget left. Restart it, or tighten its tolerances.")
