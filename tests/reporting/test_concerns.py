"""The advice of whole reports, on tables whose truth is known. Each is cross-validated only once, for speed."""

import functools
import io
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.cli import main
from paretolr.data.dataset import observations_of
from paretolr.reporting import report as module
from paretolr.reporting.concerns import _about_directions
from paretolr.reporting.preparation import prepare
from paretolr.reporting.sections.answer import scores_section
from paretolr.reporting.small_models import SmallModel
from tests.helpers import ROOT, hurried, simulated, warnings_of

CASES = ROOT / "tests/cases"


def sound(seed, n_rows=600, slopes=(1.0, -0.7, 0.4)):
    X, y = simulated(seed, n_rows, slopes)
    return pd.DataFrame(X).add_prefix("x").assign(died=y)


def with_poor_centre():
    table = sound(0, 1200).assign(site=np.repeat(list("ABCDEFGHIJKL"), 100))
    return table.assign(died=table["died"].mask((table["site"] == "A") & (table.index % 3 > 0), 0))


def with_zeros():
    table = sound(0)
    values = np.random.default_rng(1).normal(30, 3, 600).round(1)
    return table.assign(bmi=values * (table.index % 50 > 0), messages=values[::-1] * (table.index % 3 == 0))


def case(name):
    return pd.read_csv(CASES / f"{name}.csv").rename(columns={"y": "died"})


SIX_SITES = list("ABCDEF") * 100
VISITS = pd.read_csv(CASES / "visits.csv")
TABLES = {
    "sound": lambda: (sound(0), {"test": sound(1)}),
    "leak": lambda: (pd.read_csv(CASES / "leak_gaps.csv"), {}),
    "noise": lambda: (pd.read_csv(CASES / "noise.csv"), {}),
    "coded": lambda: (pd.read_csv(CASES / "coded.csv"), {}),
    "visits": lambda: (VISITS.assign(patient_id="p" + VISITS["patient_id"].astype(str)), {}),
    "anonymous visits": lambda: (VISITS.drop(columns="patient_id"), {}),
    "parted visits": lambda: (VISITS, {"groups": np.arange(200) % 5}),
    "shared subjects": lambda: (VISITS, {"test": VISITS[:100].assign(pulse=VISITS["pulse"] + 0.5)}),
    "failed test": lambda: (sound(0), {"test": sound(1).assign(died=sound(2)["died"])}),
    "shifted test": lambda: (sound(0), {"test": sound(1).assign(x0=sound(1)["x0"] + 2)}),
    "overlap": lambda: (sound(0), {"test": pd.concat([sound(0)[:100], sound(1)])}),
    "wide": lambda: (sound(0, 60, np.append([2, 2], np.zeros(38))), {}),
    "small": lambda: (sound(0, 500, np.append([1.0, -0.7, 0.4], np.zeros(12))), {}),
    "weak": lambda: (sound(0, 500, [0.38]), {}),
    "centres": lambda: (with_poor_centre(), {"groups": "site"}),
    "test centres": lambda: (sound(1).assign(site=SIX_SITES), {"groups": "site", "test": with_poor_centre()}),
    "centre in formula": lambda: (sound(1).assign(site=SIX_SITES), {"groups": "site", "formula": "x0 + x1 + site"}),
    "zeros": lambda: (with_zeros(), {}),
    "telling zeros": lambda: (sound(0).eval("x0 = (x0 * 12 + 65) * (index % 20 > 0)"), {}),
    "follow-up": lambda: (case("follow_up"), {}),
    "fifty": lambda: (case("patients"), {"test": case("fifty")}),
    "sicker": lambda: (case("patients"), {"test": case("sicker")}),
    "few and bent": lambda: (sound(0, 150, [0.1] * 8).eval("died = (x0 ** 2 + died / 2) > 1"), {}),
    "twins": lambda: (sound(0).eval("copy = x0 + x1 ** 3 / 1000"), {}),
}


@functools.cache
def reported(name):
    table, options = TABLES[name]()
    data = plr.Dataset.from_frame(table, "died", impute=True, formula=options.pop("formula", None))
    left_out = {"small": SmallModel(None, None, "Left out.")}
    with hurried(), mock.patch.object(module, "small_models", return_value=left_out):
        return plr.report(data, **options)


def message_of(name, kind):
    return reported(name).concerns().query("kind == @kind")["message"].item()


