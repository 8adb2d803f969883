"""rank: which method is best over several data sets?"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from paretolr._display import distinct_labels
from paretolr._errors import InputError, check_choice, checks_options, listed, warn
from paretolr.data.readers.header import is_unnamed
from paretolr.models.inference import checked_level
from paretolr.studies.comparing.comparison import INDICATOR_SIGNS, Comparison, Indicator
from paretolr.studies.comparing.rank_tests import PAIRWISE_TESTS, Ranks
from paretolr.studies.comparing.ranked_runs import Runs
from paretolr.studies.comparing.ranking import Ranking
from paretolr.studies.rank_statistics import rounding_errors, with_ties

_MEASURES = {
    "hypervolume": "Median share of the pooled front's hypervolume",
    "igd_plus": "Median IGD+ from the pooled front, of which less is better",
    "epsilon": "Median additive epsilon from the pooled front, of which less is better",
}
_INDEX_NAMES = ("", "index", "level_0", "...1")  # as polars, reset_index and R's readr call a stored index


@checks_options
def rank(
    comparisons: Sequence[Comparison] | Mapping[str, Comparison] | pd.DataFrame,
    *,
    indicator: Indicator = "hypervolume",
    pairwise: Literal["wilcoxon", "ranks"] = "wilcoxon",
    level: float = 0.95,
) -> Ranking:
    """Rank methods on each data set by the median of an indicator, and test whether the ranks differ.

    Parameters
    ----------
    comparisons : list or mapping of Comparisons, or DataFrame
        One for each data set, all of the same methods. A DataFrame has a row of scores for each data set and a column
        for each method.
    indicator : {"hypervolume", "igd_plus", "epsilon"}, default "hypervolume"
        The first is best when largest, and the others when smallest. That holds for a DataFrame's scores too.
    pairwise : {"wilcoxon", "ranks"}, default "wilcoxon"
        The test for each pair: Wilcoxon's signed-rank test on their medians, or the z test on their mean ranks. That
        needs fewer data sets, but its answer depends on which other methods took part.
    level : float, default 0.95
        Methods are told apart at p < 1 − level.

    Returns
    -------
    Ranking

    Examples
    --------
    >>> results = [plr.compare(plr.load(name), ["trace", "nsga2"], 1, max_evals=1000) for name in ["uis", "prostate"]]
    >>> plr.rank(results).mean_ranks.to_dict()
    {'trace': 1.0, 'nsga2': 2.0}
    """
    pairwise_test = check_choice("pairwise test", pairwise, PAIRWISE_TESTS)
    sign = INDICATOR_SIGNS[check_choice("indicator", indicator, INDICATOR_SIGNS)]
    runs = None
    if isinstance(comparisons, pd.DataFrame):
        scores = _checked_scores(comparisons)
        measure = "Score" if sign > 0 else "Score, of which less is better"
    else:
        runs = Runs(_named(comparisons), indicator)
        scores, measure = runs.quantiles(0.5), _MEASURES[indicator]
        if runs.are_held_out:
            measure += ", on held-out rows"
    if len(scores.columns) < 2:
        raise InputError("A ranking needs at least two methods.")
    values = sign * scores.to_numpy()
    tied = [with_ties(row, errors) for row, errors in zip(values, rounding_errors(values), strict=True)]
    scores = pd.DataFrame(tied, scores.index, scores.columns).rename_axis(index="data", columns="method")
    alpha = round(1 - checked_level(level), 15)  # 1 − 0.95 is a little more than an exact p of 0.05
    return Ranking(Ranks(scores, measure, pairwise_test, alpha, sign), runs)


def _named(comparisons: Any) -> dict[str, Comparison]:
    members = list(comparisons.values()) if isinstance(comparisons, Mapping) else comparisons
    is_sequence = isinstance(members, list | tuple)
    if not (is_sequence and members and all(isinstance(member, Comparison) for member in members)):
        raise InputError("rank takes a list or mapping of Comparisons, with one for each data set.")
    if isinstance(comparisons, Mapping):
        names = list(map(str, comparisons))
    else:
        names = [member.pooled.provenance.source for member in members]
    names = distinct_labels(names)

    fingerprints = [member.pooled.mle.provenance.fingerprint for member in members]
    if repeated := [name for name, own in zip(names, fingerprints, strict=True) if fingerprints.count(own) > 1]:
        warn(f"{listed(repeated)} repeat a data set. The tests take each as independent, so their p is too small.")
    return dict(zip(names, members, strict=True))


def _checked_scores(table: pd.DataFrame) -> pd.DataFrame:
    table = _without_stored_index(table.rename(columns=str))
    scores = table.apply(pd.to_numeric, errors="coerce").astype(float).rename(index=str)
    if scores.empty or scores.columns.has_duplicates:
        raise InputError("The scores need a row for each data set, and one column for each method.")
    is_finite = np.isfinite(scores.to_numpy())
    if not is_finite.all():
        row, column = np.argwhere(~is_finite)[0]
        raise InputError(
            f"{scores.columns[column]!r} has no number for {scores.index[row]!r}. Ranks need every score, "
            "and any names of the data sets as the index."
        )
    whole = scores.columns[(scores % 1 == 0).all()]
    for name in whole:
        counts_rows = scores[name].min() in (0, 1) and (scores[name].diff().iloc[1:] == 1).all()
        if len(scores) > 2 and scores[name].is_unique and (counts_rows or len(whole) == 1):
            warn(f"{name!r} is ranked as a method, but it seems to number the data sets. If so, make it the index.")
    return scores


def _without_stored_index(table: pd.DataFrame) -> pd.DataFrame:
    stored = [name for name in table.columns if is_unnamed(name) or name in _INDEX_NAMES]
    if stored:
        warn(f"{listed(stored)} is taken for a stored index, and is not ranked. If it is a method, rename it.")
    if stored and stored[0] == table.columns[0]:
        table = table.set_axis(list(table.iloc[:, 0]))
    return table.drop(columns=stored)
