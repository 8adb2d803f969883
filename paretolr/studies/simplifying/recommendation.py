"""The rules that recommend a size or a cost, and what is said of a model within that limit or any other."""

import numpy as np

from paretolr.studies.folds.cross_validation import CONSTANT
from paretolr.studies.simplifying.held_out import AUC, FULL, LOG_LOSS, HeldOutSizes

_LITTLE_LOG_LOSS = 0.01  # as a share
_LITTLE_AUC = 0.005
_MUCH_AUC = 0.02  # on few rows nothing is clear, and the cheapest model must not win by that
LOSES_LITTLE = f"whose log loss is within {_LITTLE_LOG_LOSS:.0%}, and whose AUC is within {_LITTLE_AUC}"
NO_BETTER = "little or no better than one risk for all"
UNVALIDATED = "Without folds all scores are in-sample, and selection flatters them, the more so the larger the model."


def recommended_place(log_losses: np.ndarray, aucs: np.ndarray) -> int:
    """Among rising limits, the first that loses little."""
    best = log_losses.argmin()
    loses_little = (log_losses <= (1 + _LITTLE_LOG_LOSS) * log_losses[best]) & (aucs >= aucs[best] - _LITTLE_AUC)
    return int(loses_little.argmax())


def is_clearly_worse(held_out: HeldOutSizes, limit: float, other: float | str) -> bool:
    """Whether it loses more than little, in log loss or in AUC, with an interval that excludes no loss."""
    auc = held_out.change(limit, AUC, other)
    log_loss = held_out.change(limit, LOG_LOSS, other)
    little = _LITTLE_LOG_LOSS * held_out.measured(other)[:, LOG_LOSS].mean()
    return (auc.upper < 0 and auc.mean < -_LITTLE_AUC) or (log_loss.lower > 0 and log_loss.mean > little)


def will_do(held_out: HeldOutSizes, limit: float, best: float) -> bool:
    """Whether a cost may be recommended in place of the best."""
    if held_out.change(limit, AUC, best).mean < -_MUCH_AUC or caution(held_out, limit, "cost"):
        return False
    return not is_clearly_worse(held_out, limit, best)


def comparison(held_out: HeldOutSizes, limit: float, in_words: str) -> str:
    """Of a limit with the full model."""
    auc = held_out.change(limit, AUC)
    log_loss = held_out.change(limit, LOG_LOSS)
    full_log_loss, full_auc = held_out.measured(FULL).mean(axis=0)
    sentences = [
        f"With {in_words} the held-out AUC is {full_auc + auc.mean:.3f}, against the full model's "
        f"{full_auc:.3f}: a change of {_signed(auc.mean)} ({100 * held_out.level:g}% interval {_signed(auc.lower)} to "
        f"{_signed(auc.upper)}). The log loss is {full_log_loss + log_loss.mean:.3f}, against {full_log_loss:.3f}."
    ]
    if is_clearly_worse(held_out, limit, FULL):
        sentences.append("So it is clearly worse than the full model.")
    return " ".join(sentences)


def _signed(change: float) -> str:
    return f"{change:+z.3f}"


def caution(held_out: HeldOutSizes, limit: float, noun: str) -> str | None:
    """For every use of a model whose gain over a constant is neither clear nor more than little."""
    if held_out.change(limit, LOG_LOSS, CONSTANT).upper < 0 or _gains(held_out, limit).mean() > _LITTLE_LOG_LOSS:
        return None
    return f"Do not rely on this model's risks: on held-out rows, models of its {noun} did {NO_BETTER}."


def doubt(held_out: HeldOutSizes, limit: float, noun: str) -> str | None:
    """For one that gained more than little on average, but neither clearly nor in every fold."""
    is_clear = held_out.change(limit, LOG_LOSS, CONSTANT).upper < 0 or _gains(held_out, limit).min() > _LITTLE_LOG_LOSS
    if is_clear or caution(held_out, limit, noun):
        return None
    return (
        f"Models of this {noun} did better than one risk for all on average, "
        "but the folds vary too much to be sure of it."
    )


def _gains(held_out: HeldOutSizes, limit: float) -> np.ndarray:
    """In each fold, the share of a constant's log loss that its model saves."""
    return 1 - held_out.measured(limit)[:, LOG_LOSS] / held_out.measured(CONSTANT)[:, LOG_LOSS]