@pytest.mark.parametrize(
    ("name", "advice", "kind", "column"),
    [
        ("leak", "do not use", "leak", "days_to_death"),
        ("noise", "do not use", "constant risk", None),
        ("failed test", "do not use", "test failure", None),
        ("shifted test", "do not use", "test calibration", None),
        ("weak", "check", "constant risk", None),
        ("overlap", "check", "test overlap", None),
        ("zeros", "check", "missing code", "bmi"),
        ("small", "check", "sample size", None),
        ("parted visits", "check", "subjects", "patient_id"),
        ("centres", "check", "centres", "site"),
        ("centre in formula", "check", "centres", "site"),
        ("twins", "check", "twins", "copy"),
        ("follow-up", "check", "leak", "days"),
    ],
)
def test_the_advice_follows_from_the_gravest_concern(name, advice, kind, column):
    result = reported(name)
    assert (result.advice, *result.concerns().iloc[0, :2]) == (advice, kind, column)


def test_a_sound_table_gets_a_plain_use():
    assert (reported("sound").advice, len(reported("sound").concerns())) == ("use", 0)


def test_concerns_have_their_columns_even_if_there_are_none():
    assert list(reported("sound").concerns()) == ["kind", "column", "message"]


@pytest.mark.parametrize("name", ["leak", "noise", "failed test"])
def test_a_page_that_says_no_never_says_use(name):
    page = reported(name).to_html()
    assert ('class="do-not-use"><p>Do not use this model' in page, "Use the" in page) == (True, False)


def test_a_constant_risk_joins_the_comparison():
    row = reported("noise").to_frame().set_index("model").loc["constant risk"]
    entropy = -(111 * np.log(111 / 300) + 189 * np.log(189 / 300)) / 300
    assert (row["auc"], row["log_loss"]) == (0.5, pytest.approx(entropy, abs=1e-3))


@pytest.mark.parametrize("name", ["visits", "anonymous visits"])
def test_each_patient_stays_in_one_fold(name):
    assert reported(name).model.held_out["auc"] == pytest.approx(0.49, abs=0.1)


@pytest.mark.parametrize(("name", "option"), [("visits", "groups='patient_id'"), ("anonymous visits", "groups=")])
def test_the_report_says_that_it_kept_them_together(name, option):
    assert message_of(name, "subjects").endswith(f"{option}.")


def test_an_identifier_of_text_is_no_predictor():
    assert not reported("visits").model.coef.index.str.startswith("patient_id").any()


def test_a_patient_with_one_outcome_counts_once_towards_the_sample_size():
    assert "40 subjects with 20 events, for 7 terms" in message_of("visits", "sample size")


def test_patients_in_both_tables_are_no_test():
    assert "has 20 values of 'patient_id'" in message_of("shared subjects", "test overlap")


@pytest.mark.parametrize("name", ["overlap", "shared subjects"])
def test_a_test_table_that_was_seen_gives_no_headline(name):
    assert "by cross-validation, its AUC is" in reported(name).verdict


@pytest.mark.parametrize(("name", "words"), [("fifty", "too small to confirm"), ("sicker", "risks are too low")])
def test_a_test_table_may_call_for_a_check_without_condemning(name, words):
    assert (reported(name).advice, words in reported(name).verdict) == ("check", True)


def test_risks_that_are_too_low_are_in_the_headline():
    assert "Observed events are 1.24 times the predicted (1.17 to 1.32)." in reported("sicker").verdict


def test_and_on_a_tile():
    assert "Events over predicted" in "".join(map(str, scores_section(reported("sicker")._content)))


def test_rileys_count_takes_the_chosen_models_own_terms():
    n_terms = len(reported("few and bent").model.coef) - 1
    assert n_terms > 8
    assert f"for {n_terms} terms" in message_of("few and bent", "sample size")


def test_the_rows_that_would_do_are_rileys_for_the_held_out_r2():
    table = reported("small").to_frame().set_index("model")
    r2 = 1 - np.exp(-2 * (table.loc["constant risk", "log_loss"] - table.query("chosen")["log_loss"].item()))
    needed = np.ceil((len(reported("small").model.coef) - 1) / (-0.1 * np.log(1 - r2 / 0.9)))
    assert f"needs {needed:.0f} rows" in message_of("small", "sample size")


@pytest.mark.parametrize(("name", "words"), [("zeros", "reads it as a number"), ("telling zeros", "sets it apart")])
def test_a_suspect_zero_is_named_with_how_the_model_reads_it(name, words):
    assert words in message_of(name, "missing code")


