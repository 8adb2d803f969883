"""The search for a front as a pymoo Problem."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from paretolr._errors import InputError, check_choice, check_number, warn
from paretolr._runtime import one_thread
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.observations import Observations
from paretolr.fronts.from_coefficients import scored_front, scores_of
from paretolr.fronts.front import Front
from paretolr.models.fitting.maximum import maximize
from paretolr.models.fitting.ridge import L2, checked_l2, penalized_sample
from paretolr.objectives.catalogue import Objective, resolve_objectives
from paretolr.objectives.checks import check_objectives, columns_read
from paretolr.objectives.scorer import Scorer
from paretolr.search.description import describe
from paretolr.search.loss_limit import LossLimit
from paretolr.search.rmmeda import corners_of
from paretolr.search.settings import checked_max_loss
from paretolr.search.space import SPACES, Space, SpaceName
from paretolr.search.start import Models, coefficients_of


class SpaceProblem(Problem):
    """Maximises `fitness` of the models in a Space. pymoo minimises, so F is their negative. A `limit` gives G."""

    def __init__(
        self, space: Space, n_obj: int, fitness: Callable[[np.ndarray], np.ndarray], limit: LossLimit | None = None
    ) -> None:
        low, high = space.bounds
        super().__init__(n_var=len(low), n_obj=n_obj, n_ieq_constr=int(limit is not None), xl=low, xu=high)
        self.data.update(centre=space.centre, unit=space.unit)  # a sweep sets out from the MLE, in standard errors
        self._space = space
        self._fitness = fitness
        self._limit = limit

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        with one_thread():  # BLAS's threads wait for each other, which is slow on a busy machine
            thetas = self._space.thetas(np.asarray(x, dtype=float))
            fitness = self._fitness(thetas)
            out["F"] = -fitness
            if self._limit is not None:
                out["G"] = self._limit.excess(thetas, fitness)[:, None]


class NamedProblem(SpaceProblem):
    """Also says what its variables and objective values stand for."""

    def __init__(
        self,
        space: Space,
        scorer: Scorer,
        observations: Observations,
        fitness: Callable[[np.ndarray], np.ndarray],
        limit: LossLimit | None,
    ) -> None:
        super().__init__(space, len(scorer.objectives), fitness, limit)
        self._scorer = scorer
        self._observations = observations

    def coef(self, x: ArrayLike) -> pd.DataFrame:
        """The coefficients, in the table's units, that variables stand for.

        Parameters
        ----------
        x : array-like
            A row of variables for each model, as in pymoo's `result.X`.

        Returns
        -------
        DataFrame
        """
        rows = np.atleast_2d(x)
        if rows.shape[1:] != (self.n_var,):
            raise InputError(f"This problem has {self.n_var} variables for each model; got the shape {np.shape(x)}.")
        thetas = self._space.thetas(rows)
        return pd.DataFrame(self._scorer.sample.to_user(thetas), columns=self._observations.schema.index)

    def variables(self, models: Models) -> np.ndarray:
        """The variables that stand for models: the inverse of `coef`. They may lie beyond the bounds.

        Parameters
        ----------
        models : Front, Model, table of coefficients or path
            Of this problem's data. An array is in the order of `data.terms`, and a table is matched by name.

        Returns
        -------
        ndarray
            A row for each model, as an algorithm's `sampling` takes them.
        """
        coef = coefficients_of(models, self._observations, self._scorer.objectives)
        return self._space.variables(self._scorer.sample.from_user(coef))

    def scores(self, F: ArrayLike) -> pd.DataFrame:
        """pymoo's objective values under their names and with their usual signs.

        Parameters
        ----------
        F : array-like
            A row for each model, as in pymoo's `result.F`.

        Returns
        -------
        DataFrame
        """
        names = [objective.name for objective in self._scorer.objectives]
        return pd.DataFrame(-np.atleast_2d(F) * self._scorer.signs, columns=names)


class LogisticProblem(NamedProblem):
    """The search for a front as a Problem for any pymoo algorithm. F holds (−logL, −AUC).

    Parameters
    ----------
    data : Dataset
        The training data.
    objectives, l2, space, radius
        As in `plr.explore`.
    max_loss : float, optional
        Makes one constraint, G ≤ 0: the loss of logL from the MLE's, less this.

    Examples
    --------
    >>> problem = plr.LogisticProblem(plr.load("diabetes"))
    >>> problem.evaluate(np.zeros(problem.n_var)).round(2).tolist()  # the MLE
    [361.72, -0.84]
    """

    def __init__(
        self,
        data: Dataset,
        *,
        objectives: Sequence[str | Objective] | None = None,
        l2: L2 = 0.0,
        space: SpaceName = "whitened",
        radius: float | None = None,
        max_loss: float | None = None,
    ) -> None:
        observations = observations_of(data)
        sample = penalized_sample(observations, checked_l2(l2))
        check_choice("space", space, SPACES)
        if radius is not None:
            radius = check_number("radius", radius)
        max_loss = checked_max_loss(max_loss)
        resolved = resolve_objectives(objectives, bool(sample.penalty))
        check_objectives(observations, resolved)
        observations = observations.carrying(columns_read(observations, resolved))
        sample = sample.with_cases(observations, resolved)
        scorer = Scorer(sample, resolved)
        mle = maximize(observations, sample)
        warn(*mle.notes)
        box = Space.around(sample, mle.theta, space, radius, objectives=resolved, max_loss=max_loss)
        limit = None if max_loss is None else LossLimit(scorer, mle.theta, max_loss)
        observations = observations.for_workers()  # pymoo copies a problem whole, and so does a checkpoint
        super().__init__(box, scorer, observations, scorer.fitness, limit)
        self._mle = dataclasses.replace(mle, observations=observations)
        self._options: dict[str, Any] = {"space": space, "radius": radius}
        if max_loss is not None:
            self._options["max_loss"] = max_loss

    def front(self, result: Result | Algorithm) -> Front:
        """A run of plain pymoo on this problem as a Front, with its evaluations, time, seed and settings.

        Parameters
        ----------
        result : pymoo Result or Algorithm
            What `minimize` returns; or after ask and tell, the algorithm itself.

        Returns
        -------
        Front
            Of the models in `result.X`. Unlike `explore`, it has neither the MLE nor any that the run has dropped.

        Examples
        --------
        >>> from pymoo.optimize import minimize
        >>> problem = plr.LogisticProblem(plr.load("diabetes"))
        >>> problem.front(minimize(problem, plr.RMMEDA(20), ("n_gen", 5), seed=0)).n_evals
        100
        """
        result, algorithm = _result_and_algorithm(result)
        coef = self._coef_of(result)
        objectives = self._scorer.objectives
        record = scored_front(self._mle, coef, scores_of(self._mle, coef, objectives), objectives, "pymoo")
        provenance = dataclasses.replace(record.provenance, options=record.provenance.options | self._options)
        if algorithm is None:
            warn("This result does not hold its algorithm, so its cost is unknown. Pass the algorithm itself.")
            return Front(dataclasses.replace(record, provenance=provenance))

        options = provenance.options | {"algorithm": describe(algorithm)}
        seed = int(algorithm.seed) if isinstance(algorithm.seed, int | np.integer) else None
        provenance = dataclasses.replace(provenance, method=type(algorithm).__name__, options=options, seed=seed)
        pieces = corners_of(algorithm)
        if pieces is not None:
            pieces = self._scorer.sample.to_user(self._space.thetas(pieces))
        cost = {"n_evals": algorithm.evaluator.n_eval, "seconds": result.exec_time}
        return Front(dataclasses.replace(record, provenance=provenance, pieces=pieces, **cost))

    def _coef_of(self, result: Any) -> np.ndarray:
        """Of the result's feasible models."""
        if result.opt is None or not result.opt.get("feas").any():
            raise InputError("The result has no model that meets the constraints. Run for longer, or loosen them.")
        X = result.opt[result.opt.get("feas")].get("X")
        coef = self.coef(X).to_numpy()
        if isinstance(result.problem, NamedProblem) and not np.allclose(result.problem.coef(X), coef, atol=0):
            raise InputError("The result is of another problem, with other data or variables. Use result.problem.")
        return coef


def _result_and_algorithm(run: Any) -> tuple[Any, Any]:
    if isinstance(run, Result):
        return run, run.algorithm
    if isinstance(run, Algorithm) and run.is_initialized:
        return run.result(), run
    raise InputError(
        f"front takes the result of pymoo's minimize, or an algorithm that has run; got {type(run).__name__}. "
        "For variables alone, use Front.from_coefficients(data, problem.coef(X))."
    )
