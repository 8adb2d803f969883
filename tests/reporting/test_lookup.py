"""The page's lookup table as a reader uses it, and the form that follows it, for models of many kinds."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr._errors import silenced
from paretolr.data.checks.concerns import Concern
from paretolr.data.dataset import observations_of
from paretolr.models.model import model_record
from paretolr.reporting.sections import form
from paretolr.reporting.sections.lookup import lookup_blocks
from tests.browser import HOSTILE, needs_chromium, opened
from tests.helpers import ROOT, clinic, raw_table, simulated
from tests.pages import as_value, cells_of, patient_of, risk_by_table, risks_by_form


def interacting():
    X, _ = simulated(0, 1500, (0, 0))
    y = np.random.default_rng(1).random(1500) < 1 / (1 + np.exp(-2 * X[:, 0] * X[:, 1] - X[:, 0]))
    return pd.DataFrame({"x1": X[:, 0], "x2": X[:, 1], "y": y})


def smokers():
    rng = np.random.default_rng(0)
    smokes = rng.choice(["no", "yes"], 600)
    packs = np.where((smokes == "no") | (rng.random(600) < 0.02), np.nan, rng.gamma(3, 4, 600).round())
    return pd.DataFrame({"smokes": smokes, "packs": packs, "y": rng.random(600) < 0.2 + np.nan_to_num(packs) / 50})


def years():
    """Its two terms nearly cancel, so three digits would not do."""
    X, y = simulated(0, 600, (1,))
    return pd.DataFrame({"year": 2000 + np.round(8 * X[:, 0]), "y": y})


def bundled(name, target):
    return lambda: raw_table(name).rename(columns={target: "y"})


UIS, DIABETES = bundled("uis", "drug_free"), bundled("diabetes", "diabetes")
# Each table, how it is read, and how it is mended.
KINDS = {
    "plain": (UIS, {}, None),
    "bent, with codes": (DIABETES, {}, {}),
    "reshaped": (DIABETES, {}, {"curves": False}),
    "gaps and levels": (lambda: clinic(0), {}, {}),
    "mended products": (interacting, {}, {"interactions": True}),
    "a formula": (UIS, {"formula": "log(age) + beck * site + C(prior_treatments > 2)"}, None),
    "a spline": (UIS, {"formula": "bs(age, df=4) + beck"}, None),
    "recalibrated": (DIABETES, {"formula": "glucose + age"}, None),
    "years": (years, {"formula": "year + I(year ** 2)"}, None),
}
ONLY_FOR_THE_FORM = {
    "not applicable": (smokers, {}, None),
    "declared codes": (DIABETES, {"missing": {"insulin": [0]}}, None),
    "functions": (UIS, {"formula": "y ~ arcsinh(beck) + sqrt(age) + I((age < 30) | ~(beck != 9)) + curve(age)"}, None),
    "three classes": (bundled("womenlf", "partic"), {}, None),
}


def fitted(kind):
    make, reading, mending = (KINDS | ONLY_FOR_THE_FORM)[kind]
    table = make()
    with silenced():
        data = plr.Dataset.from_frame(table, "y", impute=True, **reading)
        model = plr.fit(data if mending is None else plr.mend(data, **mending))
        if kind == "recalibrated":
            model = model.recalibrate(data, "monotone")
    return table[model.columns], data, model


def blocks_of(model, data):
    return lookup_blocks(model_record(model), observations_of(data), "lookup")


@pytest.fixture(scope="module", params=KINDS)
def shown(request):
    table, data, model = fitted(request.param)
    blocks = blocks_of(model, data)
    return SimpleNamespace(table=table, model=model, text=" ".join(blocks), lines=cells_of(blocks, "lookup"))


def test_the_printed_table_gives_the_models_log_odds(shown):
    rows = shown.table[:40].fillna(np.nan)
    by_hand = np.array([risk_by_table(shown.lines, row) for row in rows.to_dict("records")])
    risks = shown.model.predict_proba(rows)
    assert np.log(by_hand / (1 - by_hand)) == pytest.approx(np.log(risks / (1 - risks)), abs=0.01)


def test_the_table_speaks_no_code(shown):
    assert (
        re.findall(
            r"`|==|<|>|\*|'\w+'|clip|where|power\(|\de-", " ".join(line[0] + line[1] for line in shown.lines[:60])
        )
        == []
    )


def test_a_mended_models_table_has_no_number_of_six_digits():
    _, data, model = fitted("bent, with codes")
    numbers = re.findall(r"[\d.]+", str(cells_of(blocks_of(model, data), "lookup")))
    assert max(len(text.replace(".", "").lstrip("0")) for text in numbers) == 4


def test_the_stated_risk_is_the_models(shown):
    (risk,) = shown.model.predict_proba(patient_of(shown.lines))
    assert f"risk is {100 * risk:#.3g}%" in shown.text


def test_the_patients_amounts_add_up_to_the_total(shown):
    place = [line[0] for line in shown.lines].index("Total")
    amounts = [as_value(line[2]) for line in shown.lines[:place] if len(line) == 3 and line[2]]
    assert sum(amounts) == pytest.approx(as_value(shown.lines[place][1]), abs=0.005)


def test_the_patients_total_gives_its_risk():
    _, data, model = fitted("bent, with codes")
    lines = cells_of(blocks_of(model, data), "lookup")
    assert 1 / (1 + np.exp(-as_value(lines[-1][1]))) == pytest.approx(model.predict_proba(patient_of(lines)), abs=2e-4)


def test_the_patient_is_no_row_of_the_table(diabetes):
    patient = patient_of(cells_of(blocks_of(plr.fit(diabetes), diabetes), "lookup"))
    assert (raw_table("diabetes")[list(patient)] == pd.Series(patient)).sum(axis=1).max() < 4


def test_the_patient_has_none_of_the_zeros_that_half_a_column_holds():
    data = plr.load("diabetes", formula="age + insulin")
    assert patient_of(cells_of(blocks_of(plr.fit(data), data), "lookup"))["insulin"] > 0


def test_with_three_classes_the_patient_has_a_risk_and_an_interval_for_each(womenlf):
    assert " ".join(blocks_of(plr.fit(womenlf), womenlf)).count("95% interval") == 3


def test_with_three_classes_each_table_names_its_outcome(womenlf):
    captions = re.findall('"caption">The total for ([^<]+)', " ".join(blocks_of(plr.fit(womenlf), womenlf)))
    assert captions == ["fulltime", "not.work"]


def test_a_spline_is_shown_by_its_pieces_and_not_by_its_basis():
    _, data, model = fitted("a spline")
    assert "((value − 20) to the power 3)" in " ".join(blocks_of(model, data))


# The form


def form_blocks(model, data, concerns=(), threshold=None):
    practice = SimpleNamespace(shown=SimpleNamespace(threshold=threshold))
    prepared = SimpleNamespace(observations=observations_of(data))
    return form.section(SimpleNamespace(model=model, concerns=concerns, prepared=prepared, practice=practice))


def test_a_model_that_should_not_be_used_has_no_form(diabetes):
    assert form_blocks(plr.fit(diabetes), diabetes, [Concern("leak", "a", "A leak.", is_grave=True)]) == []


@pytest.mark.parametrize("concerns", [[], [Concern("twins", "a", "Twins.")]])
def test_the_form_repeats_advice_to_check(diabetes, concerns):
    assert ("Do not act on it" in form_blocks(plr.fit(diabetes), diabetes, concerns)[0]) == bool(concerns)


@pytest.fixture(scope="module")
def show(tmp_path_factory):
    """Puts a model's form and table on the one page that these tests share."""
    path = tmp_path_factory.mktemp("form") / "form.html"
    path.write_text("")
    script = (ROOT / "paretolr/reporting/form.js").read_text("utf-8")
    with opened(path) as page:

        def show(model, data, **options):
            body = "".join([*form_blocks(model, data, **options), *blocks_of(model, data)])
            path.write_text(f'<meta charset="utf-8">{body}<script>{script}</script>', "utf-8")
            page.reload()
            return page

        yield show


