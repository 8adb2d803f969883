"""What version 2 stored still opens. The samples were written by that version: never regenerate them."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.studies.paper import table2
from paretolr.studies.running.runner import Runner
from tests.helpers import ROOT

SAMPLES = ROOT / "tests/formats/v2"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text())


@pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")
@pytest.mark.parametrize("name", ["mended", "recalibrated", "front"])
def test_models_predict_the_same_risks(name):
    path = SAMPLES / f"{name}.json"
    model = plr.Front.load(path).select("auc") if name == "front" else plr.Model.load(path)
    np.testing.assert_allclose(model.predict_proba(pd.DataFrame(EXPECTED["rows"])), EXPECTED[name], rtol=1e-10)


def test_a_model_keeps_its_held_out_scores():
    assert plr.Model.load(SAMPLES / "mended.json").held_out.to_dict() == EXPECTED["held_out"]


def test_studies_resume_without_running(tmp_path):
    out = shutil.copytree(SAMPLES / "study", tmp_path / "study")
    before = {path: path.read_bytes() for path in out.rglob("*.json")}
    data = plr.load("uis", formula="age + beck")
    check = plr.validate(data, folds=2, repeats=1, effort=0.01, rivals=True, out=out)
    np.testing.assert_allclose(check.rivals()["auc"], EXPECTED["rivals"], rtol=1e-9)
    assert plr.explain(data, draws=19, out=out).p_value == EXPECTED["p"]
    assert len(plr.compare(data, ["nsga2"], 1, max_evals=200, out=out).to_frame()) == 1
    assert len(table2(["uis"], 1, 0, Runner(1, out=out))) == 3
    assert before == {path: path.read_bytes() for path in out.rglob("*.json")}
