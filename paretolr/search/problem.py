"""The search for a front as a pymoo Problem."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from paretolr._errors import check_choice, check_number, warn
from paretolr._runtime import one_thread
from paretolr.data.dataset import Dataset, observations_of
from paretolr.models.fitting.maximum import maximize
from paretolr.models.fitting.ridge import L2, checked_l2, penalized_sample
from paretolr.objectives.catalogue import Objective, resolve_objectives
from paretolr.objectives.scorer import Scorer
from paretolr.search.space import SPACES, Space, SpaceName


class SpaceProblem(Problem):
    """Maximises `fitness` of the models in a Space. pymoo minimises, so F is their negative."""

    def __init__(self, space: Space, n_obj: int, fitness: Callable[[np.ndarray], np.ndarray]) -> None:
        reach = space.radius * space.unit
        super().__init__(n_var=len(reach), n_obj=n_obj, xl=space.centre - reach, xu=space.centre + reach)
        self._space = space
        self._fitness = fitness

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        with one_thread():  # BLAS's threads wait for each other, which is slow on a busy machine
            thetas = self._space.thetas(np.asarray(x, dtype=float))
            out["F"] = -self._fitness(thetas)


class NamedProblem(SpaceProblem):
    """Also says what its variables and objective values stand for. `index` names the coefficients."""

    def __init__(
        self, space: Space, scorer: Scorer, index: pd.Index, fitness: Callable[[np.ndarray], np.ndarray]
    ) -> None:
        super().__init__(space, len(scorer.objectives), fitness)
        self._scorer = scorer
        self._index = index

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
        thetas = self._space.thetas(np.atleast_2d(x))
        return pd.DataFrame(self._scorer.sample.to_user(thetas), columns=self._index)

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
    objectives, l2
        As in `plr.explore`.
    space : {"whitened", "raw"}, default "whitened"
        The pymoo methods' variables: uncorrelated and in standard errors from the MLE, or the coefficients.
    radius : float, optional
        Of their box, in standard errors. By default 2, and wider where a pilot search finds better rankings.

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
    ) -> None:
        observations = observations_of(data)
        sample = penalized_sample(observations, checked_l2(l2))
        check_choice("space", space, SPACES)
        if radius is not None:
            radius = check_number("radius", radius)
        scorer = Scorer(sample, resolve_objectives(objectives, bool(sample.penalty)))
        mle = maximize(observations, sample)
        warn(*mle.notes)
        box = Space.around(sample, mle.theta, space, radius)
        super().__init__(box, scorer, observations.schema.index, scorer.fitness)
