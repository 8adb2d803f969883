"""Standard errors for rows that are not independent, such as a patient's visits.

An estimate's error is nearly a sum over the rows, of each one's influence. Groups are independent even where their rows
are not, so the variance comes from the groups' summed influences (Liang and Zeger 1986; for the AUC, Obuchowski 1997).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr, stdtrit

MOST_CENTRES = 30
ENOUGH_GROUPS = 5  # fewer say little about how groups differ, and so about the next one
_LEAST_CENTRE_CASES = 20  # on average; with fewer, a group's own AUC and calibration say nothing


@dataclass(frozen=True, eq=False)
class Clusters:
    codes: np.ndarray  # each row's group, numbered from 0; there are at least two
    quantile: float  # the intervals' half-width, in standard errors

    def error(self, influences: np.ndarray, is_widened: bool = False) -> float:
        """If it is widened, it gives Student's interval for so many groups."""
        sums = np.bincount(self.codes, influences)
        allowance = stdtrit(len(sums) - 1, ndtr(self.quantile)) / self.quantile if is_widened else 1
        return float(allowance * np.sqrt(len(sums) * sums.var(ddof=1)))


def are_centres(n_groups: int, n_cases: float) -> bool:
    """Whether the groups are few and large enough to be scored one by one, as patients are not."""
    return n_groups <= MOST_CENTRES and n_cases >= _LEAST_CENTRE_CASES * n_groups


def auc_influences(placements: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """On an AUC from its placements, or on a difference of AUCs from their difference."""
    shares = counts / counts.sum(axis=1, keepdims=True)
    mean = placements[1] @ shares[1]
    return (shares * (placements - mean)).sum(axis=0)


def coefficient_influences(X: np.ndarray, fitted_eta: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """In a logistic regression, as coefficients × rows: the inverse information times the scores."""
    weights = counts.sum(axis=0)
    risks = expit(fitted_eta)
    information = (X.T * weights * risks * (1 - risks)) @ X
    return np.linalg.pinv(information) @ (X.T * (counts[1] - weights * risks))
