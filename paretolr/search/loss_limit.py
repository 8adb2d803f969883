"""`max_loss=`: only models within so much of the MLE's logL."""

import numpy as np

from paretolr.objectives.catalogue import LOGL, PENALIZED_LOGL
from paretolr.objectives.scorer import Scorer, score_one


class LossLimit:
    """It is on the plain logL, as in `Front.select`, whatever the objectives and the penalty."""

    def __init__(self, scorer: Scorer, mle_theta: np.ndarray, max_loss: float) -> None:
        mle_logl, _ = score_one(scorer.sample, mle_theta)
        self.max_loss = max_loss
        self._least_logl = mle_logl - max_loss
        self._scorer = scorer

    def excess(self, thetas: np.ndarray, fitness: np.ndarray) -> np.ndarray:
        """How much more than its due each model loses. As with pymoo's constraints, 0 or less is allowed."""
        objectives = self._scorer.objectives
        sample = self._scorer.sample
        if LOGL in objectives:
            logl = fitness[:, objectives.index(LOGL)]
        elif PENALIZED_LOGL in objectives:
            logl = fitness[:, objectives.index(PENALIZED_LOGL)] + sample.penalty.value(thetas)
        else:
            logl = Scorer(sample, [LOGL])(thetas)[:, 0]
        return self._least_logl - logl
