"""The other ways to a better model, scored on a validation's own folds."""

from dataclasses import dataclass

from paretolr.data.observations import Observations
from paretolr.mending.mend import Mend
from paretolr.models.fitting.maximum import Maximum, maximum_of
from paretolr.studies.validating.fold_search import FoldModels
from paretolr.studies.validating.splits import Splits

MLE = "MLE"
RIDGE = "tuned ridge"
RESHAPED = "mended, no curves"
MENDED = "mended"
RECALIBRATED = "recalibrated end"
RIVAL_NAMES = {
    MLE: "the MLE",
    RIDGE: "the tuned ridge",
    RESHAPED: "the mended model without curves",
    MENDED: "the mended model",
    RECALIBRATED: "the front's recalibrated end",
}
CALLS = {
    RIDGE: "plr.fit(data, l2='tuned')",
    RESHAPED: "plr.fit(plr.mend(data, curves=False))",
    MENDED: "plr.fit(plr.mend(data))",
}


@dataclass(frozen=True, eq=False)
class RivalsRecord:
    """One fold's rival models, by name."""

    models: dict[str, FoldModels]


def fit_rival(name: str, plain: Observations) -> Maximum:
    return maximum_of(plain, "tuned") if name == RIDGE else maximum_of(plain.with_step(Mend(curves=name == MENDED)), 0)


def run_rivals(splits: Splits, fold: int) -> RivalsRecord:
    """The recalibrated end needs the fold's front, and is made later from that."""
    plain = splits.observations.relearned(splits.weights_in(fold)[0], steps=())
    fits = {name: fit_rival(name, plain) for name in (CALLS if plain.is_binary else [RIDGE])}
    return RivalsRecord(
        {
            name: FoldModels(fit.observations.schema.design, fit.sample.to_user(fit.theta[None]))
            for name, fit in fits.items()
        }
    )
