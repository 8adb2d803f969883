"""A prior for the levels and codes that few cases have.

A ridge on standardised terms hardly shrinks such an indicator, since its standard deviation is tiny. One patient could
then set a level's effect. So its effect gets a prior of its own, in log odds: Cauchy's, by MacKay's update.
"""

import numpy as np

from paretolr.data.observations import Observations
from paretolr.models.fitting.tuning import Pool, Prior, tune
from paretolr.objectives.sample import Sample

USUAL_CONTRAST = 0.25  # the variance of a difference in log odds between two levels, where nothing else is known

_RARE_CASES = 20  # a level is rare with fewer than these,
_RARE_SHARE = 0.1  # and under this share of all cases


def rare_contrasts(observations: Observations) -> np.ndarray:
    """A row for each rare level. Times a class's coefficients, it gives that level's effect less the others' mean."""
    design = observations.schema.design
    weights = observations.weights / min(observations.weights.mean(), 1)
    most_cases = min(_RARE_CASES, _RARE_SHARE * weights.sum())
    by_factor: dict[int, list[int]] = {}
    contrasts = []
    for j, term in enumerate(design.terms):
        values = observations.X[:, j]
        if len(term.parts) == 1 and design.factors[term.parts[0][0]].levels:
            by_factor.setdefault(term.parts[0][0], []).append(j)
            continue
        is_high = values == values.max()
        is_indicator = not is_high.all() and (is_high | (values == values.min())).all()
        if is_indicator and min(weights[is_high].sum(), weights[~is_high].sum()) < most_cases:
            contrasts.append(np.ptp(values) * np.eye(1, len(design.terms), j)[0])

    for places in by_factor.values():
        # The reference level has no term, and its effect is 0.
        effects = np.zeros((len(places) + 1, len(design.terms)))
        effects[np.arange(len(places)), places] = 1
        cases = weights @ observations.X[:, places]
        cases = np.append(cases, weights.sum() - cases.sum())
        for level in np.flatnonzero((cases > 1e-9) & (cases < most_cases)):
            others = np.arange(len(cases)) != level
            contrasts.append(effects[level] - np.average(effects[others], axis=0, weights=cases[others]))
    return np.reshape(contrasts, (-1, len(design.terms)))


def with_rare_levels_shrunk(sample: Sample, observations: Observations) -> Sample:
    contrasts = rare_contrasts(observations)
    if not len(contrasts):
        return sample
    contrasts = np.kron(np.eye(len(sample.counts) - 1), contrasts / sample.scale)
    pools = [Pool(f"level {k}", USUAL_CONTRAST, seen=1) for k in range(len(contrasts))]
    prior, _ = tune(sample.unbounded(), Prior(pools, contrasts), settled=0.01)
    return prior.added_to(sample)