@pytest.fixture(scope="module")
def mended():
    _, data, model = fitted("bent, with codes")
    return model, data


def test_a_box_gives_the_training_range_without_its_code(mended):
    assert "Seen from 44 to 199" in "".join(form_blocks(*mended))


@pytest.mark.parametrize(("least", "keypad"), [(0, "decimal"), (-1, "text")])
def test_a_column_with_negative_values_gets_a_keypad_with_a_minus(least, keypad):
    data = plr.Dataset.from_arrays(least + np.arange(60) % 5, np.arange(60) % 7 < 3)
    assert f'inputmode="{keypad}"' in "".join(form_blocks(plr.fit(data), data))


@needs_chromium
class TestTheForm:
    @pytest.mark.parametrize("kind", KINDS | ONLY_FOR_THE_FORM)
    def test_it_agrees_with_predict(self, show, kind):
        table, data, model = fitted(kind)
        rows = table[:100].mask(np.random.default_rng(0).random((100, table.shape[1])) < 0.05).dropna(how="all")
        expected = model.predict_proba(rows).reshape(len(rows), -1)
        assert risks_by_form(show(model, data), rows)[:, : expected.shape[1]] == pytest.approx(expected, rel=1e-9)

    def test_it_agrees_far_beyond_a_recalibrating_curve(self, show):
        _, data, model = fitted("recalibrated")
        rows = pd.DataFrame({"glucose": [-300, 900], "age": [20, 80]})
        assert risks_by_form(show(model, data), rows)[:, 0] == pytest.approx(model.predict_proba(rows), rel=1e-9)

    def test_a_typed_decimal_is_the_code_that_single_precision_rounded(self, show):
        X, y = simulated(0, 300, (1,))
        code = float(np.float32(0.7))
        table = pd.DataFrame({"x": np.where(X[:, 0] > 1, code, X[:, 0]), "y": y})
        data = plr.Dataset.from_frame(table, formula=f"y ~ x + I(x == {code})", impute=True)
        model, rows = plr.fit(data), pd.DataFrame({"x": [0.7]})
        assert risks_by_form(show(model, data), rows)[:, 0] == pytest.approx(model.predict_proba(rows), rel=1e-6)

    @pytest.fixture
    def page(self, show, mended):
        page = show(*mended, threshold=0.2)
        page.get_by_text("Fill in the made-up patient").click()
        return page

    def test_it_gives_the_made_up_patient_the_risk_under_the_table(self, page):
        assert page.inner_text("output b").removeprefix("Risk: ") in page.inner_text(".risk")

    @pytest.mark.parametrize(("typed", "is_flagged"), [("43", True), ("44", False), ("199", False), ("200", True)])
    def test_it_flags_a_value_outside_the_training_range(self, page, typed, is_flagged):
        page.get_by_label("glucose").fill(typed)
        assert (
            "Outside the training range, so the risk may be far off: glucose." in page.inner_text("output")
        ) == is_flagged

    def test_the_field_itself_is_marked(self, page):
        page.get_by_label("glucose").fill("5.5")
        assert page.locator("[aria-invalid=true]").evaluate("box => box.labels[0].textContent") == "glucose"

    def test_a_code_is_called_one_and_not_out_of_range(self, page):
        page.get_by_label("glucose").fill("0")
        assert page.locator("output span").all_inner_texts()[1:] == [
            "Taken as a special value, with an effect of its own: glucose."
        ]

    def test_it_names_what_it_filled_in(self, page):
        page.get_by_label("insulin").fill("")
        assert "Taken as missing, and filled in by the table's rule: insulin." in page.inner_text("output")

    @pytest.mark.parametrize("typed", ["high", "1,250", "12 0", "0x10", "1.2.3"])
    def test_what_is_no_plain_number_gives_no_risk(self, page, typed):
        page.get_by_label("insulin").fill(typed)
        assert page.inner_text("output") == "No risk yet. Correct insulin."

    def test_a_decimal_comma_is_read(self, page, mended):
        rows = raw_table("diabetes")[mended[0].columns][:1]
        typed = rows.assign(mass="33,6", pedigree="0,627")
        assert risks_by_form(page, typed)[:, 0] == pytest.approx(mended[0].predict_proba(rows))

    @pytest.mark.parametrize(("glucose", "words"), [("60", "Not flagged"), ("190", "Flagged")])
    def test_it_says_on_which_side_of_the_threshold_the_patient_is(self, page, glucose, words):
        page.get_by_label("glucose").fill(glucose)
        assert page.inner_text("output span").startswith(words)

    def test_clearing_it_leaves_no_risk(self, page):
        page.get_by_text("Clear").click()
        page.wait_for_selector("output:empty", state="attached")
        assert page.get_by_label("glucose").input_value() == ""

    def test_a_value_for_which_a_term_is_undefined_gives_no_risk(self, show):
        _, data, model = fitted("a formula")
        page = show(model, data)
        page.get_by_label("age").fill("-1")
        assert page.inner_text("output span") == "The model gives no risk for these values."

    def test_names_and_levels_stay_text(self, show):
        X, y = simulated(0, 300, (1, 1, 1))
        level = np.where(X[:, 1] > 0, HOSTILE, '"><img src=x onerror=alert(1)>')
        table = pd.DataFrame({HOSTILE: X[:, 0], "'\"\\": level, "constructor": X[:, 2]})
        data = plr.Dataset.from_frame(table.assign(y=y), "y", impute=True)
        model = plr.fit(data)
        assert risks_by_form(show(model, data), table[:9])[:, 0] == pytest.approx(model.predict_proba(table[:9]))

    @pytest.mark.parametrize(("cell", "is_refused"), [("{:,}", True), ("{}", False)])
    def test_a_dot_is_refused_where_the_training_table_parted_thousands_by_it(self, show, cell, is_refused):
        amounts = [f"{cell.format(37 * k).replace(',', '.')},5" for k in range(80)]
        table = pd.DataFrame({"amount": amounts, "y": np.arange(80) % 3 == 0})
        data = plr.Dataset.from_frame(table, "y", decimal=",", impute=True)
        page = show(plr.fit(data), data)
        page.get_by_label("amount").fill("1.553")
        assert page.inner_text("output").startswith("No risk yet") == is_refused

    @pytest.mark.parametrize(("typed", "is_flagged"), [("2.4", False), ("2.6", True), ("88", True)])
    def test_strays_in_training_do_not_hide_another_unit(self, show, typed, is_flagged):
        table = pd.DataFrame({"creatinine": [*np.linspace(0.5, 1.5, 597), 80, 90, 100], "y": np.arange(600) % 3 == 0})
        data = plr.Dataset.from_frame(table, "y", impute=True)
        page = show(plr.fit(data), data)
        page.get_by_label("creatinine").fill(typed)
        assert ("check the unit: creatinine" in page.inner_text("output")) == is_flagged

    def test_none_of_what_does_not_apply_is_within_the_range(self, show):
        _, data, model = fitted("not applicable")
        page = show(model, data)
        page.get_by_label("packs").fill("0")
        assert page.locator("output .flag").count() == 0

    def test_a_percentage_may_be_typed_as_the_table_wrote_it(self, show):
        table = pd.DataFrame({"ef": [f"{20 + k % 50}%" for k in range(90)], "y": np.arange(90) % 4 == 0})
        data = plr.Dataset.from_frame(table, "y", impute=True)
        model, rows = plr.fit(data), table[["ef"]][:5]
        assert risks_by_form(show(model, data), rows)[:, 0] == pytest.approx(model.predict_proba(rows))
