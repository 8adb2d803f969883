"""Writes python_values.json. It needs dcurves and model-diagnostics, which the tests themselves do not."""

import json
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import statsmodels.api as sm
from dcurves import dca
from model_diagnostics.scoring import LogLoss, decompose

table = pd.read_csv(Path(__file__).parents[2] / "paretolr/data/sets/diabetes.csv")
y = (table.pop("diabetes") == "pos").astype(int)
X = sm.add_constant(table)
test = pd.DataFrame({"y": y[384:], "risk": sm.Logit(y[:384], X[:384]).fit(disp=0).predict(X[384:])})
thresholds = [0.05, 0.2, 0.35, 0.5, 0.8]
benefits = dca(test.reset_index(drop=True), "y", ["risk"], thresholds).groupby("model")["net_benefit"]
parts = decompose(test["y"].to_numpy(), test["risk"].to_numpy(), scoring_function=LogLoss())
values = {
    "made_with": {name: version(name) for name in ("dcurves", "model-diagnostics", "statsmodels")},
    "setup": "diabetes, fitted on rows 1-384 and scored on the rest",
    "thresholds": thresholds,
    "net_benefit": benefits.get_group("risk").tolist(),
    "treat_all": benefits.get_group("all").tolist(),
    "miscalibration": parts["miscalibration"][0],
    "discrimination": parts["discrimination"][0],
}
Path(__file__).with_name("python_values.json").write_text(json.dumps(values, indent=1) + "\n")
