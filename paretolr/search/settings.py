"""A search's options, checked once and then shared by `explore`, the studies and the estimator."""

import functools
import inspect
import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Union, get_args

from paretolr._errors import InputError, check_choice, check_count, check_number, listed
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import as_list
from paretolr.models.fitting.ridge import L2, checked_l2
from paretolr.objectives.catalogue import AUC, LOGL, PENALIZED_LOGL, Objective, resolve_objectives
from paretolr.search.space import SPACES
from paretolr.search.start import Start
from paretolr.search.trace.trade_off import fit_first

if TYPE_CHECKING:
    from pymoo.core.algorithm import Algorithm

# A new method goes last, since its place decides its look in figures.
MethodName = Literal["trace", "umda-sweep", "rm-meda", "nsga2", "exact", "emna-sweep"]
Method: TypeAlias = Union[MethodName, str, "Algorithm", Callable[[Any, int], object]]  # a str such as "nsga2:20"
METHODS = get_args(MethodName)
DEFAULT_EVALS = 20_000  # the usual budget of the pymoo methods
History: TypeAlias = bool | Literal["all"]
_WITH_POPULATION = ("rm-meda", "nsga2")
_LEAST_POPULATION = 4
_FALLBACK = "rm-meda"  # the default where trace does not apply
_TRACEABLE = "logL or Brier against AUC, partial AUC, sensitivity, net benefit or a gap"


@dataclass(frozen=True)
class Settings:
    """The options of `explore`, and notes on any choice that was made for the user."""

    method: Method
    objectives: tuple[Objective, ...]
    l2: L2
    effort: float
    max_evals: int | None
    time_limit: float | None
    space: str
    radius: float | None
    sigmas: tuple[float, ...] | None
    history: History
    max_loss: float | None
    notes: tuple[str, ...]
    follows_pilot: bool = False  # whether the method was left to us, so that the pilot's models may lead it
    is_light: bool = False  # whether, with many rows, trace takes its least budget in place of `max_evals`
    start: Start | None = None  # set once the MLE is at hand to score it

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
        history: History = False,
        max_loss: float | None = None,
    ) -> "Settings":
        l2 = checked_l2(l2)
        is_penalized = bool(l2) or observations.prior is not None
        resolved = resolve_objectives(objectives, is_penalized)
        if _is_binary_logl_against_auc(observations, resolved):
            resolved = resolve_objectives(None, is_penalized)  # logL first, in whichever order the two were named

        notes = []
        follows_pilot = False
        if method is not None:
            _check_method(method, observations, resolved)
            if is_pymoo_algorithm(method):
                from paretolr.search.reuse import unused  # pymoo is slow to import

                method = unused(method)
        elif is_traceable(observations, resolved):
            method = "trace"
        else:
            method = _FALLBACK
            follows_pilot = True
            notes.append(f"trace is for {_TRACEABLE}, so {method} ran, from the models of a pilot search.")

        if isinstance(history, str):
            check_choice("history", history, ["all"])
        else:
            history = bool(history)
        return cls(
            method=method,
            objectives=resolved,
            l2=l2,
            effort=check_number("effort", effort),
            max_evals=None if max_evals is None else check_count("max_evals", max_evals),
            time_limit=None if time_limit is None else check_number("time_limit", time_limit),
            space=check_choice("space", space, SPACES),
            radius=None if radius is None else check_number("radius", radius),
            sigmas=checked_sigmas(sigmas),
            history=history,
            max_loss=checked_max_loss(max_loss),
            notes=tuple(notes),
            follows_pilot=follows_pilot,
        )

    @property
    def name(self) -> str:
        """The method's or the function's name, or the class name of a pymoo algorithm."""
        method: Any = self.method
        if isinstance(method, str):
            return method
        if isinstance(method, functools.partial):
            method = method.func
        return getattr(method, "__name__", type(method).__name__)

    @property
    def is_function(self) -> bool:
        return _is_function(self.method)

    @property
    def reads_columns(self) -> bool:
        return any(objective.columns for objective in self.objectives)

    def options(self) -> dict[str, Any]:
        """The settings as plain data."""
        options: dict[str, Any] = {
            "l2": self.l2,
            "effort": self.effort,
            "max_evals": self.max_evals,
            "time_limit": self.time_limit,
            "space": self.space,
            "radius": self.radius,
            "objectives": [objective.name for objective in self.objectives],
            "sigmas": list(self.sigmas) if self.sigmas else None,
        }
        # A stored study's identity holds these options, so newer ones are left out unless they are used.
        if self.max_loss is not None:
            options["max_loss"] = self.max_loss
        if self.start is not None:
            options["start"] = self.start.options()
        if self.history == "all":
            options["history"] = "all"
        return options


