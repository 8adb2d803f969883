"""The ways in which one numeric column can be reshaped. Each is a formula term, so it prints and saves as one."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from paretolr.data.design.expressions import quoted
from paretolr.data.tables.cells import exact_label

Scale = Literal["linear", "log", "sqrt", "asinh"]
_SCALES: dict[str, Callable[[np.ndarray], np.ndarray]] = {"log": np.log, "sqrt": np.sqrt, "asinh": np.arcsinh}
SCALE_NAMES = {"log": "a log scale", "sqrt": "a square-root scale", "asinh": "a signed log scale"}


@dataclass(frozen=True)
class SpecialValues:
    """Values that are unlike the rest of their column: these codes, or all outside a range."""

    kind: Literal["code", "spike", "far", "unit"]
    codes: tuple[float, ...] = ()
    low: float = -math.inf
    high: float = math.inf
    stand_in: float = 0.0  # what they are read as
    factor: float = 1.0  # or, if they are in another unit, what they are divided by
    stand_ins: tuple[float, ...] = ()  # or, for each code, a value of its own

    def rows(self, x: np.ndarray) -> np.ndarray:
        return functools.reduce(np.logical_or, [x == code for code in self.codes], (x < self.low) | (x > self.high))

    def marks(self, x: np.ndarray) -> list[np.ndarray]:
        """The rows of each code, since 997 need not mean what 999 does; or of all the values outside the range."""
        return [x == code for code in self.codes] or [self.rows(x)]

    def conditions(self, name: str) -> list[str]:
        """One for each of `marks`."""
        return [f"{name} == {exact_label(code)}" for code in self.codes] or [self.condition(name)]

    def mended(self, x: np.ndarray) -> np.ndarray:
        if self.stand_ins:
            return np.select(self.marks(x), self.stand_ins, x)
        return np.where(self.rows(x), x / self.factor if self.kind == "unit" else self.stand_in, x)

    def condition(self, name: str) -> str:
        tests = [f"{name} == {exact_label(code)}" for code in self.codes]
        tests += [
            f"{name} {sign} {exact_label(end)}"
            for sign, end in (("<", self.low), (">", self.high))
            if math.isfinite(end)
        ]
        return tests[0] if len(tests) == 1 else " | ".join(f"({test})" for test in tests)

    def in_words(self) -> str:
        ends = [
            f"{side} {exact_label(end)}"
            for side, end in (("below", self.low), ("above", self.high))
            if math.isfinite(end)
        ]
        return " or ".join(map(exact_label, self.codes)) or f"values {' or '.join(ends)}"

    def expression(self, name: str) -> str:
        if len(set(self.stand_ins)) > 1:
            text = name
            for condition, stand_in in reversed(list(zip(self.conditions(name), self.stand_ins, strict=True))):
                text = f"where({condition}, {exact_label(stand_in)}, {text})"
            return text
        other = f"{name} / {exact_label(self.factor)}" if self.kind == "unit" else exact_label(self.stand_in)
        return f"where({self.condition(name)}, {other}, {name})"


@dataclass(frozen=True)
class Shape:
    """Special values are mended, all are held between `low` and `high`, and the result is put on a scale."""

    column: str
    low: float
    high: float
    special: SpecialValues | None = None
    scale: Scale = "linear"
    offset: float = 0.0  # added before a log or a root; for asinh, the divisor
    is_capped: bool = False  # whether `low` and `high` cut into the training values

    @property
    def is_plain(self) -> bool:
        return not (self.special or self.is_capped or self.scale != "linear")

    @property
    def is_marked(self) -> bool:
        """Whether the special values have an effect of their own."""
        return self.special is not None and self.special.kind != "unit"

    def cleaned(self, x: np.ndarray) -> np.ndarray:
        return self.special.mended(x) if self.special else x

    def scaled(self, cleaned: np.ndarray) -> np.ndarray:
        held = np.clip(cleaned, self.low, self.high)
        if self.scale == "linear":
            return held
        return _SCALES[self.scale](held / self.offset if self.scale == "asinh" else held + self.offset)

    def cleaned_expression(self) -> str:
        return self.special.expression(quoted(self.column)) if self.special else quoted(self.column)

    def expression(self, brief: bool = False) -> str:
        """The formula term. A `brief` one leaves out bounds that no training value passes."""
        text = self.cleaned_expression()
        if self.is_capped or not brief:
            text = f"clip({text}, {exact_label(self.low)}, {exact_label(self.high)})"
        if self.scale == "asinh":
            return f"arcsinh({text} / {exact_label(self.offset)})"
        if self.offset:
            text += f" {'+' if self.offset > 0 else '-'} {exact_label(abs(self.offset))}"
        return text if self.scale == "linear" else f"{self.scale}({text})"
