import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paretolr as plr
from tests.helpers import ROOT, plain_scores, raw_table

SAMPLES = ROOT / "tests/formats/v1"  # written by the first release; never regenerate them
TABLE = raw_table("prostate").dropna()
FORMULA = "capsule ~ bs(psa, df=4) + poly(age, 2) + scale(volume) + C(dpros, Treatment('none')) + race:log(gleason + 1)"


@pytest.fixture(scope="module")
def front_with_transforms():
    return plr.explore(plr.Dataset.from_frame(TABLE, formula=FORMULA), effort=0.05, seed=7, history=True)


@pytest.fixture(scope="module")
def reloaded(front_with_transforms, tmp_path_factory):
    return plr.Front.load(front_with_transforms.save(tmp_path_factory.mktemp("saved") / "front.json"))


def test_a_new_process_predicts_the_same_bits(front_with_transforms, tmp_path):
    front = front_with_transforms
    front.save(tmp_path / "front.json")
    front.mle.save(tmp_path / "model.json")
    TABLE[:9].to_csv(tmp_path / "new.csv")
    script = (
        "import numpy, paretolr as plr;"
        "models = plr.Front.load('front.json').select('auc'), plr.Model.load('model.json');"
        "numpy.save('p', [model.predict_proba('new.csv') for model in models])"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    expected = [front.select(rule).predict_proba(TABLE)[:9] for rule in ("auc", "mle")]
    np.testing.assert_array_equal(np.load(tmp_path / "p.npy"), expected)


def test_saving_keeps_the_scores_and_coefficients(front_with_transforms, reloaded):
    assert reloaded.to_frame().equals(front_with_transforms.to_frame())


def test_saving_keeps_the_history(front_with_transforms, reloaded):
    assert reloaded.history.equals(front_with_transforms.history)


def test_saving_keeps_the_provenance(front_with_transforms, reloaded):
    assert reloaded.provenance == front_with_transforms.provenance


def test_saving_keeps_the_mle(front_with_transforms, reloaded):
    assert str(reloaded.mle) == str(front_with_transforms.mle)


def test_csv_round_trip_keeps_the_auc(tmp_path):
    data = plr.load("page_blocks")
    table = pd.read_csv(plr.explore(data, effort=0.05).to_csv(tmp_path / "front.csv"))
    np.testing.assert_allclose(table["auc"], plain_scores(data.X, data.y, table.iloc[:, 2:])[1], rtol=0, atol=1e-14)


def test_csv_names_cannot_run_in_a_spreadsheet(tmp_path):
    data = plr.Dataset.from_frame(TABLE.rename(columns={"age": "=cmd()"}), "capsule")
    assert ",'=cmd()," in plr.explore(data, effort=0.01).to_csv(tmp_path / "front.csv").read_text()


def test_size_does_not_depend_on_the_rows(tmp_path):
    sizes = [
        plr.fit(plr.Dataset.from_frame(pd.concat([TABLE] * copies), "capsule")).save(tmp_path / "m.json").stat().st_size
        for copies in (1, 50)
    ]
    assert sizes[1] < 1.05 * sizes[0]


def test_a_front_of_version_1_predicts_as_it_did():
    expected = json.loads((SAMPLES / "expected.json").read_text())["front"]
    model = plr.Front.load(SAMPLES / "front.json").select("auc")
    np.testing.assert_allclose(model.predict_proba(TABLE[:5]), expected, rtol=1e-12)


def test_a_model_of_version_1_gives_the_intervals_that_it_did():
    expected = json.loads((SAMPLES / "expected.json").read_text())["model"]
    model = plr.Model.load(SAMPLES / "model.json")
    np.testing.assert_allclose(model.predict_interval(raw_table("womenlf")[:2]), expected, rtol=1e-9)


def test_a_front_of_version_1_keeps_the_record_of_its_search():
    front = plr.Front.load(SAMPLES / "front.json")
    assert (front.provenance.seed, len(front), front.history["evals"].max()) == (7, 4, front.n_evals)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text[:200], "truncated"),
        (lambda text: '{"a": 1}', "not a front saved by paretolr"),
        (lambda text: text.replace('"version": 1', '"version": 99'), "version 99, newer"),
        (lambda text: text.replace("paretolr-front", "paretolr-model"), "holds a model"),
        (lambda text: text.replace('"scale(volume)"', "\"__import__('os').mkdir('ran')\""), "not supported"),
    ],
)
def test_bad_files_are_refused(tmp_path, monkeypatch, edit, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.json").write_text(edit((SAMPLES / "front.json").read_text()))
    with pytest.raises(plr.InputError, match=message):
        plr.Front.load("bad.json")
    assert os.listdir() == ["bad.json"]


@settings(max_examples=120)
@given(st.randoms(use_true_random=True), st.sampled_from([None, -1, 0, 7, 1.5, 1e300, "", "x", [], [[]], {}, True]))
def test_mutated_file_gives_a_result_or_a_message(tmp_path_factory, random, replacement):
    holder = document = json.loads((SAMPLES / "front.json").read_text())
    while True:
        key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (isinstance(holder[key], dict | list) and holder[key] and random.random() < 0.9):
            break
        holder = holder[key]
    holder[key] = replacement
    path = tmp_path_factory.getbasetemp() / "mutant.json"
    path.write_text(json.dumps(document))
    try:
        with np.errstate(all="ignore"):
            front = plr.Front.load(path)
            for view in (front, front.mle, front.history):
                assert str(view)
            assert len(front.to_frame())
            assert front.select("knee").predict_proba(TABLE[:3]).shape == (3,)
    except plr.InputError as error:
        assert len(str(error)) > 20


def test_a_full_disk_spares_the_earlier_file(front, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    before = front.save(tmp_path / "front.json").read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(plr.InputError, match="No space left"):
        front.thin(2).save(tmp_path / "front.json")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
