"""The other ways to a better model, scored on a validation's own folds."""

from collections.abc import Mapping

from paretolr.data.directions import direction_options
from paretolr.data.observations import Observations
from paretolr.mending.mend import Mend, mended_in_each_way, unmended
from paretolr.models.fitting.maximum import Maximum, maximum_of
from paretolr.studies.folds.record import Family, FoldModel

# The models' labels in tables and stored files, simplest first.
MLE = "MLE"
RIDGE = "tuned ridge"
RESHAPED = "mended, no curves"
MENDED = "mended"
INTERACTING = "mended, interactions"
RECALIBRATED = "recalibrated end"

# What a sentence calls each.
RIVAL_NAMES = {
    MLE: "the MLE",
    RIDGE: "the tuned ridge",
    RESHAPED: "the mended model without curves",
    MENDED: "the mended model",
    INTERACTING: "the mended model with interactions",
    RECALIBRATED: "the front's recalibrated end",
}

# The rivals that are fitted without a front, apart from the ridge.
_MENDS = {RESHAPED: Mend(curves=False), MENDED: Mend(curves=True), INTERACTING: Mend(curves=True, interactions=True)}


def call_for(name: str, directions: Mapping[str, int]) -> str | None:
    """By which a user would fit this rival, if one call does."""
    if name == RIDGE and not directions:
        return "plr.fit(data, l2='tuned')"
    if name not in _MENDS:
        return None
    arguments = ["data", *direction_options(directions)]
    if not _MENDS[name].curves:
        arguments.append("curves=False")
    if _MENDS[name].interactions:
        arguments.append("interactions=True")
    return f"plr.fit(plr.mend({', '.join(arguments)}))"


def fit_rival(name: str, observations: Observations) -> Maximum:
    if name == RIDGE:
        return maximum_of(unmended(observations), "tuned")
    mended = unmended(observations).with_step(_MENDS[name])
    return maximum_of(mended, 0)  # mending learns a prior, so no other penalty is added


def learn_rivals(training: Observations) -> list[Family]:
    """The recalibrated end is not among them: it is made later, from the fold's front."""
    training = unmended(training)
    fits = {RIDGE: fit_rival(RIDGE, training)}
    if training.is_binary:  # mending needs two classes
        for name, mended in zip(_MENDS, mended_in_each_way(training, list(_MENDS.values())), strict=True):
            fits[name] = maximum_of(mended, 0)
    families: dict[int, Family] = {}
    for name, fit in fits.items():
        design = fit.observations.schema.design  # where no product is found, two mends give the very same one
        families.setdefault(id(design), Family(design, {})).models[name] = FoldModel(fit.sample.to_user(fit.theta))
    return list(families.values())
