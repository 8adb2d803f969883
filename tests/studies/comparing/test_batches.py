"""Adding a method to a stored study."""

import shutil

import numpy as np
import pytest

import paretolr as plr
from paretolr.studies.comparing import batches
from tests.helpers import ROOT, simulated, warnings_of

DATA = plr.Dataset.from_arrays(*simulated(0, 40, [1.0, -1.0]))


@pytest.fixture
def compare(tmp_path, monkeypatch):
    """Compares in one folder. Returns the result, and the method and seed of each run that was made."""
    made = []
    search = batches.search

    def noting(mle, settings, seed):
        made.append((settings.name, seed))
        return search(mle, settings, seed)

    def compare(methods, seeds=1, data=DATA, max_evals=40):
        made.clear()
        return plr.compare(data, methods, seeds, max_evals=max_evals, out=tmp_path / "out"), list(made)

    monkeypatch.setattr(batches, "search", noting)
    return compare


def test_only_the_added_method_runs(compare):
    compare(["nsga2", "trace"], 2)
    assert compare(["rm-meda", "trace", "nsga2"], 2)[1] == [("rm-meda", 0), ("rm-meda", 1)]


def test_the_result_is_that_of_one_call(compare):
    compare(["nsga2", "trace"])
    compare(["umda-sweep"])
    methods = ["rm-meda", "trace", "umda-sweep", "nsga2"]
    at_once = plr.compare(DATA, methods, 2, max_evals=40).to_frame().drop(columns="seconds")
    assert compare(methods, 2)[0].to_frame().drop(columns="seconds").equals(at_once)


def test_any_of_the_stored_methods_come_back_without_running(compare):
    compare(["nsga2", "trace"])
    compare(["nsga2", "rm-meda"])
    assert compare(["rm-meda", "trace"])[1] == []


@pytest.mark.parametrize("change", [{"max_evals": 50}, {"data": plr.Dataset.from_arrays(*simulated(1, 40))}])
def test_a_method_is_not_added_on_other_terms(compare, change):
    compare(["nsga2"])
    with pytest.raises(plr.InputError, match="another study"):
        compare(["rm-meda"], **change)


def test_a_changed_method_in_a_later_batch_is_refused_before_any_run(compare, tmp_path):
    compare({"a": "nsga2"})
    compare({"b": plr.RMMEDA(10)})
    with pytest.raises(plr.InputError, match="another study"):
        compare({"a": "nsga2", "b": plr.RMMEDA(12)}, seeds=2)
    assert not list(tmp_path.rglob("run-0-1.json"))


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_a_method_is_added_to_an_older_releases_folder(compare, tmp_path, version):
    shutil.copytree(ROOT / "tests/formats" / version / "study", tmp_path / "out")
    data = plr.load("uis", formula="age + beck")
    assert compare(["trace", "nsga2"], data=data, max_evals=200)[1] == [("trace", 0)]


def function_with(step, log):
    def search(problem, seed):
        log.append(seed)
        problem.evaluate(np.full(problem.n_var, step))

    return search


def test_a_function_with_another_setting_is_refused(compare):
    compare([function_with(0.1, [])])
    with pytest.raises(plr.InputError, match=r"'search'.*a new label"):
        compare([function_with(0.2, [])])


def test_a_function_that_keeps_a_log_is_not_run_again(compare):
    function = function_with(0.1, [])
    compare([function])
    assert compare([function, "nsga2"])[1] == [("nsga2", 0)]


@pytest.mark.parametrize(("log", "is_warned"), [([], False), ([9], True)])
def test_a_changed_list_is_warned_of(compare, log, is_warned):
    compare([function_with(0.1, [])])
    _, notes = warnings_of(compare, [function_with(0.1, log)])
    assert any("has changed since" in note for note in notes) == is_warned
