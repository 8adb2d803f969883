"""Two columns that are at fault together: the effect of each depends on the other."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr.data.design.distribution import Distribution
from paretolr.data.design.expressions import quoted
from paretolr.data.directions import lone_terms
from paretolr.data.observations import Observations
from paretolr.mending.evidence import PartialFit
from paretolr.mending.products import shortlist
from paretolr.mending.rewriting import NewTerm, rewritten

_TRIED = 4  # pairs, of those with the best rough scores
_MOST_TERMS = 12  # of a product; two categories of many levels have too many to name
_GROUPS = 4  # along the first column, in a figure
_STRATA = 3  # and along the second


@dataclass(frozen=True, eq=False)
class Pair:
    """Its attributes are those of a `Finding`."""

    columns: tuple[str, str]
    factors: tuple[str, str]  # each as a formula has it
    products: list[tuple[str, str]]  # the terms that are multiplied
    rows: np.ndarray
    logl_gain: float = 0.0

    @property
    def column(self) -> str:
        return ":".join(self.columns)

    @property
    def text(self) -> str:
        first, second = self.columns
        return f"the effect of {first} depends on {second}"

    @property
    def term(self) -> str:
        """What to add to a formula."""
        return ":".join(self.factors)

    @property
    def remedy(self) -> str:
        return f"{self.term}, or mend with interactions=True"

    def values(self, observations: Observations) -> np.ndarray:
        """Terms × cases."""
        values = dict(zip(observations.terms, observations.X.T, strict=True))
        return np.array([values[first] * values[second] for first, second in self.products])

    def squares(self, observations: Observations) -> np.ndarray:
        """Of its terms that have more than two values, about their means."""
        names = {name for product in self.products for name in product}
        values = observations.X.T[[name in names for name in observations.terms]]
        has_more_values = ((values > values.min(axis=1)[:, None]) & (values < values.max(axis=1)[:, None])).any(axis=1)
        return (values - values.mean(axis=1)[:, None])[has_more_values] ** 2

    def applied_to(self, observations: Observations) -> Observations:
        design = observations.schema.design
        parts_of = {term.name: term.parts for term in design.terms}
        products = []
        for first, second in self.products:
            parts = [(design.factors[place], part) for place, part in (*parts_of[first], *parts_of[second])]
            products.append(NewTerm(f"{first}:{second}", parts))
        mended, _ = rewritten(observations, {}, products)
        return mended.without_redundant_terms()

    def profile(self, observations: Observations, plain: np.ndarray, mended: np.ndarray) -> pd.DataFrame:
        """The event rate and two models' mean risks along the first column, in a few strata of the second."""
        first, second = observations.columns(self.columns).values()
        along, along_names = _grouped(first, observations.weights, _GROUPS)
        within, within_names = _grouped(second, observations.weights, _STRATA)
        lines = []
        for k, stratum in enumerate(within_names):
            for j, name in enumerate(along_names):
                weights = observations.weights * (within == k) * (along == j)
                if weights.any():
                    means = [np.average(values, weights=weights) for values in (observations.y, plain, mended)]
                    lines.append((stratum, name, weights.sum(), *means))
        return pd.DataFrame(lines, columns=["stratum", "value", "cases", "observed", "plain", "mended"])


def _grouped(column: np.ndarray | pd.Categorical, weights: np.ndarray, most: int) -> tuple[np.ndarray, list[str]]:
    """Each case's group, or −1 if it has none, and the groups' names. A category keeps its commonest levels."""
    if isinstance(column, pd.Categorical):
        cases = np.bincount(column.codes + 1, weights, len(column.categories) + 1)[1:]
        kept = list(column.categories[np.sort(np.argsort(-cases, kind="stable")[:most])])
        return column.set_categories(kept).codes, kept
    has_value = ~np.isnan(column)
    known = Distribution(column[has_value], weights[has_value])
    tops = np.unique(known.quantile(np.arange(1, most + 1) / most))
    if len(known) <= most:
        return np.where(has_value, np.searchsorted(known.values, column), -1), [f"{x:.4g}" for x in known.values]
    if len(tops) == 1:  # most cases have the greatest value
        tops = known.values[-2:]
    names = [f"≤ {top:.4g}" for top in tops[:-1]] + [f"> {tops[-2]:.4g}"]
    return np.where(has_value, np.searchsorted(tops, column), -1), names


class PairSearch:
    """Among the columns that the formula has alone."""

    def __init__(self, observations: Observations, passed_over: Collection[str]) -> None:
        self._observations = observations
        self._places = {name: own for name, own in lone_terms(observations).items() if name not in passed_over}
        self._names = list(self._places)
        self._owners = np.repeat(np.arange(len(self._names)), [len(own) for own in self._places.values()])
        self._values = observations.X.T[[place for own in self._places.values() for place in own]]
        sizes = np.bincount(self._owners)[self._owners]
        self._is_open = np.triu(self._owners[:, None] != self._owners) & (np.outer(sizes, sizes) <= _MOST_TERMS)
        self.n_pairs = len(np.unique(self._owners[np.argwhere(self._is_open)], axis=0))

    def likeliest(self, fit: PartialFit) -> list[Pair]:
        """A few pairs that may gain much on this fit."""
        if not self._is_open.any():
            return []
        terms = shortlist(self._values, self._is_open, fit.residuals, fit.variances)
        owners = dict.fromkeys(map(tuple, self._owners[terms].tolist()))
        return [self._pair(self._names[j], self._names[k]) for j, k in list(owners)[:_TRIED]]

    def close(self, pair: Pair) -> None:
        first, second = (self._owners == self._names.index(name) for name in pair.columns)
        self._is_open[np.ix_(first, second)] = False

    def _pair(self, first: str, second: str) -> Pair:
        terms = self._observations.terms
        products = [(terms[j], terms[k]) for j in self._places[first] for k in self._places[second]]
        factors = (self._factor(first), self._factor(second))
        return Pair((first, second), factors, products, np.unique(self._observations.rows))

    def _factor(self, name: str) -> str:
        design = self._observations.schema.design
        ((place, _),) = design.terms[self._places[name][0]].parts
        factor = design.factors[place]
        return factor.name if factor.is_expression else quoted(name)
