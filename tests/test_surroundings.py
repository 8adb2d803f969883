"""Consoles, streams and caches that do not behave."""

import io
import os
import subprocess
import sys

import pandas as pd
import pytest
from numba.core.caching import IndexDataCacheFile

import paretolr as plr
from paretolr._runtime import compiled
from paretolr.cli import main

COMMAND = [sys.executable, "-m", "paretolr"]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_results_print_on_any_code_page(encoding, monkeypatch, comparison, check):
    data = plr.Dataset.from_frame(plr.load("uis").to_frame().rename(columns={"age": "żółć"}), "drug_free")
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    print(plr.fit(data).summary(), data, comparison, check, check.verdict)
    assert b"LR test   chi" in console.buffer.getvalue()


def test_kept_columns_come_out_as_they_went_in(tmp_path):
    kept = ["Żółć", "-1e-05", "-5%", "+1,5", "007", "NA"]
    table = plr.load("uis").to_frame()[:6].assign(name=kept)
    table.to_csv(tmp_path / "new.csv", index=False)
    model = plr.fit(plr.load("uis")).save(tmp_path / "model.json")
    command = [*COMMAND, "predict", model, tmp_path / "new.csv", "--keep", "name"]
    out = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}).stdout
    assert pd.read_csv(io.BytesIO(out), dtype=str, keep_default_na=False)["name"].tolist() == kept


def test_a_search_with_progress_needs_no_standard_error(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert len(plr.explore(plr.load("uis"), effort=0.01, progress=True)) > 1


def test_without_standard_error_a_command_fails_silently(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stderr", None)
    status = main(["fit", "nothing.csv"])
    assert (status, capsys.readouterr().out) == (2, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="There is no /dev/full")
def test_a_full_standard_output_gives_one_message():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "fit", "uis"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "paretolr: error: Cannot write the output: No space left on device.\n")


def test_a_function_runs_though_its_cache_cannot_be_written(monkeypatch):
    attempts = []

    def full(*arguments):
        attempts.append(arguments)
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "save", full)
    result = compiled(lambda x: x + 1)(1)
    assert (result, len(attempts)) == (2, 1)