def test_a_column_that_is_mostly_zero_holds_no_code():
    assert "messages" not in set(reported("zeros").concerns()["column"])


def test_a_plain_code_is_named():
    assert message_of("coded", "missing code").startswith("'sbp' holds 999 in 19 rows")


def test_a_plain_code_is_a_gap_to_the_model():
    patient = {"age": 60, "crp": 2.0, "sex": "f"}
    model = reported("coded").model
    assert model.predict_proba(patient | {"sbp": 999}) == model.predict_proba(patient | {"sbp": np.nan})


def test_the_script_leaves_the_codes_for_the_report_to_find():
    assert "missing=" not in reported("coded").to_html().partition("<pre>")[2]


def test_only_the_poor_centre_is_named():
    assert "clearly off in the centre 'A'." in message_of("centres", "centres")


@pytest.mark.parametrize(("name", "start"), [("centres", "By cross-validation"), ("test centres", "On the test table")])
def test_a_poor_centre_comes_with_the_rows_that_show_it(name, start):
    assert message_of(name, "centres").startswith(start)


def test_the_summary_has_the_test_tables_centres():
    assert len(reported("test centres").summary().tables["The chosen model in each centre of the test table"]) == 12


def test_the_page_has_a_row_for_each_centre():
    table = reported("centres").to_html().partition('data-name="centres"')[2].partition("</table>")[0]
    assert table.count("<tr>") == 13


def test_a_ridge_is_never_called_the_ordinary_model():
    result = reported("wide")
    assert "MLE" not in set(result.to_frame()["model"])


def test_no_other_penalty_is_mentioned_than_the_one_in_use():
    assert "l2=1 was used" not in reported("wide").to_html()


def test_a_ridge_is_named_with_its_penalty():
    l2 = reported("noise").model.provenance.options["l2"]
    assert f"(a ridge penalty of l2 = {l2:g})" in reported("noise").verdict


def reloaded(name):
    file = io.StringIO()
    reported(name).model.save(file)
    return plr.Model.load(io.StringIO(file.getvalue()))


@pytest.mark.parametrize("name", ["sound", "coded", "leak"])
def test_the_saved_model_carries_the_advice_and_its_reasons(name):
    model, result = reloaded(name), reported(name)
    assert (model.advice, model.concerns().to_dict()) == (result.advice, result.concerns().to_dict())


@pytest.mark.parametrize("use", [plr.Model.predict_proba, plr.Model.predict, plr.Model.confusion, plr.evaluate])
def test_a_model_that_should_not_be_used_says_so_whenever_it_predicts(use):
    _, notes = warnings_of(use, reloaded("noise"), CASES / "noise.csv")
    assert [note[:22] for note in notes] == ["Do not use this model."]


def test_a_model_to_check_predicts_in_silence():
    assert warnings_of(reloaded("coded").predict_proba, CASES / "coded.csv")[1] == []


def test_another_model_has_no_advice(diabetes):
    assert plr.fit(diabetes).advice is None


@pytest.mark.parametrize(("name", "advice"), [("shifted test", "use"), ("failed test", "do not use")])
def test_recalibrating_answers_only_a_concern_of_calibration(name, advice):
    assert reloaded(name).recalibrate(TABLES[name]()[1]["test"], "slope").advice == advice


def test_the_model_has_the_headlines_interval():
    scores = reloaded("coded").held_out
    assert f"(95% interval {scores['auc_lower']:.3f} to {scores['auc_upper']:.3f})" in reported("coded").verdict


def test_the_predict_command_gives_the_advice(tmp_path, capsys):
    reported("coded").model.save(tmp_path / "model.json")
    main(["predict", str(tmp_path / "model.json"), str(CASES / "coded.csv")])
    assert "The advice of the report that chose it is: check." in capsys.readouterr().err


@pytest.mark.parametrize(("events", "kinds"), [(63, []), (65, ["direction"])])
def test_a_direction_is_a_concern_if_the_slope_is_two_standard_errors_against_it(events, kinds):
    # Against 50 of 100, by Woolf's formula 63 of 100 is 1.85 standard errors higher, and 65 is 2.14.
    data = plr.Dataset.from_arrays([0, 0, 1, 1], [0, 1, 0, 1], [50, 50, 100 - events, events])
    content = SimpleNamespace(prepared=prepare(observations_of(data), None, falling="x1"))
    assert [concern.kind for concern in _about_directions(content)] == kinds
