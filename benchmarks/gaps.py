"""Fronts of logL against a gap between groups: their quality, what survives of them, and their speed.

Name parts to run only those: fronts, held_out, false_gains, own, signs, scale.
"""

import json
import sys
import tracemalloc

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.optimize import minimize
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold
from sklearn.preprocessing import StandardScaler

import paretolr as plr
from benchmarks import panel
from benchmarks.common import DATA, best_times, logistic_data, outcomes, quiet, show, timed

FLOORS = json.loads((DATA / "group_fronts.json").read_text())
SEEDS = range(3)
MORE_GROUPS = [("charity", "resplast"), ("pbc", "sex"), ("wells", "association"), ("crime", "hispan")]
MORE_GROUPS += [("k401k", "marr"), ("k401k", "e401k"), ("rwm", "outwork"), ("rwm", "kids"), ("mammographic", "x2")]
# These tables played no part in tuning the search. Their groups are the halves of a measurement.
UNSEEN = [("pima_raw", "age"), ("spam7", "crl.tot"), ("vehicle1", "x0"), ("yeast1", "x0")]


def dataset(name, group):
    quiet()
    table = panel.table(name)
    if (name, group) in UNSEEN:
        table = table.assign(**{group: table[group] > table[group].median()})
    return plr.Dataset.from_frame(table, "y", drop=group)


def plain_gap(kind, flagged, y, groups):
    rows = pd.DataFrame({"flagged": flagged, "group": np.asarray(groups)})
    return np.ptp((rows[y == 1] if kind == "sensitivity" else rows).groupby("group")["flagged"].mean())


def front(floor):
    data = dataset(floor["data"], floor["group"])
    objectives = ["logl", f"{floor['gap']}_gap:{floor['group']}:{floor['threshold']}"]
    plr.explore(data, objectives=objectives, max_evals=100)  # compilation
    plr.explore(data, max_evals=500)

    def share(found):
        return plr.hypervolume(found, floor["reference_point"]) / floor["hypervolume"]

    runs = [timed(plr.explore, data, seed=seed, objectives=objectives) for seed in SEEDS]
    seconds = np.median([seconds for seconds, _ in runs])
    row = {key: floor[key] for key in ("data", "gap")} | {"trace": np.median([share(own) for _, own in runs])}
    row["worst seed"] = min(share(own) for _, own in runs)
    row["at effort 3"] = np.median(
        [share(plr.explore(data, seed=seed, objectives=objectives, effort=3)) for seed in SEEDS]
    )
    for method in ("nsga2", "rm-meda"):  # the better population counts, and the box's pilot comes free
        options = {"objectives": objectives, "time_limit": seconds, "max_evals": 10**9}
        by_size = [
            [share(plr.explore(data, f"{method}:{size}", seed, **options)) for seed in SEEDS] for size in (20, 100)
        ]
        row[method] = np.median(by_size, axis=1).max()
    usual_seconds = np.median([timed(plr.explore, data, seed=seed)[0] for seed in SEEDS])

    _, found = runs[0]
    table = data.to_frame()
    for k in range(len(found)):
        flagged = np.asarray(found.select(k).predict_proba(table)) >= floor["threshold"]
        assert abs(plain_gap(floor["gap"], flagged, data.y, table[floor["group"]]) - found.values[k, 1]) < 1e-9
    return row | {"seconds": seconds, "over logL-AUC": seconds / usual_seconds}


def fairlearn_flags(train, test, groups, threshold, bound):
    """The chance that its randomised classifier flags each test row. Errors cost what they do in net benefit."""
    from fairlearn.reductions import DemographicParity, ErrorRate, ExponentiatedGradient

    X, y = train
    scaler = StandardScaler().fit(X)
    costs = ErrorRate(costs={"fp": threshold, "fn": 1 - threshold})
    # It bounds each group's distance from the overall share, and the smallest group is the farthest.
    parity = DemographicParity(difference_bound=bound * (1 - groups.value_counts(normalize=True).min()))
    model = ExponentiatedGradient(LogisticRegression(C=1e6, max_iter=1000), parity, objective=costs)
    model.fit(scaler.transform(X), y, sensitive_features=groups)
    weights = model.weights_[model.predictors_.index]
    return weights @ np.array([own.predict(scaler.transform(test)) for own in model.predictors_])


def halved(name, group, threshold=None):
    """Five folds, three times over. Each repeat's decisions are pooled."""
    whole = dataset(name, group)
    table, y, X = whole.to_frame(), whole.y, whole.X[:, 1:]
    threshold = threshold or round(y.mean(), 2)
    gap = plr.objectives.selection_gap(group, threshold)
    scores = []
    seconds = {"ours": 0.0, "fairlearn": 0.0}
    for repeat in SEEDS:
        flags = {key: np.zeros(len(y)) for key in ("MLE", "ours", "fairlearn")}
        auc_changes = []
        for train, test in StratifiedKFold(5, shuffle=True, random_state=repeat).split(X, y):
            spent, found = timed(
                plr.explore, plr.Dataset.from_frame(table.iloc[train], "y", drop=group), objectives=["logl", gap]
            )
            seconds["ours"] += spent
            half = found.values[0, 1] / 2
            models = {"MLE": found.mle, "ours": found.select(at_most={gap.name: half})}
            for key, model in models.items():
                flags[key][test] = np.asarray(model.predict_proba(table.iloc[test])) >= threshold
            auc_changes.append(plr.evaluate(models["ours"], table.iloc[test], baseline=found.mle).to_frame()["gain"][0])
            groups = table[group].iloc[train]
            spent, flags["fairlearn"][test] = timed(
                fairlearn_flags, (X[train], y[train]), X[test], groups, threshold, half
            )
            seconds["fairlearn"] += spent
        row = {f"gap {key}": plain_gap("selection", own, y, table[group]) for key, own in flags.items()}
        row |= {
            f"benefit {key}": own @ (y - (1 - y) * threshold / (1 - threshold)) / len(y) for key, own in flags.items()
        }
        scores.append(row | {"AUC change": np.mean(auc_changes)})
    row = pd.DataFrame(scores).mean()
    shares = {"left": row["gap ours"] / row["gap MLE"], "time ratio": seconds["ours"] / seconds["fairlearn"]}
    return {"data": name, "group": group, **row, **shares}