def _check_method(method: Any, observations: Observations, objectives: Sequence[Objective]) -> None:
    """Refuse a method that is unknown, or that does not apply to these classes and objectives."""
    if _is_function(method):
        _check_function(method)
    elif isinstance(method, str) and ":" in method:
        _check_population(method)
    elif not is_pymoo_algorithm(method):
        check_choice("method", method, METHODS)
    advice = "Leave the method out, or choose 'rm-meda', 'nsga2' or 'umda-sweep'."
    if method == "trace" and not is_traceable(observations, objectives):
        raise InputError(f"trace is for {_TRACEABLE}. {advice}")
    if method == "exact" and not _is_binary_logl_against_auc(observations, objectives):
        raise InputError(f"exact is for logL against AUC with two classes. {advice}")


def is_pymoo_algorithm(method: Any) -> bool:
    return hasattr(method, "setup") and hasattr(method, "ask") and not isinstance(method, type)


def has_callback(method: Any) -> bool:
    """Whether it is a pymoo algorithm with a callback of the user's. The default is a bare Callback, which is idle."""
    if not is_pymoo_algorithm(method):
        return False
    from pymoo.core.callback import Callback

    return type(getattr(method, "callback", None)) not in (type(None), Callback)


def _is_function(method: Any) -> bool:
    return callable(method) and not isinstance(method, type) and not is_pymoo_algorithm(method)


def _check_function(function: Callable[..., Any]) -> None:
    try:
        inspect.signature(function).bind("problem", "seed")
    except (TypeError, ValueError):
        raise InputError("A function as a method must take two arguments: search(problem, seed).") from None


def _check_population(method: str) -> None:
    name, _, size = method.partition(":")
    if name not in _WITH_POPULATION or not size.isdecimal() or int(size) < _LEAST_POPULATION:
        raise InputError(
            f"{method!r} is not a method. {listed(_WITH_POPULATION)} take a population of at least "
            f"{_LEAST_POPULATION}, as in 'nsga2:20'."
        )


def _is_binary_logl_against_auc(observations: Observations, objectives: Sequence[Objective]) -> bool:
    return observations.is_binary and set(objectives) in ({LOGL, AUC}, {PENALIZED_LOGL, AUC})


def is_traceable(observations: Observations, objectives: Sequence[Objective]) -> bool:
    """Whether trace applies. With more than two classes, AUC is the only measure of ranking that it takes."""
    return fit_first(objectives) is not None and (observations.is_binary or AUC in objectives)


def checked_sigmas(sigmas: Sequence[float] | None) -> tuple[float, ...] | None:
    return tuple(check_number("Each of sigmas", sigma) for sigma in as_list(sigmas)) or None


def checked_max_loss(max_loss: float | None) -> float | None:
    if max_loss is None:
        return None
    return check_number("max_loss", max_loss, closed=True)


def checked_seed(seed: int | None) -> int:
    """The seed; for None a fresh one, which the result records."""
    if seed is None:
        return secrets.randbits(32)
    return check_count("seed", seed, 0)
