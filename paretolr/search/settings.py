"""A search's options, checked once and then shared by `explore`, the studies and the estimator."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Union, get_args

from paretolr._errors import InputError, check_choice, check_count, check_number
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import as_list
from paretolr.models.fitting.ridge import L2, checked_l2
from paretolr.objectives.catalogue import AUC, LOGL, PENALIZED_LOGL, Objective, resolve_objectives
from paretolr.search.space import SPACES
from paretolr.search.trace.trade_off import fit_first

if TYPE_CHECKING:
    from pymoo.core.algorithm import Algorithm

MethodName = Literal["trace", "umda-sweep", "rm-meda", "nsga2", "exact"]
Method: TypeAlias = Union[MethodName, "Algorithm"]
METHODS = get_args(MethodName)
DEFAULT_EVALS = 20_000
_FALLBACK = "rm-meda"
_TRACEABLE = "logL or Brier against AUC, partial AUC, sensitivity or net benefit"


@dataclass(frozen=True)
class Settings:
    method: Method
    objectives: tuple[Objective, ...]
    l2: L2
    effort: float
    max_evals: int | None
    time_limit: float | None
    space: str
    radius: float | None
    sigmas: tuple[float, ...] | None
    history: bool
    notes: tuple[str, ...]
    is_light: bool = False  # whether, with many rows, trace takes its least budget in place of `max_evals`

    @classmethod
    def checked(
        cls,
        observations: Observations,
        method: Any = None,
        *,
        objectives: Sequence[str | Objective] | None = None,
        l2: L2 = 0.0,
        effort: float = 1.0,
        max_evals: int | None = None,
        time_limit: float | None = None,
        space: str = "whitened",
        radius: float | None = None,
        sigmas: Sequence[float] | None = None,
        history: bool = False,
    ) -> "Settings":
        l2 = checked_l2(l2)
        is_penalized = bool(l2) or observations.ridges is not None
        resolved = resolve_objectives(objectives, is_penalized)
        notes = []
        if method is None:
            method = "trace" if is_traceable(observations, resolved) else _FALLBACK
            notes = [] if method == "trace" else [f"trace is for {_TRACEABLE}, so {method} ran."]
        elif isinstance(method, type) or not (hasattr(method, "setup") and hasattr(method, "ask")):
            check_choice("method", method, METHODS)
        is_usual = observations.is_binary and set(resolved) in ({LOGL, AUC}, {PENALIZED_LOGL, AUC})
        if (method == "trace" and not is_traceable(observations, resolved)) or (method == "exact" and not is_usual):
            raise InputError(
                f"{method} is for {_TRACEABLE if method == 'trace' else 'logL against AUC with two classes'}. "
                "Leave the method out, or choose 'rm-meda', 'nsga2' or 'umda-sweep'."
            )
        if is_usual:
            resolved = resolve_objectives(None, is_penalized)  # logL first, in whichever order the two were named
        return cls(
            method,
            resolved,
            l2,
            check_number("effort", effort),
            None if max_evals is None else check_count("max_evals", max_evals),
            None if time_limit is None else check_number("time_limit", time_limit),
            check_choice("space", space, SPACES),
            None if radius is None else check_number("radius", radius),
            tuple(check_number("Each of sigmas", sigma) for sigma in as_list(sigmas)) or None,
            bool(history),
            tuple(notes),
        )

    @property
    def name(self) -> str:
        return self.method if isinstance(self.method, str) else type(self.method).__name__

    def options(self) -> dict[str, Any]:
        """The settings as plain data."""
        plain = ("l2", "effort", "max_evals", "time_limit", "space", "radius")
        lists = {"objectives": [o.name for o in self.objectives], "sigmas": self.sigmas and list(self.sigmas)}
        return {name: getattr(self, name) for name in plain} | lists


def is_traceable(observations: Observations, objectives: Sequence[Objective]) -> bool:
    return fit_first(objectives) is not None and (observations.is_binary or AUC in objectives)


def checked_seed(seed: int | None) -> int:
    """The seed; for None a fresh one, which the result records."""
    return secrets.randbits(32) if seed is None else check_count("seed", seed, 0)
