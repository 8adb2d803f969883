"""The other ways to a better model, scored on a validation's own folds."""

from dataclasses import dataclass

from paretolr.data.observations import Observations
from paretolr.mending.mend import Mend
from paretolr.models.fitting.maximum import Maximum, maximum_of
from paretolr.studies.validating.fold_search import FoldModels
from paretolr.studies.validating.splits import Splits

# The models' labels in tables and stored files, simplest first.
MLE = "MLE"
RIDGE = "tuned ridge"
RESHAPED = "mended, no curves"
MENDED = "mended"
RECALIBRATED = "recalibrated end"

# What a sentence calls each.
RIVAL_NAMES = {
    MLE: "the MLE",
    RIDGE: "the tuned ridge",
    RESHAPED: "the mended model without curves",
    MENDED: "the mended model",
    RECALIBRATED: "the front's recalibrated end",
}

# The rivals that are fitted without a front, each with the call by which a user would fit it.
CALLS = {
    RIDGE: "plr.fit(data, l2='tuned')",
    RESHAPED: "plr.fit(plr.mend(data, curves=False))",
    MENDED: "plr.fit(plr.mend(data))",
}


@dataclass(frozen=True, eq=False)
class RivalsRecord:
    """One fold's rival models, by name."""

    models: dict[str, FoldModels]


def fit_rival(name: str, unmended: Observations) -> Maximum:
    if name == RIDGE:
        return maximum_of(unmended, "tuned")
    # Mending learns a ridge for each term, so no other penalty is added.
    mended = unmended.with_step(Mend(curves=name == MENDED))
    return maximum_of(mended, 0)


def run_rivals(splits: Splits, fold: int) -> RivalsRecord:
    """Fit the rivals to the fold's training rows. The recalibrated end is made later, from the fold's front."""
    train_weights, _ = splits.weights_in(fold)
    unmended = splits.observations.relearned(train_weights, steps=())
    names = list(CALLS) if unmended.is_binary else [RIDGE]  # mending needs two classes
    models = {}
    for name in names:
        fit = fit_rival(name, unmended)
        coef = fit.sample.to_user(fit.theta[None])
        models[name] = FoldModels(fit.observations.schema.design, coef)
    return RivalsRecord(models)
