"""What the runs behind a ranking say of each data set: their spread, and their tests."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr.studies.comparing.comparison import Comparison, Indicator
from paretolr.studies.comparing.seeds import least_p


class Runs:
    """Each table that it gives is data sets × methods."""

    def __init__(self, comparisons: Mapping[str, Comparison], indicator: Indicator) -> None:
        (first_name, first), *_ = comparisons.items()
        for name, comparison in comparisons.items():
            if comparison.fronts.keys() != first.fronts.keys():
                raise InputError(
                    f"Every data set needs the same methods. {first_name!r} has {listed(first.fronts)}, "
                    f"and {name!r} has {listed(comparison.fronts)}."
                )
        self._comparisons = comparisons
        self._indicator = indicator
        self._methods = list(first.fronts)
        self.are_held_out = all("scored_on" in own.pooled.provenance.options for own in comparisons.values())

    def quantiles(self, share: float) -> pd.DataFrame:
        column = "share" if self._indicator == "hypervolume" else self._indicator
        rows = {}
        for name, comparison in self._comparisons.items():
            values = comparison.to_frame().groupby("method")[column].quantile(share)
            rows[name] = values.fillna(0.0)[self._methods]  # if no run got beyond the reference point, all tie
        return pd.DataFrame(rows).T

    def outcomes(self, control: str, alpha: float) -> pd.DataFrame:
        """1 where a method is better than the control, −1 where it is worse, and 0 if they are not told apart."""
        rows = {}
        for name, comparison in self._comparisons.items():
            tests = comparison.tests(control, indicator=self._indicator).set_index("other")
            rows[name] = np.sign(0.5 - tests["superiority"]) * (tests["p_holm"] < alpha)
        return pd.DataFrame(rows).T

    def has_too_few(self, control: str, alpha: float) -> bool:
        """Whether on some data set no test against the control could succeed."""
        for comparison in self._comparisons.values():
            counts = {method: len(runs) for method, runs in comparison.fronts.items()}
            if least_p(counts.pop(control), max(counts.values()), len(counts)) >= alpha:
                return True
        return False
