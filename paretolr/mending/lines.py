"""A column's effect as a broken line, and the priors among which its evidence chooses.

A line is a sum of ramps, each of which climbs from 0 to 1 between two knots. The prior on their heights is a trend,
which is straight on some scale, and wiggles around it.
"""

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from paretolr.data.design.distribution import Distribution, kurtosis
from paretolr.mending.candidates import apart_from
from paretolr.mending.columns import Column
from paretolr.mending.knots import possible_knots, straight_ends
from paretolr.mending.pools import SLOPES
from paretolr.mending.posterior import Block, Posterior, Quadratic
from paretolr.mending.shapes import SpecialValues
from paretolr.models.fitting.tuning import Pool

# Prices are in log evidence.
_BEND_PRICE = 1.0  # by which bends must beat a straight line
_TAIL_PRICE = 2.0  # for each unit of log kurtosis beyond a normal column's: a straight line stakes much on its tails
_UNIT_PRICE = 1.0
_SIZES = np.array([0.3, 0.6, 1.2, 2.4, 4.8])  # of the wiggles, in log odds over the whole column
_NEIGHBOURS = 0.5  # the correlation of two neighbouring ramps' heights
_WIDTH_SHARE = 0.2  # of a ramp's variance goes by its width, and the rest by its cases


@dataclass(frozen=True, eq=False)
class Line:
    column: Column
    special: SpecialValues | None  # values that are read as others first
    knots: np.ndarray  # beyond the first and the last, the line is flat
    trend: np.ndarray  # the ramps' heights, for an effect of one standard deviation
    wiggles: np.ndarray | None = None  # the covariance of further heights; None if the line is straight
    size: float = 0.0  # a multiple of those
    signs: np.ndarray | int = 0  # that each height must have, or 0 if it is free

    @functools.cached_property
    def ramps(self) -> np.ndarray:
        """Ramps × cases."""
        values = self.special.mended(self.column.values) if self.special else self.column.values
        return ramps_at(values, self.knots)

    @property
    def block(self) -> Block:
        if self.wiggles is None:
            return Block(self.ramps, self.trend[:, None], [SLOPES])
        root = np.column_stack([self.trend, np.linalg.cholesky(self.wiggles)])
        pool = Pool(f"wiggles {self.column.name}", self.size**2, 1.0)
        return Block(self.ramps, root, [SLOPES] + [pool] * len(self.trend))


class Judged(NamedTuple):
    merit: float  # its log evidence, less its price
    line: Line
    quadratic: Quadratic  # of its ramps


class Verdict(NamedTuple):
    """On a column, under one reading of its values."""

    straight: Judged
    bent: Judged  # under the best of the priors that bend
    priors: np.ndarray  # the covariance of the heights under each of those
    evidence: np.ndarray  # and its log evidence
    log_bayes_factor: float  # of bends against a straight line


def ramps_at(values: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """For one row of knots or several."""
    return np.clip((values - knots[..., :-1, None]) / np.diff(knots)[..., None], 0, 1)


def never_singular(information: np.ndarray) -> np.ndarray:
    """A ramp that no case tells of would leave the nearest line undefined."""
    return information + (1e-6 * abs(np.trace(information)) + 1e-12) * np.eye(len(information))


class Options:
    """The lines that a column may take under one reading of its values: straight, or bent around each trend."""

    def __init__(self, column: Column, special: SpecialValues | None) -> None:
        known = apart_from(column.known, special)
        self._price = _UNIT_PRICE if special and special.kind == "unit" else 0.0
        self._tail_price = _TAIL_PRICE * max(math.log(kurtosis(known.values, known.weights) / 3), 0)
        ends = np.array(straight_ends(known))
        self.straight = Line(column, special, ends, _trend(ends, ends, known), signs=column.direction)

        knots = possible_knots(known)
        ranks = np.interp(knots, known.values, known.mid_ranks)
        self._trends = np.array([_trend(scale, knots, known) for scale in _scales(knots, ranks, known)])
        widths = np.diff(knots)
        shares = (1 - _WIDTH_SHARE) * np.diff(ranks) + _WIDTH_SHARE * widths / widths.sum()
        places = np.arange(len(widths))
        wiggles = np.sqrt(np.outer(shares, shares)) * _NEIGHBOURS ** np.abs(places - places[:, None])
        self._bent = Line(column, special, knots, self._trends[0], wiggles)

    def verdict(self, posterior: Posterior) -> Verdict:
        straight, bent = self.straight, self._bent
        assert bent.wiggles is not None
        gradient, information = posterior.quadratic(np.vstack([straight.ramps, bent.ramps]), straight.column.term)
        of_straight = Quadratic(gradient[:1], information[:1, :1])
        of_bent = Quadratic(gradient[1:], information[1:, 1:])
        slope_variance = posterior.prior.variance(SLOPES)
        (straight_evidence,) = of_straight.log_evidence_of_each(slope_variance * straight.trend[0] ** 2)

        # Trends × sizes. Bends are judged on their mean evidence, since any of these might have been the best.
        trends = slope_variance * self._trends[:, :, None] * self._trends[:, None, :]
        priors = trends[:, None] + _SIZES[:, None, None] ** 2 * bent.wiggles
        evidence = of_bent.log_evidence(priors)
        mean_evidence = np.logaddexp.reduce(evidence, axis=None) - math.log(evidence.size)
        best_trend, best_size = np.unravel_index(evidence.argmax(), evidence.shape)
        best = dataclasses.replace(bent, trend=self._trends[best_trend], size=_SIZES[best_size])
        return Verdict(
            straight=Judged(straight_evidence - self._tail_price - self._price, straight, of_straight),
            bent=Judged(mean_evidence - _BEND_PRICE - self._price, best, of_bent),
            priors=np.concatenate(priors),
            evidence=evidence.ravel(),
            log_bayes_factor=mean_evidence - straight_evidence,
        )


def _scales(knots: np.ndarray, ranks: np.ndarray, known: Distribution) -> list[np.ndarray]:
    """The knots on each scale along which a trend may be straight: as they are, as normal scores, and as logs."""
    scales = [knots, ndtri(np.clip(ranks, 1e-9, 1 - 1e-9))]
    if knots[0] > 0:
        scales.append(np.log(knots))
    elif knots[0] == 0:
        scales.append(np.log(knots + known.taking(known.values > 0).quantile(0.05)))
    return scales


def _trend(scale: np.ndarray, knots: np.ndarray, known: Distribution) -> np.ndarray:
    """The heights of the line that has these values at the knots, scaled to a standard deviation of 1."""
    scale = (scale - scale[0]) / (scale[-1] - scale[0])
    line = np.interp(known.values, knots, scale)
    shares = known.weights / known.weights.sum()
    return np.diff(scale) / math.sqrt((line - line @ shares) ** 2 @ shares)
