"""The content of a front, as it is stored."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from paretolr._errors import counted
from paretolr._records import require
from paretolr.models.calibrating.caution import with_caution
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord
from paretolr.models.selected import narrowed
from paretolr.objectives.catalogue import Objective, Recipe, judged_objective


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The front's objective values after so many evaluations."""

    evals: int
    seconds: float
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Visited:
    """The models that a search scored, in order. Those of generation 0 were given to it."""

    generation: np.ndarray
    sigma: np.ndarray | None  # a sweep's
    scores: dict[str, np.ndarray]  # the same as the front has
    coef: np.ndarray

    def __post_init__(self) -> None:
        columns = [self.generation, *self.scores.values()]
        if self.sigma is not None:
            columns.append(self.sigma)
        require(all(column.shape == self.coef.shape[:1] for column in columns), "the visited models are uneven")
        require(np.isfinite(self.generation).all(), "a visited model has no generation")


@dataclass(frozen=True, eq=False)
class FrontRecord:
    """A front's models, best first on the first objective, with the MLE and the search that they came from."""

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
    visited: Visited | None = None
    pieces: np.ndarray | None = None  # RM-MEDA's last model of the Pareto set: pieces × corners × coefficients
    recipes: tuple[Recipe, ...] = ()  # of its objectives that have settings or columns

    def __post_init__(self) -> None:
        n_objectives = len(self.objectives)
        names_differ = len(set(self.objectives)) == n_objectives
        are_valid = n_objectives >= 2 and names_differ and len(self.maximize) == n_objectives
        require(are_valid, "the objectives are not valid")
        require({"logl", "auc", *self.objectives} <= set(self.scores), "an objective has no scores")
        is_fitted = self.mle.solution or (self.is_of_sizes and self.mle.training)
        require(is_fitted and set(self.mle_scores) == set(self.scores), "the MLE lacks its scores")
        require(len(self.coef) and self.coef.shape[1:] == self.mle.coef.shape, "the coefficients do not fit the terms")
        arrays = [self.coef]
        for scores in self.scores.values():
            require(scores.shape == (len(self.coef),), "the scores do not fit the models")
            arrays.append(scores)
        for snapshot in self.history:
            require(snapshot.values.shape[1:] == (n_objectives,), "the history is uneven")
            arrays.append(snapshot.values)
        if self.visited is not None:
            has_same_columns = self.visited.coef.shape[1:] == self.mle.coef.shape
            require(has_same_columns and list(self.visited.scores) == list(self.scores), "the visited models differ")
        if self.pieces is not None:
            require(self.pieces.shape[2:] == self.mle.coef.shape, "the pieces do not fit the terms")
            arrays.append(self.pieces)
        for array in arrays:
            require(np.isfinite(array).all(), "a coefficient or score is not a finite number")

    def __len__(self) -> int:
        return len(self.coef)

    @property
    def is_of_sizes(self) -> bool:
        """Whether it is from `simplify`. Its models have zeros for the terms they lack, and `mle` is the full one."""
        return "selected" in self.provenance.options

    @property
    def judged(self) -> str:
        """The objective that its gain is in."""
        return self.objectives[judged_objective(self.objectives)]

    @property
    def extra_objectives(self) -> list[Objective]:
        """Those that can be scored on other rows, beyond what every model is scored on."""
        return [recipe.made() for recipe in self.recipes if recipe.kind]

    @property
    def reads_columns(self) -> bool:
        """Whether any objective does, as a gap between groups does."""
        return any(recipe.columns for recipe in self.recipes)

    @property
    def values(self) -> np.ndarray:
        """Models × objectives."""
        return np.column_stack([self.scores[name] for name in self.objectives])

    @property
    def signs(self) -> np.ndarray:
        """For each objective, the factor that makes larger better."""
        return np.where(self.maximize, 1, -1)

    def taking(self, rows: np.ndarray) -> "FrontRecord":
        """The front of these rows alone."""
        scores = {name: values[rows] for name, values in self.scores.items()}
        return dataclasses.replace(self, scores=scores, coef=self.coef[rows])

    def model(self, row: int, name: str = "model") -> ModelRecord:
        """One row's model, with all the front's terms. `name` is what the row is, such as the knee."""
        if np.array_equal(self.coef[row], self.mle.coef) and not self.is_of_sizes:
            return self.mle
        assert self.mle.training is not None
        logl = float(self.scores["logl"][row])
        auc = float(self.scores["auc"][row])
        training = dataclasses.replace(self.mle.training, logl=logl, auc=auc)
        provenance = dataclasses.replace(self.provenance, method=self._describe_row(row))
        note = f"This is an unvalidated {name}: it was chosen on its training rows, where gains are optimistic."
        record = ModelRecord(self.mle.schema, self.coef[row], provenance, training, notes=(note,))
        if self.is_of_sizes:  # a small model knows less than the full one, but its risks are fitted as well
            return record
        return with_caution(record, self.mle.training.logl, self.reads_columns)

    def _describe_row(self, row: int) -> str:
        """How its model was made, for that model's summary."""
        if not self.is_of_sizes:
            return f"row {row} of a {self.provenance.method} front"
        noun = self.provenance.options["selected"].removesuffix("s")  # column or condition
        scores = {name: values[row] for name, values in self.scores.items()}
        return f"{describe_size(scores, noun)} chosen by simplify"

    def columns(self, row: int) -> list[str]:
        """Those that one row's model needs."""
        return self.alone(self.model(row)).schema.design.used_columns

    def alone(self, model: ModelRecord) -> ModelRecord:
        """One of its models, or its MLE, as the user gets it."""
        if self.is_of_sizes:
            return narrowed(model)
        return model


def describe_size(scores: Mapping[str, float], noun: str) -> str:
    """As in "3 columns at a cost of 17"."""
    if "cost" in scores:
        return f"{counted(scores['size'], noun)} at a cost of {scores['cost']:,.10g}"
    return counted(scores["size"], noun)
