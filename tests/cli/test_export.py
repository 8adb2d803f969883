import io

import pytest

import paretolr as plr
from paretolr.cli import main
from tests.helpers import ROOT, read_exactly

MODEL = ROOT / "tests/formats/v2/mended.json"
PRODUCT = ROOT / "tests/cases/product.csv"


@pytest.mark.parametrize("language", ["sql", "python", "R"])
def test_standard_output_is_the_code_alone(capsys, language):
    main(["export", str(MODEL), "--to", language])
    assert capsys.readouterr().out == plr.Model.load(MODEL).to_code(language)


def test_the_table_and_the_dialect_are_passed_on(tmp_path):
    main(["export", str(MODEL), "--to", "sql", "--table", "ward", "--dialect", "postgres", "--out", str(tmp_path)])
    assert (tmp_path / "model.sql").read_text() == plr.Model.load(MODEL).to_code(
        "sql", table="ward", dialect="postgres"
    )


def test_the_lookup_table_keeps_every_digit(capsys):
    main(["export", str(MODEL), "--to", "lookup"])
    written = read_exactly(io.StringIO(capsys.readouterr().out))
    assert written["add"].equals(plr.Model.load(MODEL).lookup()["add"])


def test_a_model_can_be_selected_from_a_front(capsys):
    path = ROOT / "tests/formats/v2/front.json"
    main(["export", str(path), "--to", "r", "--select", "auc"])
    assert capsys.readouterr().out == plr.Front.load(path).select("auc").to_code("r")


@pytest.mark.parametrize(
    ("flags", "message"), [(["--to", "sas"], "'sas'"), (["--to", "lookup", "--table", "t"], "--table and --dialect")]
)
def test_a_wrong_flag_is_named(capsys, flags, message):
    assert main(["export", str(MODEL), *flags]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (["--interactions"], {"interactions": True}),
        (["--rising", "a", "--falling", "b"], {"rising": "a", "falling": "b"}),
    ],
)
def test_mends_options_are_flags(tmp_path, flags, options):
    main(["fit", str(PRODUCT), "--target", "died", "--mend", *flags, "--out", str(tmp_path)])
    expected = plr.fit(plr.mend(plr.Dataset.read(PRODUCT, "died"), **options))
    assert plr.Model.load(tmp_path / "model.json").coef.equals(expected.coef)


def test_they_need_no_mend(tmp_path):
    main(["fit", "diabetes", "--rising", "pressure", "--out", str(tmp_path)])
    assert plr.Model.load(tmp_path / "model.json").coef["pressure"] == 0


@pytest.mark.parametrize(("flags", "columns"), [([], []), (["--level", "0.9"], ["lower", "upper"])])
def test_predict_gives_a_mended_models_intervals_when_asked(tmp_path, capsys, flags, columns):
    path = plr.fit(plr.mend(plr.Dataset.read(PRODUCT, "died"))).save(tmp_path / "model.json")
    main(["predict", str(path), str(PRODUCT), *flags])
    assert capsys.readouterr().out.splitlines()[0].split(",") == ["probability", *columns, "class"]
