"""What a model is scored on. Pass these, or their names, as `objectives=`."""

from paretolr.objectives.catalogue import (
    Objective,
    calibration_gap,
    hosmer_lemeshow,
    net_benefit,
    partial_auc,
    selection_gap,
    sensitivity,
    sensitivity_gap,
)

__all__ = [
    "Objective",
    "calibration_gap",
    "hosmer_lemeshow",
    "net_benefit",
    "partial_auc",
    "selection_gap",
    "sensitivity",
    "sensitivity_gap",
]
