"""The objectives' names in words."""

_TITLES = {
    "logl": "Log-likelihood",
    "penalized_logl": "Penalised log-likelihood",
    "auc": "AUC",
    "brier": "Brier score",
    "hosmer_lemeshow": "Hosmer–Lemeshow statistic, {} groups",
    "partial_auc": "Partial AUC to false positive rate {}",
    "sensitivity": "Sensitivity at specificity {}",
    "net_benefit": "Net benefit at threshold {}",
}


def title_of(objective: str) -> str:
    name, colon, setting = objective.partition(":")
    title = _TITLES.get(name, objective)
    return title.format(setting) if name in _TITLES and bool(colon) == ("{}" in title) else objective


def in_prose(objective: str) -> str:
    """The title, for the middle of a sentence."""
    title = title_of(objective)
    return title if title == objective or title.startswith(("AUC", "Brier", "Hosmer")) else title[0].lower() + title[1:]
