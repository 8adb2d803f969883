"""When a model's risks are too poor to use."""

import dataclasses

from paretolr.models.record import ModelRecord

_MUCH = 0.2  # of the MLE's gain in logL over a constant risk
_NOTICEABLE = 2.0  # in logL; where there was hardly any gain, losing it harms no risk


def has_lost_much(logl: float, best_logl: float, null_logl: float) -> bool:
    return best_logl - logl > max(_MUCH * (best_logl - null_logl), _NOTICEABLE)


def with_caution(record: ModelRecord, best_logl: float) -> ModelRecord:
    """The model, with a caution if it has lost much of what the MLE, of this logL, gains on the same rows."""
    assert record.training is not None
    logl, null = record.training.logl, record.training.null_logl
    if not has_lost_much(logl, best_logl, null):
        return record
    share = "all" if logl <= null else f"{(best_logl - logl) / (best_logl - null):.0%}"
    how = "data" if len(record.schema.outcome.classes) == 2 else "data, 'slope'"
    caution = (
        f"This model's risks are unreliable: it has lost {share} of the MLE's gain in log-likelihood over a constant "
        f"risk. Use it only to rank, or repair the risks with model.recalibrate({how})."
    )
    return dataclasses.replace(record, caution=caution)