def claims_gain(seed, kind, rows, n_groups, shift, position):
    """The groups differ by `shift` in a column that has no effect, so the true model has no gap."""
    quiet()
    rng = np.random.default_rng(seed)
    groups = rng.integers(n_groups, size=rows)
    X = rng.standard_normal((rows, 5))
    X[:, 4] += shift * groups
    table = pd.DataFrame(X).add_prefix("x").assign(group=groups, y=outcomes(X[:, :4] @ [1, -0.7, 0.4, 0.2] - 1, rng))
    objective = "calibration_gap:group" if kind == "calibration" else f"{kind}_gap:group:0.3"
    data = plr.Dataset.from_frame(table, "y", drop="group")
    options = {"repeats": 1, "max_evals": 300, "position": position, "progress": False}
    return plr.validate(data, seed=seed, objectives=["logl", objective], **options).improves


def false_gains():
    rows = []
    for setting in [(500, 2, 0, 1), (500, 2, 1, 1), (500, 2, 1, 0.5), (2000, 2, 1, 0.5), (1000, 4, 0.5, 1)]:
        row = dict(zip(["rows", "groups", "shift", "position"], setting, strict=True))
        for kind in ("selection", "sensitivity", "calibration"):
            row[kind] = np.mean(Parallel(-1)(delayed(claims_gain)(seed, kind, *setting) for seed in range(200)))
        rows.append(row)
    show(rows)


def own():
    def mean_gap(y, p, weights, male):
        return abs(np.average(p, weights=weights * male) - np.average(p, weights=weights * (1 - male)))

    objectives = ["logl", plr.Objective("gap", mean_gap, maximize=False, columns=["male"])]
    rows = []
    for method in (None, "rm-meda", "nsga2", "umda-sweep"):
        table = plr.explore(dataset("k401k", None), method, objectives=objectives).to_frame()
        rows.append({"method": method, "best logL at a gap under 0.001": table["logl"][table["gap"] < 0.001].max()})
    show(rows)


def signed(name):
    """Every numeric column is told to rise, which is wrong for about half of them."""
    plain = dataset(name, None)
    rising = [term for term in plain.terms if term in plain.to_frame()]
    model = plr.fit(plr.Dataset.from_frame(panel.table(name), "y", rising=rising))
    X = np.column_stack([plain.X[:, 0], StandardScaler().fit_transform(plain.X[:, 1:])])

    def loss(coef):
        eta = X @ coef
        return np.logaddexp(0, eta).sum() - eta @ plain.y, (np.exp(-np.logaddexp(0, -eta)) - plain.y) @ X

    bounds = [(0 if term in rising else None, None) for term in plain.terms]
    best = minimize(loss, np.zeros(X.shape[1]), jac=True, bounds=bounds, options={"ftol": 1e-15, "gtol": 1e-8})
    assert abs(model.logl + best.fun) < 1e-3, name
    return abs(model.logl + best.fun)


def scale():
    rows = []
    for n_rows in (100_000, 200_000, 400_000):
        X, y = logistic_data(0, n_rows, np.linspace(-0.5, 0.5, 20))
        table = (
            pd.DataFrame(X).add_prefix("x").assign(group=outcomes(X[:, 0] + X[:, 10], np.random.default_rng(1)), y=y)
        )
        data = plr.Dataset.from_frame(table, "y", drop="group")
        peer = LogisticRegression(C=1e9, tol=1e-6)

        def search(data=data):
            return plr.explore(data, objectives=["logl", "selection_gap:group:0.3"], progress=False)

        tracemalloc.start()
        found = search()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        np.testing.assert_allclose(found.mle.coef.iloc[1:], peer.fit(X, y).coef_[0], atol=1e-3)
        ours, theirs = best_times(search, lambda X=X, y=y: LogisticRegression(C=1e9).fit(X, y), repeats=3)
        row = {"rows": n_rows, "seconds": ours, "default scikit-learn fits": ours / theirs, "MB": peak / 1e6}
        rows.append(row | {"models": len(found), "first gap": found.values[0, 1], "last": found.values[-1, 1]})
    show(rows)


def held_out():
    tables = [(floor["data"], floor["group"], floor["threshold"]) for floor in FLOORS if floor["gap"] == "selection"]
    show(Parallel(-1)(delayed(halved)(*table) for table in [*tables, *MORE_GROUPS, *UNSEEN]), digits=4)


PARTS = {
    "fronts": lambda: show(map(front, FLOORS)),
    "held_out": held_out,
    "false_gains": false_gains,
    "own": own,
    "signs": lambda: print(f"Largest difference in logL: {max(map(signed, panel.NAMES)):.1g}"),
    "scale": scale,
}

if __name__ == "__main__":
    quiet()
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
