"""The content of a front, as it is stored."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from paretolr._records import require
from paretolr.models.calibrating.caution import with_caution
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The front's objective values after so many evaluations."""

    evals: int
    seconds: float
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class FrontRecord:
    provenance: Provenance
    objectives: tuple[str, ...]
    maximize: tuple[bool, ...]
    scores: dict[str, np.ndarray]  # logl, auc and any other objective, for each model
    coef: np.ndarray
    mle: ModelRecord
    mle_scores: dict[str, float]
    n_evals: int
    seconds: float
    stopped_by: str | None = None
    history: tuple[Snapshot, ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        width = len(self.objectives)
        require(len(set(self.objectives)) == width == len(self.maximize) in (2, 3), "the objectives are not valid")
        require({"logl", "auc", *self.objectives} <= set(self.scores), "an objective has no scores")
        require(self.mle.solution and set(self.mle_scores) == set(self.scores), "the MLE lacks its scores")
        require(len(self.coef) and self.coef.shape[1:] == self.mle.coef.shape, "the coefficients do not fit the terms")
        require(all(s.shape == (len(self.coef),) for s in self.scores.values()), "the scores do not fit the models")
        require(all(snapshot.values.shape[1:] == (width,) for snapshot in self.history), "the history is uneven")
        numbers = (self.coef, *self.scores.values(), *(snapshot.values for snapshot in self.history))
        require(all(np.isfinite(array).all() for array in numbers), "a coefficient or score is not a finite number")

    def __len__(self) -> int:
        return len(self.coef)

    @property
    def values(self) -> np.ndarray:
        """Models × objectives."""
        return np.column_stack([self.scores[name] for name in self.objectives])

    def taking(self, rows: np.ndarray) -> "FrontRecord":
        scores = {name: values[rows] for name, values in self.scores.items()}
        return dataclasses.replace(self, scores=scores, coef=self.coef[rows])

    def model(self, row: int, name: str = "") -> ModelRecord:
        """One row's model. `name` is what the row is, such as the knee."""
        if np.array_equal(self.coef[row], self.mle.coef):
            return self.mle
        assert self.mle.training is not None
        logl, auc = (float(self.scores[name][row]) for name in ("logl", "auc"))
        training = dataclasses.replace(self.mle.training, logl=logl, auc=auc)
        provenance = dataclasses.replace(self.provenance, method=f"row {row} of a {self.provenance.method} front")
        note = (
            f"This is an unvalidated {name or 'model'}: it was chosen on its training rows, where gains are optimistic."
        )
        record = ModelRecord(self.mle.schema, self.coef[row], provenance, training, notes=(note,))
        return with_caution(record, self.mle.training.logl)
