"""What a search for small models is asked for, and what it returns."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretolr.data.observations import Observations
from paretolr.simplifying.prices import Prices
from paretolr.simplifying.subset_search import BOUNDING, PRICED, QUICK, THOROUGH, Branch, Effort

Cuts = tuple[tuple[str, tuple[float, ...]], ...]  # columns, each with its rising cut-points


@dataclass(frozen=True)
class Request:
    points: bool  # whether to make cards, whose size counts conditions, or to choose columns
    keep: tuple[str, ...]
    max_size: int
    is_quick: bool = False  # whether a good subset of the columns will do, as in a report
    prices: Prices | None = None  # without them, a model costs its size
    cuts: Cuts = ()
    wants_bounds: bool = False  # on how far the subsets are from the best, where there are too many for a proof

    @property
    def effort(self) -> Effort:
        if self.is_quick:
            return QUICK
        if self.prices is None:
            return THOROUGH
        return BOUNDING if self.wants_bounds else PRICED


class Candidate(NamedTuple):
    size: int
    terms: np.ndarray  # their places in the shared design
    coef: np.ndarray  # modelled classes × those terms, in the user's units
    merit: float  # by which one is chosen at each cost; for columns, logL less any penalty
    notes: tuple[str, ...] = ()


class Candidates(NamedTuple):
    observations: Observations  # under the shared design, which begins with the full model's terms
    models: list[Candidate]
    unsearched: list[Branch] | None = None  # where better subsets may lie. Nothing is known of better cards.
