"""The options that make a Dataset. `Dataset.read` describes each."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

Label = str | int | float | bool
Names: TypeAlias = str | Sequence[str]
Markers: TypeAlias = Label | Sequence[Label] | Mapping[str, Label | Sequence[Label]]
DecimalMark = Literal[".", ","]


class ModelOptions(TypedDict, total=False):  # in the order in which a report prints them
    target: str | None
    positive: Label | None
    reference: Label | None
    formula: str | None
    weights: str | ArrayLike | None
    trials: str | ArrayLike | None
    drop: Names | None
    categorical: Names | None
    intercept: bool
    impute: bool
    rising: Names | None
    falling: Names | None


class FileOptions(TypedDict, total=False):
    sep: str | None
    decimal: DecimalMark | None
    encoding: str | None
    header: bool | None
    skip_rows: int
    skip_footer: int
    sheet: str | int | None
    missing: Markers | None
    default_missing: bool


class ReadOptions(ModelOptions, FileOptions, total=False):
    pass


MODEL_OPTIONS = tuple(ModelOptions.__annotations__)
FILE_OPTIONS = tuple(FileOptions.__annotations__)
