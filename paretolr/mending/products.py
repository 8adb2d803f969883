"""Products of two columns, for where one's effect depends on the other. Each is one term, kept on strong evidence."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from paretolr.data.design.design import Factor, filled
from paretolr.data.design.expressions import quoted
from paretolr.data.directions import lone_terms
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import exact_label
from paretolr.mending.candidates import apart_from
from paretolr.mending.columns import Column
from paretolr.mending.knots import round_quantiles
from paretolr.mending.pools import PRODUCTS, spread_of
from paretolr.mending.posterior import Block, Posterior
from paretolr.mending.rewriting import NewTerm
from paretolr.mending.shapes import SpecialValues

_MOST_COLUMNS = 20  # the strongest; a pair of weak columns seldom has a product worth its term
_MOST_PRODUCTS = 6
_MOST_LEVELS = 6  # of a category, the commonest
_LEAST_CASES = 20  # at which a product is not zero
_SHORTLIST = 30  # the pairs of pieces with the best rough scores are judged in full
_PRICE = 1.0  # in log evidence, beyond the log of the number of pairs of columns
_LEAST_PRICE = 3.0  # however few the pairs


@dataclass(frozen=True, eq=False)
class Piece:
    """One side of a product: a stretch of a number's range, or a category's level."""

    column: str
    name: str
    values: np.ndarray
    factor: Factor
    part: int = 0


@dataclass(frozen=True)
class Product:
    first: Piece
    second: Piece

    @property
    def term(self) -> NewTerm:
        parts = [(piece.factor, piece.part) for piece in (self.first, self.second)]
        return NewTerm(f"{self.first.name}:{self.second.name}", parts)

    @property
    def values(self) -> np.ndarray:
        return self.first.values * self.second.values


def choose_products(
    posterior: Posterior, observations: Observations, readings: Mapping[Column, SpecialValues | None]
) -> list[Product]:
    """They are added to the fit. `observations` are unmended, and `readings` say how their numbers are read now."""
    # A product could undo a column's direction.
    places = {name: own[0] for name, own in lone_terms(observations).items() if name not in observations.directions}
    terms = observations.terms
    by_strength = sorted(places, key=lambda name: -posterior.strength(terms[places[name]]))
    strongest = {name: place for name, place in places.items() if name in by_strength[:_MOST_COLUMNS]}
    if len(strongest) < 2:
        return []
    pieces = pieces_of(observations, strongest, readings)
    price = max(_PRICE + math.log(math.comb(len(strongest), 2)), _LEAST_PRICE)

    values = np.array([piece.values for piece in pieces])
    is_open = open_pairs(pieces, observations.weights)
    chosen: list[Product] = []
    while len(chosen) < _MOST_PRODUCTS and is_open.any():
        pairs = shortlist(values, is_open, posterior.residuals, posterior.weights)
        products = values[pairs[:, 0]] * values[pairs[:, 1]]
        spreads = np.array([spread_of(product, observations) for product in products])
        evidence = posterior.quadratic(products / spreads[:, None]).log_evidence_of_each(PRODUCTS.usual_variance)
        best = int(evidence.argmax())
        if evidence[best] <= price:
            break
        j, k = pairs[best]
        is_open[j, k] = False
        chosen.append(Product(pieces[j], pieces[k]))
        posterior.put({chosen[-1].term.name: Block(products[[best]], np.array([[1 / spreads[best]]]), [PRODUCTS])})
    if chosen:
        posterior.tune()
    return chosen


def open_pairs(pieces: list[Piece], weights: np.ndarray) -> np.ndarray:
    """Pieces × pieces: once for each two of different columns, if enough cases have both."""
    is_nonzero = np.array([piece.values != 0 for piece in pieces], dtype=float)
    cases = (is_nonzero * weights / min(weights.mean(), 1)) @ is_nonzero.T
    columns = np.array([piece.column for piece in pieces], dtype=object)
    return np.triu(columns[:, None] != columns) & (cases >= _LEAST_CASES)


def shortlist(values: np.ndarray, is_open: np.ndarray, residuals: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The best open pairs by a rough score test. Centring stands in for the fit of each pair's own two pieces."""
    centred = values - np.average(values, axis=1, weights=weights)[:, None]
    centred /= np.maximum(np.abs(centred).max(axis=1, keepdims=True), 1e-300)
    scores = (centred * residuals) @ centred.T
    information = (centred**2 * weights) @ (centred**2).T - ((centred * weights) @ centred.T) ** 2 / weights.sum()
    statistics = scores**2 / np.maximum(information, 1e-12)
    best_first = np.argsort(-statistics[is_open], kind="stable")
    return np.argwhere(is_open)[best_first[:_SHORTLIST]]


def pieces_of(
    observations: Observations, places: Mapping[str, int], readings: Mapping[Column, SpecialValues | None]
) -> list[Piece]:
    """Those of these columns, each of which is given with the place of its first term."""
    design = observations.schema.design
    free = {column.name: column for column in readings}
    pieces = []
    for name, place in places.items():
        ((k, _),) = design.terms[place].parts
        if design.factors[k].levels:
            pieces += _levels(observations, name, design.factors[k])
        elif name in free:
            pieces += _stretches(free[name], readings[free[name]])
        else:  # of two values, either may be the one at which the other column acts otherwise
            values = observations.X[:, place]
            low, high = values.min(), values.max()
            pieces += [_stretch(name, values, None, low, high, zero) for zero in (low, high)]
    return pieces


def _stretches(column: Column, special: SpecialValues | None) -> list[Piece]:
    """The column over nearly its whole range, and then to either side of its middle. Each is zero at the middle."""
    known = apart_from(column.known, special)
    quantiles = round_quantiles(known)
    low, middle, high = quantiles[0], np.median(quantiles), quantiles[-1]
    if low == high:
        low, high = known.values[[0, -1]]
    ranges = [(low, high)]
    if low < middle < high:
        ranges += [(low, middle), (middle, high)]
    values = special.mended(column.values) if special else column.values
    return [_stretch(column.name, values, special, *ends, middle) for ends in ranges]


def _stretch(
    column: str, values: np.ndarray, special: SpecialValues | None, low: float, high: float, zero: float
) -> Piece:
    def written(subject: str) -> str:
        held = f"clip({subject}, {exact_label(low)}, {exact_label(high)})"
        if zero == 0:
            return held
        return f"I({held} {'-' if zero > 0 else '+'} {exact_label(abs(zero))})"

    name = quoted(column)
    factor = Factor(written(special.expression(name) if special else name), True)
    return Piece(column, written(name), np.clip(values, low, high) - zero, factor)


def _levels(observations: Observations, column: str, factor: Factor) -> list[Piece]:
    assert factor.levels is not None
    cells = filled(observations.columns([column]), observations.schema.design.fills)
    places = factor.encode(factor.value(cells), len(observations))
    cases = np.bincount(places, observations.weights, len(factor.levels))
    commonest = np.sort(np.argsort(-cases, kind="stable")[:_MOST_LEVELS]).tolist()
    return [Piece(column, f"{column}[{factor.levels[j]}]", (places == j).astype(float), factor, j) for j in commonest]
