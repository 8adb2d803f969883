"""Comparison: the result of `compare`."""

import dataclasses
import functools
import itertools
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import counted
from paretolr.fronts import indicators
from paretolr.fronts.front import Front, front_record, merge
from paretolr.fronts.record import FrontRecord
from paretolr.studies.statistics import holm, mann_whitney


class Comparison(Displayed):
    """The fronts of several methods, and their indicators under one reference point, from `plr.compare`.

    Parameters
    ----------
    fronts, reference
        Private: the constructor is not for direct use.
    """

    def __init__(self, fronts: Mapping[str, Sequence[Front]], reference: Sequence[float] | None = None) -> None:
        self._fronts = {
            label: tuple(Front(_relabelled(front_record(front), label)) for front in runs)
            for label, runs in fronts.items()
        }
        self._pooled = merge(*itertools.chain(*self._fronts.values()))
        self._reference = indicators.reference_point(self._pooled) if reference is None else np.array(reference, float)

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
        volumes = self._runs.groupby("method")["hypervolume"]
        return {
            m: runs[np.argsort(volumes.get_group(m).to_numpy())[len(runs) // 2]] for m, runs in self._fronts.items()
        }

    def tests(self) -> pd.DataFrame:
        """Two-sided Mann–Whitney tests on hypervolume for each pair of methods, with Holm's correction.

        Returns
        -------
        DataFrame
            `superiority` is the chance that a run of `method` beats a run of `other`.
        """
        volumes = self._runs.groupby("method")["hypervolume"]
        pairs = itertools.combinations(self._fronts, 2)
        rows = [(a, b, *mann_whitney(volumes.get_group(a), volumes.get_group(b))) for a, b in pairs]
        table = pd.DataFrame(rows, columns=["method", "other", "superiority", "p"])
        return table.assign(p_holm=holm(table["p"].to_numpy(float)))

    def coverage(self) -> pd.DataFrame:
        """The share of the column's front that the row's front dominates, averaged over the seeds.

        Returns
        -------
        DataFrame
        """
        shares = [
            [np.mean(list(map(indicators.coverage, ours, theirs))) for theirs in self._fronts.values()]
            for ours in self._fronts.values()
        ]
        return pd.DataFrame(shares, pd.Index(list(self._fronts), name="method"), list(self._fronts))

    def convergence(self) -> pd.DataFrame:
        """Hypervolume against evaluations and seconds: a row for each stage of each run.

        Returns
        -------
        DataFrame
        """
        rows = [
            (label, front.provenance.seed, stage.evals, stage.seconds, self._volume(stage.values))
            for label, runs in self._fronts.items()
            for front in runs
            for stage in front_record(front).history
        ]
        table = pd.DataFrame(rows, columns=["method", "seed", "evals", "seconds", "hypervolume"])
        return table.assign(share=self._share(table["hypervolume"]))

    def summary(self) -> Summary:
        """The medians, the tests and the coverage.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        first = next(iter(self._fronts.values()))
        options = first[0].provenance.options
        budgets = [f"{options['max_evals']:,} evaluations"] if options["max_evals"] != sys.maxsize else []
        budgets += [f"{options['time_limit']:g} s"] if options["time_limit"] else []
        facts = {
            "Runs": f"{counted(len(first), 'seed')} for each method, {' or '.join(budgets)} each",
            "Space": options["space"],
            "Reference": ", ".join(f"{name} = {value:.8g}" for name, value in self.reference.items()),
        }
        formats = dict.fromkeys(["share", "share_q1", "share_q3", "igd_plus", "epsilon"], ".3f")
        formats |= {"models": ",.0f", "seconds": ".2f", "hypervolume": ".4g"}
        tables = {
            "Medians (share: of the pooled front's hypervolume)": formatted(
                self.medians().drop(columns="evals").reset_index(), formats
            )
        }
        if len(self._fronts) > 1:
            tables["Mann–Whitney tests on hypervolume"] = formatted(self.tests(), {"superiority": ".2f"}, ".3g")
            coverage = self.coverage().reset_index(allow_duplicates=True)
            tables["Coverage: the share of the column's front that the row's dominates"] = formatted(
                coverage, {}, ".2f"
            )
        return Summary(
            f"Comparison on {first[0].provenance.source}: {' against '.join(first[0].objectives)}", facts, tables
        )

    @functools.cached_property
    def _runs(self) -> pd.DataFrame:
        signs = np.where(self._pooled.maximize, 1, -1)
        reach = np.abs((self._pooled.values * signs).max(axis=0) - self._reference * signs)
        scale = signs / np.where(reach > 0, reach, 1)
        target = self._pooled.values * scale
        rows = [
            {
                "method": label,
                "seed": front.provenance.seed,
                "hypervolume": self._volume(front.values),
                "share": self._share(self._volume(front.values)),
                "igd_plus": indicators.igd_plus(front.values * scale, target),
                "epsilon": indicators.epsilon(front.values * scale, target),
                "models": len(front),
                "evals": front.n_evals,
                "seconds": front.seconds,
            }
            for label, runs in self._fronts.items()
            for front in runs
        ]
        return pd.DataFrame(rows)

    def _volume(self, values: np.ndarray) -> float:
        return indicators.hypervolume(values, self._reference, maximize=self._pooled.maximize)

    def _share(self, volume: Any) -> Any:
        return volume / (self._volume(self._pooled.values) or np.nan)


def _relabelled(record: FrontRecord, label: str) -> FrontRecord:
    return dataclasses.replace(record, provenance=dataclasses.replace(record.provenance, method=label))
