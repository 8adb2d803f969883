"""Comparison: the result of `compare`."""

import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import check_choice, silenced
from paretolr._files import File
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.new_tables import TableLike
from paretolr.data.tables.cells import as_list
from paretolr.fronts import indicators
from paretolr.fronts.front import Front, front_record, merge
from paretolr.fronts.labels import one_point
from paretolr.models.fitting.ridge import L2
from paretolr.objectives.catalogue import Objective, in_prose, judged_objective
from paretolr.studies.comparing.attainment import attainment_difference
from paretolr.studies.comparing.given_runs import given_runs
from paretolr.studies.comparing.other_rows import beyond_every_run, on_other_rows
from paretolr.studies.comparing.runs import (
    checked_fronts,
    costs_of,
    ended_early,
    mean_coverage,
    relabelled,
    seeds_of,
    stages_of,
)
from paretolr.studies.comparing.seeds import SIGNIFICANCE, notes_on_too_few_seeds
from paretolr.studies.comparing.terms import describe_terms
from paretolr.studies.rank_statistics import ROUNDING, mann_whitney, with_ties
from paretolr.studies.statistics import holm

Indicator = Literal["hypervolume", "igd_plus", "epsilon"]
INDICATOR_SIGNS = {"hypervolume": 1, "igd_plus": -1, "epsilon": -1}  # which make larger better

_MEDIAN_FORMATS = {
    "hypervolume": ".4g",
    "share": ".3f",
    "share_q1": ".3f",
    "share_q3": ".3f",
    "igd_plus": ".3f",
    "epsilon": ".3f",
    "models": ",.0f",
    "evals": ",.0f",
    "seconds": ".2f",
    "shortfall": ".2g",
}


