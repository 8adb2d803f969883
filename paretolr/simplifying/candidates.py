"""What a search for small models is asked for, and what it returns."""

from typing import NamedTuple

import numpy as np

from paretolr.data.observations import Observations


class Request(NamedTuple):
    points: bool  # whether to make cards, whose size counts conditions, or to choose columns
    keep: tuple[str, ...]
    max_size: int
    is_quick: bool = False  # whether a good subset of the columns will do, as in a report


class Candidate(NamedTuple):
    size: int
    terms: np.ndarray  # their places in the shared design
    coef: np.ndarray  # modelled classes × those terms, in the user's units
    merit: float  # by which one of each size is chosen; for columns, logL less any penalty
    notes: tuple[str, ...] = ()


class Candidates(NamedTuple):
    observations: Observations  # under the shared design, which begins with the full model's terms
    models: list[Candidate]
