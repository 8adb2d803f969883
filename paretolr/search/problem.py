"""The search for a front as a pymoo Problem."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem

from paretolr._errors import check_choice, check_number, warn
from paretolr.data.dataset import Dataset, cases_of
from paretolr.models.maximum import maximize
from paretolr.objectives.catalogue import Objective, resolve_objectives
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import Scorer
from paretolr.search.space import SPACES, Space


class SpaceProblem(Problem):
    """Maximises `gains` of the models in a Space. pymoo minimises, so F is their negative."""

    def __init__(self, space: Space, n_obj: int, gains: Callable[[np.ndarray], np.ndarray]) -> None:
        reach = space.radius * space.unit
        super().__init__(n_var=len(reach), n_obj=n_obj, xl=space.centre - reach, xu=space.centre + reach)
        self._space = space
        self._gains = gains

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = -self._gains(self._space.thetas(np.asarray(x, dtype=float)))


class LogisticProblem(SpaceProblem):
    """logL against AUC, or other `objectives`, for any pymoo algorithm. F holds (−logL, −AUC).

    In the "whitened" `space`, zero is the MLE and one unit is one standard error; in the "raw" one the
    variables are the coefficients. The bounds lie `radius` standard errors from the MLE: by default 2,
    and wider where a short pilot search shows that the front reaches further.
    """

    def __init__(
        self,
        data: Dataset,
        *,
        objectives: Sequence[str | Objective] | None = None,
        l2: float = 0.0,
        space: str = "whitened",
        radius: float | None = None,
    ) -> None:
        cases = cases_of(data)
        self._sample = Sample.of(cases, check_number("l2", l2, closed=True))
        check_choice("space", space, SPACES)
        radius = None if radius is None else check_number("radius", radius)
        self._scorer = Scorer(self._sample, resolve_objectives(objectives, bool(self._sample.penalty)))
        self._index = cases.schema.index
        found = maximize(cases, self._sample)
        warn(*found.notes)
        super().__init__(
            Space.around(self._sample, found.theta, space, radius), len(self._scorer.signs), self._scorer.gains
        )

    def coef(self, x: np.ndarray) -> pd.DataFrame:
        """The coefficients, in the table's units, that rows of variables stand for."""
        return pd.DataFrame(self._sample.to_user(self._space.thetas(np.atleast_2d(x))), columns=self._index)

    def scores(self, F: np.ndarray) -> pd.DataFrame:
        """pymoo's objective values under their names and with their usual signs."""
        names = [objective.name for objective in self._scorer.objectives]
        return pd.DataFrame(-np.atleast_2d(F) * self._scorer.signs, columns=names)
