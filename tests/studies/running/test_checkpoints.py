import json
import shutil

import numpy as np
import pytest

import paretolr as plr
from paretolr.studies.running.checkpoints import Checkpoints, stored_identity
from tests.helpers import ScoresRecord

RECORD = ScoresRecord(np.eye(3))


@pytest.fixture
def begun(tmp_path):
    """A folder in which run 0 of a study with seed 1 has finished."""
    Checkpoints(tmp_path, "study", {"seed": 1}).save("0", RECORD)
    return tmp_path


def resumed(out, identity):
    return Checkpoints(out, "study", identity).resume(["0", "1"], ScoresRecord)


def test_only_finished_runs_are_read_back(begun):
    scores = {name: record.scores.tolist() for name, record in resumed(begun, {"seed": 1}).items()}
    assert scores == {"0": RECORD.scores.tolist()}


def test_a_runs_format_is_named_after_its_record(begun):
    assert json.loads((begun / "runs/study/run-0.json").read_text())["format"] == "paretolr-scores"


def test_another_study_is_refused_and_told_what_to_delete(begun):
    with pytest.raises(plr.InputError, match=r"differs in 'seed'\. .* by deleting '.*runs'\.$"):
        resumed(begun, {"seed": 2})


def test_a_folder_without_runs_is_free_for_another_study(tmp_path):
    Checkpoints(tmp_path, "study", {"seed": 1})
    assert resumed(tmp_path, {"seed": 2}) == {}


def test_a_study_whose_folder_was_taken_over_saves_nothing_there(tmp_path):
    first = Checkpoints(tmp_path, "study", {"seed": 1})
    Checkpoints(tmp_path, "study", {"seed": 2})
    with pytest.raises(plr.InputError, match="differs in 'seed'"):
        first.save("0", RECORD)


def test_a_run_of_another_study_is_never_read(begun):
    other = Checkpoints(begun / "elsewhere", "study", {"seed": 2})
    shutil.copy(begun / "runs/study/run-0.json", begun / "elsewhere/runs/study")
    with pytest.raises(plr.InputError, match="a run of another study"):
        other.resume(["0"], ScoresRecord)


def test_a_run_without_a_stamp_is_read(begun):
    path = begun / "runs/study/run-0.json"
    document = json.loads(path.read_text())
    del document["study"]
    path.write_text(json.dumps(document))
    assert list(resumed(begun, {"seed": 1})) == ["0"]


def test_the_order_of_an_identitys_entries_does_not_matter(tmp_path):
    Checkpoints(tmp_path / "first", "study", {"a": 1, "b": 2}).save("0", RECORD)
    second = Checkpoints(tmp_path / "second", "study", {"b": 2, "a": 1})
    shutil.copy(tmp_path / "first/runs/study/run-0.json", tmp_path / "second/runs/study")
    assert list(second.resume(["0"], ScoresRecord)) == ["0"]


def test_an_identity_with_tuples_and_numpy_numbers_resumes(tmp_path):
    identity = {"positions": (0, 1), "seed": np.int64(3)}
    Checkpoints(tmp_path, "study", identity).save("0", RECORD)
    assert list(resumed(tmp_path, identity)) == ["0"]


def test_the_stored_identity_is_that_of_the_finished_runs(begun):
    assert stored_identity(begun, "study") == {"seed": 1}


def test_there_is_no_stored_identity_before_a_run_has_finished(tmp_path):
    Checkpoints(tmp_path, "study", {"seed": 1})
    assert stored_identity(tmp_path, "study") == {}


def test_without_a_folder_the_working_directory_is_not_read(begun, monkeypatch):
    monkeypatch.chdir(begun)
    assert stored_identity(None, "study") == {}


def truncate(path):
    path.write_bytes(path.read_bytes()[:60])


def alter(path):
    path.write_text(path.read_text().replace("1.0", "2.0", 1))


@pytest.mark.parametrize("damage", [truncate, alter])
def test_a_damaged_run_is_put_aside_and_the_others_are_kept(begun, damage):
    Checkpoints(begun, "study", {"seed": 1}).save("1", RECORD)
    damage(begun / "runs/study/run-0.json")
    with pytest.warns(plr.ParetoWarning, match="put aside as 'damaged-1-run-0.json', and that run is done again"):
        assert list(resumed(begun, {"seed": 1})) == ["1"]


def test_a_run_of_a_later_release_is_not_taken_for_damaged(begun):
    path = begun / "runs/study/run-0.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 99}))
    with pytest.raises(plr.InputError, match="Upgrade"):
        resumed(begun, {"seed": 1})


@pytest.mark.parametrize(
    ("seed", "words", "kept"), [(1, "written again", ["0"]), (2, "aside in 'damaged-1-study'", [])]
)
def test_a_damaged_identity_costs_no_run_of_the_same_study(begun, seed, words, kept):
    truncate(begun / "runs/study/study.json")
    with pytest.warns(plr.ParetoWarning, match=words):
        assert list(resumed(begun, {"seed": seed})) == kept


def test_a_validation_does_not_believe_an_altered_score(tmp_path):
    options = {"data": plr.load("uis", formula="age + beck"), "folds": 2, "repeats": 1, "effort": 0.01, "out": tmp_path}
    first = plr.validate(**options).to_frame()
    path = tmp_path / "runs/validate/run-0.json"
    run = json.loads(path.read_text())
    run["families"][0]["models"]["MLE"]["test"][1] = 0.99
    path.write_text(json.dumps(run))
    with pytest.warns(plr.ParetoWarning, match="changed since it was written"):
        assert plr.validate(**options).to_frame().equals(first)