class Comparison(Displayed):
    """The fronts of several methods, and their indicators under one reference point.

    It comes from `plr.compare`, `from_fronts` or `from_coefficients`.

    Parameters
    ----------
    fronts, reference, objectives
        Private: the constructor is not for direct use.
    """

    _objectives: Sequence[str | Objective] = ()  # as they were given, since a front holds no code

    def __init__(
        self,
        fronts: Mapping[str, Sequence[Front]],
        reference: indicators.Point | None = None,
        objectives: Sequence[str | Objective] | None = None,
    ) -> None:
        self._objectives = objectives or ()
        self._terms = describe_terms(fronts)
        self._fronts: dict[str, tuple[Front, ...]] = {}
        for label, runs in fronts.items():
            self._fronts[label] = tuple(relabelled(front, label) for front in runs)
        self._pooled = merge(*itertools.chain(*self._fronts.values()))
        if reference is None:
            self._reference = indicators.reference_point(self._pooled)
        else:
            self._reference = one_point(reference, self._pooled.objectives, "reference")
        self._pooled_volume = indicators.hypervolume(self._pooled, self._reference)

    def __getstate__(self) -> dict[str, Any]:
        """A user's function may not pickle."""
        return vars(self) | {"_objectives": ()}

    @classmethod
    def from_fronts(
        cls, fronts: Mapping[str, Front | Sequence[Front]], reference: indicators.Point | None = None
    ) -> "Comparison":
        """Compare fronts that already exist, wherever they were found. Their budgets are yours to keep equal.

        Parameters
        ----------
        fronts : mapping
            For each method, a Front for each run. All are of the same data, objectives and penalty.
        reference : list of float, Series or mapping, optional
            As in `plr.compare`.

        Returns
        -------
        Comparison

        Examples
        --------
        >>> data = plr.load("uis")
        >>> theirs = plr.Front.from_coefficients(data, plr.fit(data, l2=10).coef)
        >>> result = plr.Comparison.from_fronts({"ours": [plr.explore(data, effort=0.1)], "theirs": [theirs]})
        >>> result.medians()["share"].idxmax()
        'ours'
        """
        return cls(checked_fronts(fronts), reference)

    @classmethod
    def from_coefficients(
        cls,
        data: Dataset,
        table: pd.DataFrame | File,
        *,
        objectives: Sequence[str | Objective] | None = None,
        l2: L2 = 0.0,
        reference: indicators.Point | None = None,
    ) -> "Comparison":
        """Compare runs that were made elsewhere, from their models. Their budgets are yours to keep equal.

        Parameters
        ----------
        data : Dataset
            The rows to score the models on.
        table : DataFrame or path
            A row for each model: its `method`, `seed` and coefficients, which have our names or R's. With `evals` or
            `seconds`, a run's cost is the largest in its rows.
        objectives, l2, reference
            As in `plr.compare`.

        Returns
        -------
        Comparison

        Examples
        --------
        >>> runs = {"method": ["a", "b"], "seed": [1, 1], "(Intercept)": [-5.4, -5], "glucose": [0.038, 0.04]}
        >>> plr.Comparison.from_coefficients(plr.load("diabetes", formula="glucose"), runs).medians()["share"].idxmax()
        'a'
        """
        return cls(given_runs(observations_of(data), table, objectives, l2), reference, objectives)

    def evaluate(
        self,
        test: TableLike,
        *,
        objectives: Sequence[str | Objective] | None = None,
        reference: indicators.Point | None = None,
    ) -> "Comparison":
        """The same models, scored on other rows. Each run's front is then those that none of its others beats there.

        Parameters
        ----------
        test : DataFrame, Dataset or path
            Rows with their outcomes, in the raw columns.
        objectives : list, optional
            Any of your own among the fronts' objectives, after `from_fronts`: a Front does not hold their code.
        reference : list of float, Series or mapping, optional
            By default 10% of the range beyond the worst values of any run's front.

        Returns
        -------
        Comparison
            A penalty is no part of its logL.
        """
        own = [*self._objectives, *as_list(objectives)]
        fronts = on_other_rows(self._fronts, front_record(self._pooled), test, own)
        return Comparison(fronts, beyond_every_run(fronts) if reference is None else reference, own)

    @property
    def fronts(self) -> dict[str, tuple[Front, ...]]:
        """Each method's fronts, in the order of the seeds."""
        return dict(self._fronts)

    @property
    def pooled(self) -> Front:
        """The non-dominated set of all runs."""
        return self._pooled

    @property
    def reference(self) -> pd.Series:
        """The hypervolume's reference point."""
        return pd.Series(self._reference, list(self._pooled.objectives), name="reference", copy=True)

    def to_frame(self) -> pd.DataFrame:
        """A row for each run.

        Returns
        -------
        DataFrame
            `hypervolume` is in the objectives' units, and `share` is its ratio to the pooled front's. `igd_plus` and
            `epsilon` are measured from the pooled front, with each objective scaled from reference to ideal.
            `shortfall` is the AUC, or other measure of ranking, by which the run lies below the pooled front on
            average. Models that were given may have no `evals` or `seconds`, and runs without seeds are numbered.
        """
        return self._runs.copy()

    def medians(self) -> pd.DataFrame:
        """A row for each method: medians over the seeds, and the quartiles of `share`.

        Returns
        -------
        DataFrame
        """
        groups = self._runs.drop(columns="seed").groupby("method", sort=False)
        table = groups.median()
        table.insert(2, "share_q1", groups["share"].quantile(0.25))
        table.insert(3, "share_q3", groups["share"].quantile(0.75))
        return table

    def median_fronts(self) -> dict[str, Front]:
        """Each method's run of median hypervolume.

        Returns
        -------
        dict of Front
        """
        fronts = {}
        for label, volumes in self._runs.groupby("method", sort=False)["hypervolume"]:
            rising = np.argsort(volumes.to_numpy())
            fronts[label] = self._fronts[label][rising[len(rising) // 2]]  # of two middle runs, the better
        return fronts

    def tests(self, control: str | None = None, *, indicator: Indicator = "hypervolume") -> pd.DataFrame:
        """Two-sided Mann–Whitney tests on an indicator for each pair of methods, with Holm's correction.

        Parameters
        ----------
        control : str, optional
            A method's label. Only it is tested against each other one, and the correction is for those tests alone.
        indicator : {"hypervolume", "igd_plus", "epsilon"}, default "hypervolume"
            A run beats another by a larger hypervolume, or by less of the others.

        Returns
        -------
        DataFrame
            `superiority` is the chance that a run of `method` beats a run of `other`. Up to 50 runs each, p is exact.
        """
        pairs = list(itertools.combinations(self._fronts, 2))
        if control is not None:
            check_choice("control method", control, self._fronts)
            pairs = [(control, other) for other in self._fronts if other != control]
        sign = INDICATOR_SIGNS[check_choice("indicator", indicator, INDICATOR_SIGNS)]
        merits = (sign * self._runs[indicator]).groupby(self._runs["method"])
        rows = []
        for method, other in pairs:
            superiority, p = mann_whitney(merits.get_group(method), merits.get_group(other))
            rows.append((method, other, superiority, p))
        table = pd.DataFrame(rows, columns=["method", "other", "superiority", "p"])
        return table.assign(p_holm=holm(table["p"].to_numpy(float)))

    def coverage(self) -> pd.DataFrame:
        """The share of the column's front that the row's front dominates, averaged over the runs.

        Runs are paired by their seeds. If the methods' seeds differ, each run meets every other.

        Returns
        -------
        DataFrame
        """
        shares = []
        for runs in self._fronts.values():
            shares.append([mean_coverage(runs, other_runs) for other_runs in self._fronts.values()])
        labels = list(self._fronts)
        return pd.DataFrame(shares, index=pd.Index(labels, name="method"), columns=labels)

    def convergence(self) -> pd.DataFrame:
        """Hypervolume against evaluations and seconds: a row for each stage of each run whose cost is known.

        Returns
        -------
        DataFrame
        """
        rows = []
        for label, runs in self._fronts.items():
            for seed, front in zip(seeds_of(runs), runs, strict=True):
                for stage in stages_of(front):
                    rows.append(
                        (label, seed, stage.evals or np.nan, stage.seconds or np.nan, self._volume(stage.values))
                    )
        table = pd.DataFrame(rows, columns=["method", "seed", "evals", "seconds", "hypervolume"])
        return table.assign(share=self._share(table["hypervolume"]))

    def at_equal_cost(self) -> pd.DataFrame:
        """Each method's median share at equal evaluations and at equal time: the most that every method spent.

        A run counts as it stood then, though it may have planned for its whole budget. A method that gave up before
        half its budget sets no limit, and one without a history is left out.

        Returns
        -------
        DataFrame
            `evals` and `share_at_evals`; `seconds` and `share_at_seconds`.
        """
        labels = [label for label, runs in self._fronts.items() if all(front_record(run).history for run in runs)]
        lasting = [label for label in labels if not all(map(ended_early, self._fronts[label]))] or labels
        table = pd.DataFrame(index=pd.Index(labels, name="method"))
        stages = self.convergence()
        stages = stages[stages["method"].isin(labels)]
        mle_scores = front_record(self._pooled).mle_scores
        at_start = self._share(self._volume(np.array([[mle_scores[name] for name in self._pooled.objectives]])))
        for cost in ("evals", "seconds"):
            table[cost] = limit = self.medians().loc[lasting, cost].min()
            shares = {}
            for run, own in stages.groupby(["method", "seed"]):
                shares[run] = np.interp(limit, own[cost], own["share"], left=at_start)
            table[f"share_at_{cost}"] = pd.Series(shares, dtype=float).groupby(level=0).median()
        return table

    def attainment_difference(self, method: str, other: str) -> pd.DataFrame:
        """Where one method's runs get to more often than another's. Of more objectives, the first two are used.

        Parameters
        ----------
        method, other : str
            Their labels.

        Returns
        -------
        DataFrame
            A row for each rectangle, with each objective's `_lower` and `_upper` edge, which may be infinite.
            `difference` is the share of `method`'s runs that attain it, less that of `other`'s. Elsewhere it is 0.
        """
        runs, other_runs = (self._fronts[check_choice("method", label, self._fronts)] for label in (method, other))
        return attainment_difference(runs, other_runs)

    def summary(self) -> Summary:
        """The medians, the tests and the coverage.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        pooled = self._pooled
        title = f"Comparison on {pooled.provenance.source}: {' against '.join(pooled.objectives)}"
        facts = dict(self._terms)
        facts["Reference"] = ", ".join(f"{name} = {value:.8g}" for name, value in self.reference.items())
        judged = in_prose(front_record(pooled).judged)
        worth = self._as_judged(self._pooled_volume)
        facts["Share"] = (
            f"of the pooled front's hypervolume. All of that stands for {worth:.2g} of {judged} on average, "
            f"and the shortfall is the {judged} that a run misses"
        )
        medians = self.medians().reset_index()
        tables = {"Medians": formatted(medians, _MEDIAN_FORMATS)}
        equal_cost = self.at_equal_cost().reset_index()
        if len(equal_cost) > 1:
            tables["At equal evaluations, and at equal time"] = formatted(equal_cost, _MEDIAN_FORMATS, ".3f")
        notes = []
        if len(self._fronts) > 1:
            tests = self.tests()
            if tests["p_holm"].min() >= SIGNIFICANCE:
                notes = notes_on_too_few_seeds([len(runs) for runs in self._fronts.values()])
            tables["Mann–Whitney tests on hypervolume"] = formatted(tests, {"superiority": ".2f"}, ".3g")
            coverage = self.coverage().reset_index(allow_duplicates=True)  # a method may be labelled "method"
            caption = "Coverage: the share of the column's front that the row's dominates"
            tables[caption] = formatted(coverage, {}, ".2f")
        return Summary(title, facts, tables, notes)

    @functools.cached_property
    def _runs(self) -> pd.DataFrame:
        # IGD+ and epsilon are distances across objectives, so they need a common unit. On each objective that is
        # the distance from the reference point to the best value of any run. The signs make larger better.
        units = np.abs(self._ranges)
        units[units == 0] = 1
        scale = front_record(self._pooled).signs / units
        target = self._pooled.values * scale

        # A volume is of small differences between large scores, so it is their rounding that decides what ties.
        error = ROUNDING * np.abs(target).max(axis=0).sum()
        fronts = itertools.chain(*self._fronts.values())
        volumes = iter(with_ties(np.array([self._volume(front.values) for front in fronts]), error * units.prod()))

        rows = []
        for label, runs in self._fronts.items():
            for seed, front in zip(seeds_of(runs), runs, strict=True):
                volume = next(volumes)
                scaled = front.values * scale
                evals, seconds = costs_of(front)
                row = {
                    "method": label,
                    "seed": seed,
                    "hypervolume": volume,
                    "share": self._share(volume),
                    "igd_plus": indicators.igd_plus(scaled, target, maximize=True),
                    "epsilon": indicators.epsilon(scaled, target, maximize=True),
                    "models": len(front),
                    "evals": evals,
                    "seconds": seconds,
                    "shortfall": self._as_judged(max(self._pooled_volume - volume, 0)),
                }
                rows.append(row)
        table = pd.DataFrame(rows)
        return table.assign(**{name: with_ties(table[name].to_numpy(), error) for name in ("igd_plus", "epsilon")})

    @functools.cached_property
    def _ranges(self) -> np.ndarray:
        """On each objective, how far the best value of any run lies beyond the reference point."""
        signs = front_record(self._pooled).signs
        return (self._pooled.values * signs).max(axis=0) - self._reference * signs

    def _volume(self, values: np.ndarray) -> float:
        with silenced():  # one run, or an early stage, may well fall short of the reference
            return indicators.hypervolume(values, self._reference, maximize=self._pooled.maximize)

    def _as_judged(self, volume: float) -> float:
        """A hypervolume as a mean height in AUC, or the like, over the other objectives' ranges."""
        base = np.delete(self._ranges, judged_objective(self._pooled.objectives)).clip(min=0).prod()
        return float(volume / base) if base else np.nan

    def _share(self, volume: Any) -> Any:
        """A hypervolume, or a column of them, over the pooled front's."""
        if self._pooled_volume == 0:  # no run got beyond the user's reference point
            return volume * np.nan
        return volume / self._pooled_volume
