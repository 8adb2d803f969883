"""explain: is the trade-off more than chance, and which columns cause it?"""

import contextlib
import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from paretolr._errors import check_count, checks_options, warn
from paretolr._files import PathLike
from paretolr._runtime import one_thread
from paretolr.data.checks.leaks import find_leaks
from paretolr.data.checks.subjects import find_subjects
from paretolr.data.checks.twins import find_twins
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.observations import Observations
from paretolr.mending.faults import find_faults
from paretolr.mending.findings import Finding
from paretolr.mending.mend import check_two_classes
from paretolr.mending.pairs import Pair
from paretolr.models.fitting.maximum import maximize_or_penalize
from paretolr.objectives.sample import Sample
from paretolr.search.settings import checked_seed
from paretolr.studies.explaining.chance import SIGNIFICANCE, HeightsRecord, heights, p_value, redrawn, search_budget
from paretolr.studies.explaining.explanation import Diagnosis, Explanation
from paretolr.studies.running.identity import fitting_identity
from paretolr.studies.running.runner import ONE_JOB, Client, Runner

_DRAWS = 39


@checks_options
def explain(
    data: Dataset,
    seed: int | None = 0,
    *,
    draws: int = _DRAWS,
    n_jobs: int | None = ONE_JOB,
    client: Client | None = None,
    out: PathLike | None = None,
    progress: bool | None = None,
) -> Explanation:
    """Say whether the front is taller than a true logistic model would give, and which columns are at fault.

    Parameters
    ----------
    data : Dataset
        With two classes.
    seed : int or None, default 0
        Fixes the result.
    draws : int, default 39
        How many sets of outcomes are drawn from the MLE's risks and searched, at least 19. The least possible
        p-value is 1 / (draws + 1).
    n_jobs, client, out, progress
        As in `validate`.

    Returns
    -------
    Explanation

    Examples
    --------
    >>> table = plr.load("uis").to_frame()
    >>> table.loc[:19, "prior_treatments"] = 999
    >>> plr.explain(plr.Dataset.from_frame(table, "drug_free")).to_frame()["remedy"][0]
    "missing={'prior_treatments': 999}, impute=True"
    """
    observations = observations_of(data)
    check_two_classes(observations, "explain")
    draws = check_count("draws", draws, 19)
    return explained(observations, checked_seed(seed), Runner(n_jobs, client, out, progress), draws)


def explained(
    observations: Observations, seed: int, runner: Runner, draws: int = _DRAWS, may_curtail: bool = False
) -> Explanation:
    """With `may_curtail`, the draws end once all of them together could no longer put the front beyond chance."""
    leaks = find_leaks(observations)
    twins = find_twins(observations)
    with one_thread():
        mle = maximize_or_penalize(observations, 0)
        # Beside its twin a column would have two terms to bend with, and each would get another diagnosis.
        single = observations.keeping_terms(set(observations.terms) - {pair.second for pair in twins})
        leaking = [str(leak.column) for leak in leaks if leak.is_grave]
        findings = find_faults(single, has_maximum=not mle.sample.penalty, passed_over=leaking)
    warn(*(leak.message for leak in leaks), *mle.notes)
    subjects = find_subjects(observations)
    if subjects is not None:
        warn(
            f"{subjects.describe(observations)} explain takes the rows as independent, so it will find too much. "
            "Keep one row of each subject, or see what holds in validate with groups=."
        )

    # A mended front takes the observed one's seed, so that the two differ by the mending alone.
    observed_seed, *draw_seeds = np.random.SeedSequence([seed, 2]).generate_state(draws + 1).tolist()
    jobs = {"observed": _Job(observed_seed)}
    for number, finding in enumerate(findings):
        jobs[f"mended-{number}"] = _Job(observed_seed, mending=finding)
    for number, draw_seed in enumerate(draw_seeds, 1):
        jobs[f"draw-{number}"] = _Job(draw_seed, redraw=True)

    identity = {"data": observations.fingerprint, "seed": seed, "findings": [finding.term for finding in findings]}
    identity |= fitting_identity(observations)
    to_mend = observations.schema.design.kinds if findings else ()
    shared = (observations.carrying(to_mend).for_workers(), mle.sample, mle.theta)
    with contextlib.closing(runner.in_order("explain", identity, _search_front, HeightsRecord, shared, jobs)) as fronts:
        observed, *mended = itertools.islice(fronts, 1 + len(findings))
        drawn = _until_settled(fronts, observed, draws) if may_curtail else list(fronts)
    return Explanation(Diagnosis(mle, observed, drawn, findings, mended, leaks, twins, len(drawn) < draws))


def _until_settled(fronts: Iterable[HeightsRecord], observed: HeightsRecord, n_draws: int) -> list[HeightsRecord]:
    """The first draws, up to that which rules out a significant p-value (Besag and Clifford 1991).

    The count of fronts as tall can only grow, so the p-value of all the draws is at least that of the count so far.
    The p-value of the fewer draws is higher still, so both give the same answer. It is valid too, but rough.
    """
    drawn = []
    n_as_tall = 0
    for front in fronts:
        drawn.append(front)
        n_as_tall += front.height >= observed.height
        if p_value(n_as_tall, n_draws) > SIGNIFICANCE:
            break
    return drawn


class _Job(NamedTuple):
    """One front to search: that of the data as they are, with outcomes drawn afresh, or with one column mended."""

    seed: int
    redraw: bool = False
    mending: Finding | Pair | None = None


def _search_front(
    shared: tuple[Observations, Sample, np.ndarray], seed: int, redraw: bool, mending: Finding | Pair | None
) -> HeightsRecord:
    observations, sample, theta = shared
    budget = search_budget(sample)
    if mending:
        mended = mending.applied_to(observations)
        return heights(Sample.of(mended, sample.penalty.l2), None, budget, seed)
    if redraw:
        sample = redrawn(sample, theta, seed)
    return heights(sample, theta, budget, seed)
