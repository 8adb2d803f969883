"""What versions 2 and later stored still opens. The samples were written by those versions: never regenerate them."""

import io
import json
import shutil

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr._records import load_record
from paretolr.fronts.front import front_record
from paretolr.studies.folds import splits
from paretolr.studies.folds.record import FoldRecord
from paretolr.studies.folds.row_order import order_by_terms
from paretolr.studies.paper import table2
from paretolr.studies.running.runner import Runner
from tests.helpers import ROOT, plain_scores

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
    check = plr.validate(data, folds=2, repeats=1, effort=0.01, out=out)
    assert check.to_frame()["auc"].iloc[-1] == pytest.approx(EXPECTED["rivals"][-1])  # that of the recalibrated end
    assert plr.explain(data, draws=19, out=out).p_value == EXPECTED["p"]
    assert len(plr.compare(data, ["nsga2"], 1, max_evals=200, out=out).to_frame()) == 1
    assert len(table2(["uis"], 1, 0, Runner(1, out=out))) == 3
    assert before == {path: path.read_bytes() for path in out.rglob("*.json")}


def test_rivals_of_the_older_mend_are_neither_used_nor_overwritten(tmp_path, monkeypatch):
    out = shutil.copytree(SAMPLES / "study", tmp_path / "study")
    before = {path: path.read_bytes() for path in out.rglob("*.json")}
    options = {"data": plr.load("uis", formula="age + beck"), "folds": 2, "repeats": 1, "effort": 0.01, "rivals": True}
    with pytest.warns(plr.ParetoWarning, match="older release's runs.*rivals-v3"):
        check = plr.validate(**options, out=out)
    # The recalibrated end comes from the stored search, whose last digits are those of the processor that ran it.
    resumed = check.rivals().set_index("model")
    monkeypatch.setattr(splits, "order_by_ranks", order_by_terms)
    fresh = plr.validate(**options).rivals().set_index("model")
    assert resumed.drop("recalibrated end").equals(fresh.drop("recalibrated end"))
    assert resumed.loc["recalibrated end", "auc"] == pytest.approx(EXPECTED["rivals"][-1], rel=1e-12)
    assert before == {path: path.read_bytes() for path in before}


def test_those_rivals_still_open():
    record = load_record(SAMPLES / "study/runs/rivals/run-0.json", {"fold": FoldRecord})
    assert [name for family in record.families for name in family.models] == [
        "tuned ridge",
        "mended, no curves",
        "mended",
    ]


def test_a_mended_model_gains_intervals_around_the_same_risks():
    intervals = plr.Model.load(SAMPLES / "mended.json").predict_interval(pd.DataFrame(EXPECTED["rows"]))
    assert ((intervals["lower"] < EXPECTED["mended"]) & (intervals["upper"] > EXPECTED["mended"])).all()


class TestVersion3:
    """Its models are of cohort.sav, which has value labels, a missing range, and gaps that mean "not applicable"."""

    samples = ROOT / "tests/formats/v3"
    expected = json.loads((samples / "expected.json").read_text())

    @pytest.mark.parametrize("name", ["advised", "front"])
    def test_models_predict_the_same_risks(self, name):
        path = self.samples / f"{name}.json"
        model = plr.Front.load(path).select("auc") if name == "front" else plr.Model.load(path)
        risks = model.predict_proba(pd.DataFrame(self.expected["rows"]))
        np.testing.assert_allclose(risks, self.expected[name], rtol=1e-10)

    def test_a_mended_model_keeps_its_intervals(self):
        intervals = plr.Front.load(self.samples / "front.json").mle.predict_interval(
            pd.DataFrame(self.expected["rows"])
        )
        np.testing.assert_allclose(intervals["upper"][0], self.expected["upper"][0], rtol=1e-9)
        assert (intervals["upper"][1:] > self.expected["upper"][1:]).all()  # these rows have values filled in

    def test_a_model_keeps_its_advice(self):
        model = plr.Model.load(self.samples / "advised.json")
        assert (model.advice, model.concerns()["kind"].tolist()) == ("do not use", self.expected["concerns"])

    def test_a_study_resumes_without_running(self, tmp_path):
        out = shutil.copytree(self.samples / "study", tmp_path / "study")
        before = {path: path.read_bytes() for path in out.rglob("*.json")}
        data = plr.Dataset.read(self.samples / "cohort.sav", "died", impute=True)
        check = plr.validate(data, folds=2, repeats=1, effort=0.01, rivals=True, out=out)
        np.testing.assert_allclose(check.rivals()["auc"], self.expected["rivals"], rtol=1e-9)
        assert before == {path: path.read_bytes() for path in out.rglob("*.json")}


