"""The models that a search scored, as a table."""

import numpy as np
import pandas as pd

from paretolr.data.design.design import distinct_names
from paretolr.fronts.record import FrontRecord, Visited


def visited_table(front: FrontRecord) -> pd.DataFrame:
    visited = front.visited
    if visited is None:
        visited = Visited(np.zeros(0), None, dict.fromkeys(front.scores, np.zeros(0)), front.coef[:0])
    leading = {"generation": visited.generation}
    if visited.sigma is not None:
        leading["sigma"] = visited.sigma
    # A score or a term that is named like one of this table's own columns is put in backticks.
    _, *names = distinct_names(["on_front", *leading, *visited.scores, *front.mle.schema.names])
    table = pd.DataFrame(np.column_stack([*leading.values(), *visited.scores.values(), visited.coef]), columns=names)
    table["generation"] = table["generation"].astype(int)
    table["on_front"] = _is_on_front(visited, front)
    return table


def _is_on_front(visited: Visited, front: FrontRecord) -> np.ndarray:
    """Of models that tie on every objective, the front has the first."""
    points = pd.MultiIndex.from_arrays([visited.scores[name] for name in front.objectives])
    return points.isin(pd.MultiIndex.from_arrays(front.values.T)) & ~points.duplicated()
