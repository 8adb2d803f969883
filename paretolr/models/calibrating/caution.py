"""When a model's risks are too poor to use."""

import dataclasses

from paretolr.models.record import ModelRecord

_MUCH = 0.2  # of the MLE's gain in logL over a constant risk
_NOTICEABLE = 2.0  # in logL; where there was hardly any gain, losing it harms no risk


def has_lost_much(logl: float, best_logl: float, null_logl: float) -> bool:
    loss = best_logl - logl
    return loss > _MUCH * (best_logl - null_logl) and loss > _NOTICEABLE


def with_caution(record: ModelRecord, best_logl: float, is_traded: bool = False) -> ModelRecord:
    """The model, with a caution if it has lost much. `best_logl` is that of the MLE on the same rows.

    A model that `is_traded` for a gap or the like would lose that to a recalibration.
    """
    assert record.training is not None
    logl = record.training.logl
    null_logl = record.training.null_logl
    if not has_lost_much(logl, best_logl, null_logl):
        return record
    share = "all"
    if logl > null_logl:
        share = f"{(best_logl - logl) / (best_logl - null_logl):.0%}"
    arguments = "data"
    if len(record.schema.outcome.classes) > 2:  # the default, a monotone curve, needs two classes
        arguments = "data, 'slope'"
    remedy = f"Use it only to rank, or repair the risks with model.recalibrate({arguments})."
    if is_traded:
        remedy = "That is the price of its trade, which recalibrating may undo. front.trade shows what it does."
    caution = (
        f"This model's risks are unreliable: it has lost {share} of the MLE's gain in log-likelihood over a constant "
        f"risk. {remedy}"
    )
    return dataclasses.replace(record, caution=caution)
