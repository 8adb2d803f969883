import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from tests.helpers import simulated, warnings_of

X, Y = simulated(0)
DATA = plr.Dataset.from_arrays(X, Y, names=list("abc"))


def test_max_size_bounds_the_sizes():
    assert plr.simplify(DATA, max_size=2, folds=None).to_frame()["size"].tolist() == [1, 2]


def test_by_default_there_are_up_to_20_columns():
    data = plr.Dataset.from_arrays(*simulated(0, 300, 0.8 ** np.arange(21)))
    assert plr.simplify(data, folds=None).to_frame()["size"].max() == 20


def test_a_kept_column_is_in_every_fold():
    assert (plr.simplify(DATA, keep="c", folds=3).frequencies().loc["c"] == 1).all()


def test_a_kept_column_that_is_only_in_a_product_brings_its_partner():
    data = plr.Dataset.from_frame(DATA.to_frame(), "y", formula="a + b:c")
    assert plr.simplify(data, keep="c", folds=None).to_frame()["columns"][0] == ["b", "c"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": "d"}, "'d'"),
        ({"keep": ["a", "b"], "max_size": 1}, "max_size is 1, but keep= needs 2 columns"),
        ({"max_size": 0}, "max_size"),
        ({"points": 5}, "points must be True or False"),
        ({"folds": 1}, "folds"),
        ({"folds": 0}, r"at least 2; got 0\. folds=None skips"),
        ({"level": 95}, "level"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(plr.InputError, match=message):
        plr.simplify(DATA, **options)


def test_a_column_without_a_term_cannot_be_kept():
    data = plr.Dataset.from_frame(DATA.to_frame().assign(twice=2 * X[:, 0]), "y")
    with pytest.raises(plr.InputError, match="'twice' cannot be kept"):
        plr.simplify(data, keep="twice")


def test_a_card_needs_two_classes(womenlf):
    with pytest.raises(plr.InputError, match=r"A card.*two classes"):
        plr.simplify(womenlf, points=True)


def test_a_card_needs_an_intercept():
    with pytest.raises(plr.InputError, match="needs an intercept"):
        plr.simplify(plr.Dataset.from_arrays(X, Y, intercept=False), points=True)


def test_three_classes_are_validated(womenlf):
    assert plr.simplify(womenlf, folds=3).to_frame()["held_out_auc"].iloc[-1] > 0.6


def test_a_leak_is_named_by_the_model_that_goes_for_it():
    data = plr.Dataset.from_frame(DATA.to_frame().assign(bill=Y + X[:, 2] / 100), "y")
    _, notes = warnings_of(plr.simplify(data, folds=None).select, 1)
    assert any("'bill'" in note for note in notes)


@pytest.fixture(scope="module")
def visits():
    table = pd.DataFrame(X[:100], columns=list("abc")).assign(patient=[f"p{k}" for k in range(100)], y=Y[:100])
    return plr.Dataset.from_frame(pd.concat([table] * 3, ignore_index=True), "y", drop="patient")


@pytest.mark.parametrize(("groups", "is_warned"), [(None, True), ("patient", False)])
def test_subjects_on_both_sides_of_a_fold_are_warned_of(visits, groups, is_warned):
    _, notes = warnings_of(plr.simplify, visits, folds=3, groups=groups)
    assert any("subjects that it has seen" in note for note in notes) == is_warned


def test_a_long_run_shows_its_fits_and_its_folds(capsys):
    plr.simplify(DATA, folds=3, progress=True)
    shown = capsys.readouterr().err
    assert " fits" in shown and "/3" in shown


class TestResuming:
    def test_stored_folds_are_not_run_again(self, tmp_path):
        plr.simplify(DATA, folds=2, out=tmp_path)
        written = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("run-*.json")}
        plr.simplify(DATA, folds=2, out=tmp_path)
        assert [path.stat().st_mtime_ns == time for path, time in written.items()] == [True, True]

    @pytest.mark.parametrize("options", [{"keep": "c"}, {"max_size": 2}, {"seed": 1}])
    def test_those_of_other_options_are_refused(self, tmp_path, options):
        plr.simplify(DATA, folds=2, out=tmp_path)
        with pytest.raises(plr.InputError, match=r"another|differ"):
            plr.simplify(DATA, folds=2, out=tmp_path, **options)

    def test_cards_and_columns_share_a_folder(self, tmp_path):
        for points in (False, True):
            plr.simplify(DATA, points=points, max_size=2, folds=2, out=tmp_path)
        assert sorted(path.name for path in (tmp_path / "runs").iterdir()) == ["cards", "sizes"]
