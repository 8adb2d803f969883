"""The objectives' names in words."""

_TITLES = {
    "logl": "Log-likelihood",
    "penalized_logl": "Penalised log-likelihood",
    "auc": "AUC",
    "size": "Size",
    "brier": "Brier score",
    "hosmer_lemeshow": "Hosmer–Lemeshow statistic, {} groups",
    "partial_auc": "Partial AUC to false positive rate {}",
    "sensitivity": "Sensitivity at specificity {}",
    "net_benefit": "Net benefit at threshold {}",
}
_ALWAYS_CAPITALISED = ("AUC", "Brier", "Hosmer")


def title_of(objective: str) -> str:
    """A built-in objective's title. A user's own objective keeps its name."""
    kind, colon, setting = objective.partition(":")
    if kind not in _TITLES:
        return objective
    takes_setting = "{}" in _TITLES[kind]
    if takes_setting != bool(colon):  # a user's own, such as "sensitivity" or "auc:women"
        return objective
    return _TITLES[kind].format(setting)


def in_prose(objective: str) -> str:
    """The title, for the middle of a sentence."""
    title = title_of(objective)
    if title == objective or title.startswith(_ALWAYS_CAPITALISED):
        return title
    return title[0].lower() + title[1:]
