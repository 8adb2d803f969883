"""Which columns bend, and where: straight unless there is evidence, and otherwise with few knots and no idle turn."""

import dataclasses
import itertools

import numpy as np

from paretolr.mending.lines import Judged, Line, Options, Verdict, never_singular, ramps_at
from paretolr.mending.pools import SLOPES
from paretolr.mending.posterior import Posterior

_ROUNDS = 2
_NEARLY_BENT = 2.0  # in log evidence. A column that falls short by less is judged again once the others have bent.
_RELATED = 0.3  # the correlation from which one column's bends may stand in for another's
_TURN_PRICE = 1.0  # in logL: a line goes one way only, unless it gains so much by turning
_MORE_TURNS_PRICE = 2.0  # and turns only once, unless it gains so much more
_IDLE_KNOTS = 0.25  # in logL: knots are left out until the line has lost so much
_MOST_KNOTS = 7  # with the two ends


def choose_lines(
    posterior: Posterior, options: dict[str, list[Options]], present: dict[str, Line]
) -> dict[str, tuple[Line, Verdict]]:
    """Each term's line and its grounds. The fit begins with the present lines, and ends with these."""
    if not present:
        return {}
    lines = dict(present)
    related = _related_terms(posterior, {term: own[0].straight for term, own in options.items()})
    verdicts: dict[str, list[Verdict]] = {}

    def judge(terms: list[str]) -> None:
        for term in terms:
            verdicts[term] = [option.verdict(posterior) for option in options[term]]

    waiting = list(lines)
    for _ in range(_ROUNDS):
        judge(waiting)
        leads = {term: _lead_over_straight(verdicts[term]) for term in waiting}
        changing = [term for term in waiting if leads[term] > 0 or lines[term] is not options[term][0].straight]
        if not changing:
            break
        # The strongest evidence goes first. A related column waits, and is judged again on what is then left.
        changing.sort(key=lambda term: -leads[term])
        now = _unrelated(changing, related)
        while now:
            for term in now:
                best = max(_all_judged(verdicts[term]), key=lambda judged: judged.merit)
                lines[term] = _simplified(best, posterior.prior.variance(SLOPES))
            posterior.put({term: lines[term].block for term in now})
            changing = [term for term in changing if term not in now]
            now = _unrelated(changing, related)
            judge(now)
        posterior.tune()
        waiting = [term for term in waiting if leads[term] > -_NEARLY_BENT]

    chosen = {}
    for term, line in lines.items():
        (verdict,) = (verdict for verdict in verdicts[term] if verdict.bent.line.special == line.special)
        chosen[term] = line, verdict
    return chosen


def _unrelated(terms: list[str], related: dict[str, set[str]]) -> list[str]:
    """Those that are related to no earlier one that is taken."""
    taken: list[str] = []
    for term in terms:
        if related[term].isdisjoint(taken):
            taken.append(term)
    return taken


def _related_terms(posterior: Posterior, lines: dict[str, Line]) -> dict[str, set[str]]:
    terms = np.array(list(lines), dtype=object)
    values = posterior.centred(np.vstack([line.ramps for line in lines.values()]))
    products = (values * posterior.weights) @ values.T
    are_related = products**2 >= _RELATED**2 * np.outer(np.diag(products), np.diag(products))
    return {term: set(terms[row]) for term, row in zip(terms, are_related, strict=True)}


def _all_judged(verdicts: list[Verdict]) -> list[Judged]:
    return [judged for verdict in verdicts for judged in (verdict.straight, verdict.bent)]


def _lead_over_straight(verdicts: list[Verdict]) -> float:
    straight, *others = _all_judged(verdicts)
    return max(judged.merit for judged in others) - straight.merit


def _simplified(judged: Judged, slope_variance: float) -> Line:
    """Without the knots that hardly change the fitted line, which go one at a time."""
    _, line, (gradient, information) = judged
    if line.wiggles is None:
        return line
    covariance = slope_variance * np.outer(line.trend, line.trend) + line.size**2 * line.wiggles
    heights, signs = _likeliest_heights(gradient, information + np.linalg.inv(covariance), line.column.direction)
    information = never_singular(information)

    def nearest_lines(knots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each row of knots, the logL that the nearest line loses, and the map from the heights to its own."""
        coarse = np.diff(ramps_at(line.knots, knots))  # each new ramp, as heights of the old ones
        weighted = coarse @ information
        maps = np.linalg.solve(weighted @ coarse.mT, weighted)
        errors = heights - np.einsum("ki,kij->kj", maps @ heights, coarse)
        return np.einsum("ki,ij,kj->k", errors, information, errors) / 2, maps

    knots = line.knots
    projection = np.eye(len(heights))
    while len(knots) > 2:
        # Each row lacks one knot.
        fewer = np.tile(knots, (len(knots), 1))[~np.eye(len(knots), dtype=bool)].reshape(len(knots), -1)
        losses, maps = nearest_lines(fewer)
        best = losses.argmin()
        if losses[best] > _IDLE_KNOTS and len(knots) <= _MOST_KNOTS:
            break
        knots, projection = fewer[best], maps[best]
    wiggles = projection @ line.wiggles @ projection.T
    # A new ramp takes the sign of its old ones. One that spans the turn goes the way that they go together.
    balance = (np.diff(ramps_at(line.knots, knots)) > 0) @ (signs * (np.abs(heights) + 1e-9))
    return dataclasses.replace(
        line, knots=knots, trend=projection @ line.trend, wiggles=wiggles, signs=np.sign(balance)
    )


def _likeliest_heights(gradient: np.ndarray, precision: np.ndarray, direction: int) -> tuple[np.ndarray, np.ndarray]:
    """And the sign that each must have, if any. A line pays for its first turn, and again to turn more often."""
    from scipy.optimize import nnls

    root = np.linalg.cholesky(precision)
    target = np.linalg.solve(root, gradient)
    places = np.arange(len(target))
    patterns = [(0.0, np.full(len(target), sign)) for sign in (1, -1) if sign != -direction]
    options = []
    if not direction:
        options.append((_TURN_PRICE + _MORE_TURNS_PRICE, np.linalg.solve(root.T, target), 0 * places))
        for turn, sign in itertools.product(places[1:], (1, -1)):
            patterns.append((_TURN_PRICE, np.where(places < turn, sign, -sign)))
    for price, signs in patterns:
        if any(cost <= price for cost, _, _ in options):  # nor can any later pattern do better
            break
        sizes, distance = nnls(root.T * signs, target, maxiter=100 * len(target))
        options.append((price + distance**2 / 2, signs * sizes, signs))
    _, heights, signs = min(options, key=lambda option: option[0])
    return heights, signs
