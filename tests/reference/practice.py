"""Adds net benefits to practice.json, from the Python edition of dcurves. Run it in this folder, after practice.R."""

import json
from importlib import metadata
from pathlib import Path

import pandas as pd
from dcurves import dca
from scipy.special import expit

table = pd.read_csv("../../paretolr/data/sets/diabetes.csv")
table["y"] = (table["diabetes"] == "pos").astype(int)
table["new"] = expit(-8 + 0.035113 * table["glucose"] + 0.080307 * table["mass"] + 0.020171 * table["age"])
table["old"] = expit(-3 + 0.05 * table["mass"] + 0.15 * table["pregnant"]).round(2)
repeated = table.loc[table.index.repeat(table["age"] % 3 + 1)]

values = json.loads(Path("practice.json").read_text())
values["made_with"] += f"; dcurves {metadata.version('dcurves')} for Python"
for kind, rows in {"plain": table, "weighted": repeated, "older": table[table["age"] > 40]}.items():
    curves = dca(rows.reset_index(drop=True), "y", ["new", "old"], thresholds=[0.1, 0.2, 0.5]).groupby("model")
    values[kind]["net_benefit"] = curves.get_group("new")["net_benefit"].tolist()
    values[kind]["old_net_benefit"] = curves.get_group("old")["net_benefit"].tolist()
Path("practice.json").write_text(json.dumps(values) + "\n")