class TestSmallModelsOfVersion3:
    samples = TestVersion3.samples
    rows = pd.DataFrame(TestVersion3.expected["rows"])
    expected = json.loads((samples / "expected_small.json").read_text())

    def test_a_card_keeps_its_points(self):
        assert dict(plr.Model.load(self.samples / "card.json").card().to_numpy()) == self.expected["points"]

    @pytest.mark.parametrize("name", ["card", "sizes"])
    def test_models_predict_the_same_risks(self, name):
        path = self.samples / f"{name}.json"
        model = plr.Front.load(path).select("auc") if name == "sizes" else plr.Model.load(path)
        np.testing.assert_allclose(model.predict_proba(self.rows), self.expected[name], rtol=1e-10)

    @pytest.mark.parametrize(("study", "max_size"), [("cards", 4), ("sizes", 2)])
    def test_a_study_resumes_without_running(self, study, max_size, tmp_path):
        out = shutil.copytree(self.samples / "study", tmp_path / "study")
        before = {path: path.read_bytes() for path in out.rglob("*.json")}
        data = plr.Dataset.read(self.samples / "cohort.sav", "died", impute=True)
        small = plr.simplify(data, points=study == "cards", max_size=max_size, folds=2, out=out)
        assert small.to_frame()["held_out_auc"].tolist() == pytest.approx(self.expected["held_out_auc"][study])
        assert before == {path: path.read_bytes() for path in out.rglob("*.json")}


def test_a_comparison_of_version_3_resumes_without_running(tmp_path):
    out = shutil.copytree(ROOT / "tests/formats/v3/comparison", tmp_path / "study")
    result = plr.compare(plr.load("uis", formula="age + beck"), ["umda-sweep", "rm-meda"], 1, max_evals=200, out=out)
    assert result.to_frame()["hypervolume"].tolist() == pytest.approx(json.loads((out / "expected.json").read_text()))


class TestVersion4:
    samples = ROOT / "tests/formats/v4"

    def test_a_sweep_keeps_what_it_visited(self):
        data = plr.load("uis", formula="age + beck")
        visited = plr.Front.load(self.samples / "sweep.json").visited
        logl, _ = plain_scores(data.X, data.y, visited[list(data.terms)].to_numpy())
        assert (visited["sigma"].value_counts().tolist(), visited["logl"].tolist()) == ([9] * 10, pytest.approx(logl))

    def test_folds_resume_without_running(self, tmp_path):
        out = shutil.copytree(self.samples / "study", tmp_path / "study")
        before = {path: path.read_bytes() for path in out.rglob("*.json")}
        data = plr.load("uis", formula="age + beck")
        check = plr.validate(data, folds=2, repeats=1, effort=0.01, rivals=True, out=out)
        cards = plr.simplify(data, points=True, max_size=2, folds=2, out=out).to_frame()
        found = {
            "rivals": check.rivals()["logl"],
            "slope": check.to_frame()["slope"],
            "cards": cards["held_out_log_loss"],
        }
        for name, expected in json.loads((self.samples / "expected.json").read_text()).items():
            np.testing.assert_allclose(found[name], expected, rtol=1e-6)
        assert before == {path: path.read_bytes() for path in out.rglob("*.json")}

    def test_rmmeda_keeps_its_pieces(self):
        assert front_record(plr.Front.load(self.samples / "rmmeda.json")).pieces.shape[1:] == (2, 3)

    def test_and_how_it_was_steered(self):
        assert list(plr.Front.load(self.samples / "rmmeda.json").summary().facts)[2:5] == ["Settings", "Start", "Limit"]

    @pytest.mark.parametrize(
        ("name", "damage", "message"),
        [
            ("sweep", lambda front: front["visited"]["sigma"].pop(), "uneven"),
            ("sweep", lambda front: front["visited"]["scores"].pop("auc"), "visited models differ"),
            ("sweep", lambda front: front["visited"].update(generation=[None] * 90), "no generation"),
            ("rmmeda", lambda front: front.update(pieces=[[[1.0]]]), "pieces do not fit"),
        ],
    )
    def test_damage_is_named(self, name, damage, message):
        document = json.loads((self.samples / f"{name}.json").read_text())
        damage(document)
        with pytest.raises(plr.InputError, match=message):
            plr.Front.load(io.StringIO(json.dumps(document)))
