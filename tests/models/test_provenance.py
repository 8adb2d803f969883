import numpy as np

import paretolr as plr


def test_a_fit_records_the_fingerprint_of_its_data(diabetes, diabetes_mle):
    assert diabetes_mle.provenance.fingerprint == diabetes.fingerprint


def test_a_fit_records_its_files_name_without_the_folder(tmp_path):
    (tmp_path / "clinic.csv").write_text("x,y\n0,0\n0,1\n1,0\n1,1\n")
    assert plr.fit(plr.Dataset.read(tmp_path / "clinic.csv", "y")).provenance.source == "clinic.csv"


def test_the_versions_are_those_that_run(diabetes_mle):
    versions = diabetes_mle.provenance.versions
    assert (versions["paretolr"], versions["numpy"]) == (plr.__version__, np.__version__)
