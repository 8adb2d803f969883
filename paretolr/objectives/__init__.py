"""What a model is scored on. Pass these, or their names, as `objectives=`."""

from paretolr.objectives.catalogue import Objective, hosmer_lemeshow, net_benefit, partial_auc, sensitivity

__all__ = ["Objective", "hosmer_lemeshow", "net_benefit", "partial_auc", "sensitivity"]
