"""The rule that recommends a size, and what is said of a model of that size or any other."""

import numpy as np

from paretolr.studies.folds.cross_validation import CONSTANT
from paretolr.studies.simplifying.held_out import AUC, FULL, LOG_LOSS, HeldOutSizes

_LITTLE_LOG_LOSS = 0.01  # as a share
_LITTLE_AUC = 0.005
RULE = (
    f"the smallest whose log loss is within {_LITTLE_LOG_LOSS:.0%}, and whose AUC is within {_LITTLE_AUC}, "
    "of those at the size of least log loss"
)
NO_BETTER = "little or no better than one risk for all"
UNVALIDATED = "Without folds all scores are in-sample, and selection flatters them, the more so the larger the model."


def recommended_place(log_losses: np.ndarray, aucs: np.ndarray) -> int:
    """Among rising sizes."""
    best = log_losses.argmin()
    loses_little = (log_losses <= (1 + _LITTLE_LOG_LOSS) * log_losses[best]) & (aucs >= aucs[best] - _LITTLE_AUC)
    return int(loses_little.argmax())


def comparison(held_out: HeldOutSizes, size: int, in_words: str) -> str:
    """Of a size with the full model."""
    auc = held_out.change(size, AUC)
    log_loss = held_out.change(size, LOG_LOSS)
    full_log_loss, full_auc = held_out.measured(FULL).mean(axis=0)
    sentences = [
        f"With {in_words} the held-out AUC is {full_auc + auc.mean:.3f}, against the full model's "
        f"{full_auc:.3f}: a change of {_signed(auc.mean)} ({held_out.level:.0%} interval {_signed(auc.lower)} to "
        f"{_signed(auc.upper)}). The log loss is {full_log_loss + log_loss.mean:.3f}, against {full_log_loss:.3f}."
    ]
    is_worse_in_auc = auc.upper < 0 and auc.mean < -_LITTLE_AUC
    is_worse_in_log_loss = log_loss.lower > 0 and log_loss.mean > _LITTLE_LOG_LOSS * full_log_loss
    if is_worse_in_auc or is_worse_in_log_loss:
        sentences.append("So it is clearly worse than the full model.")
    return " ".join(sentences)


def _signed(change: float) -> str:
    return f"{change:+z.3f}"


def caution(held_out: HeldOutSizes, size: int) -> str | None:
    """For every use of a model whose gain over a constant is neither clear nor more than little."""
    if held_out.change(size, LOG_LOSS, CONSTANT).upper < 0 or _gains(held_out, size).mean() > _LITTLE_LOG_LOSS:
        return None
    return f"Do not rely on this model's risks: on held-out rows, models of its size did {NO_BETTER}."


def doubt(held_out: HeldOutSizes, size: int) -> str | None:
    """For one that gained more than little on average, but neither clearly nor in every fold."""
    is_clear = held_out.change(size, LOG_LOSS, CONSTANT).upper < 0 or _gains(held_out, size).min() > _LITTLE_LOG_LOSS
    if is_clear or caution(held_out, size):
        return None
    return (
        "Models of this size did better than one risk for all on average, but the folds vary too much to be sure of it."
    )


def _gains(held_out: HeldOutSizes, size: int) -> np.ndarray:
    """In each fold, the share of a constant's log loss that the size saves."""
    return 1 - held_out.measured(size)[:, LOG_LOSS] / held_out.measured(CONSTANT)[:, LOG_LOSS]
