import numpy as np
import pytest
from pymoo.indicators.hv import HV
from scipy.stats import mannwhitneyu
from statsmodels.stats.multitest import multipletests

import paretolr as plr


def test_runs_share_a_budget_and_a_reference(comparison, diabetes):
    runs = comparison.to_frame()
    assert list(runs["method"].unique()) == ["trace", "umda-sweep", "rm-meda", "nsga2"] and len(runs) == 16
    assert runs["evals"].between(1700, 2000).all()
    pooled = comparison.pooled.values
    np.testing.assert_allclose(comparison.reference, pooled.min(axis=0) - 0.1 * np.ptp(pooled, axis=0))
    alone = plr.explore(diabetes, "nsga2", seed=3, max_evals=2000)
    assert runs["hypervolume"].iloc[-1] == pytest.approx(HV(-comparison.reference.to_numpy())(-alone.values))
    assert comparison.medians()["share"].idxmax() == "trace"
    final = comparison.convergence().groupby(["method", "seed"], sort=False)["hypervolume"].last()
    np.testing.assert_allclose(final, runs["hypervolume"])


def test_tests_and_coverage(comparison):
    volumes, tests = comparison.to_frame().groupby("method")["hypervolume"], comparison.tests()
    p = [mannwhitneyu(volumes.get_group(row.method), volumes.get_group(row.other)).pvalue for row in tests.itertuples()]
    np.testing.assert_allclose(tests["p_holm"], multipletests(p, method="holm")[1])
    coverage = comparison.coverage()
    assert not np.diag(coverage).any() and coverage.loc["trace", "nsga2"] > coverage.loc["nsga2", "trace"]


def test_own_labels_seeds_reference_and_objectives(diabetes):
    methods = {"small": plr.RMMEDA(10), "large": plr.RMMEDA(30)}
    result = plr.compare(diabetes, methods, [5, 9], max_evals=300, reference=[0.2, 0.8], objectives=["brier", "auc"])
    runs = result.to_frame()
    assert runs[["method", "seed"]].to_numpy().tolist() == [["small", 5], ["small", 9], ["large", 5], ["large", 9]]
    np.testing.assert_allclose(runs["hypervolume"], (0.2 - 0.1527) * 0.04, rtol=0.05)


def test_equal_wall_time(diabetes):
    result = plr.compare(diabetes, seeds=1, time_limit=0.05)
    assert all(runs[0].cut_short for runs in result.fronts.values()) and "0.05 s each" in str(result)
