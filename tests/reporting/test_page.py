import base64
import re

import pytest

from paretolr.studies.validating.rivals import MENDED
from tests.browser import HOSTILE, needs_chromium, opened, rows_of
from tests.pages import patient_of, risk_by_table


@pytest.fixture(scope="module")
def path(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("page") / "report.html")


@pytest.fixture(scope="module")
def html(path):
    return path.read_text("utf-8")


@pytest.fixture(scope="module")
def images(html):
    return [base64.b64decode(text).decode() for text in re.findall(r'base64,([^"]+)', html)]


def test_there_are_figures_for_3_effects_2_sizes_the_front_the_fault_2_gains_and_2_curves(images):
    assert len(images) == 11


def test_the_sections_are_in_the_readers_order(html):
    order = "advice unseen risks trade-off patient card model effects small data candidates reproduce"
    assert re.findall(r'<(?:section|div) id="([^"]+)"', html) == order.split()


@pytest.mark.parametrize("word", ["iteration", "newton", "-0.000 "])
def test_the_page_leaves_out_what_no_reader_uses(html, word):
    assert word not in html


def test_every_figure_says_which_rows_it_shows(images):
    assert all(re.search("Training rows|Held-out rows", image) for image in images)


def test_the_page_is_small(html):
    assert len(html) < 500_000


def test_no_row_is_on_the_page(html, training_table):
    assert not any(f"{value:.6f}" in html for value in training_table["c"][:200])


@pytest.mark.parametrize(
    "text", ["3,000 cases, 3 predictors.", "This one is taller than that", "The chosen model on the test table"]
)
def test_the_page_says(html, text):
    assert text in html


@pytest.fixture(scope="module")
def seen(path):
    """What a browser without a network shows."""
    with opened(path) as page:
        seen = {
            "text": page.locator("body").inner_text(),
            "lookup": rows_of(page, "[data-name=lookup] tbody"),
            "small": rows_of(page, "[data-name=small] tbody"),
            "card": rows_of(page, "[data-name=card] tbody"),
            "risk": page.inner_text("#model .risk"),
            "headings": page.locator("thead th").all_inner_texts(),
            "faults": rows_of(page, "[data-name=faults] tbody"),
            "comparison": rows_of(page, "[data-name=comparison] tbody"),
            "image widths": page.evaluate("[...document.images].map(image => image.naturalWidth)"),
        }
        page.set_viewport_size({"width": 360, "height": 700})
        seen["width on a phone"] = page.evaluate("document.documentElement.scrollWidth")
        overflows = "tables => tables.map(table => table.scrollWidth - table.clientWidth)"
        seen["hidden on a phone"] = page.locator("[data-name=lookup], [data-name=card]").evaluate_all(overflows)
    return seen


@needs_chromium
class TestInABrowser:
    def test_every_sentence_of_the_verdict_is_on_the_page(self, seen, result):
        assert [text for text in result.summary().notes if text not in seen["text"]] == []

    def test_a_name_that_looks_like_markup_is_text(self, seen):
        assert seen["faults"][0][0] == HOSTILE

    def test_no_heading_is_a_frames_own(self, seen):
        assert [text for text in seen["headings"] if "_" in text or text[0].islower()] == ["to", "p"]

    def test_it_speaks_no_code_before_the_script(self, seen):
        assert re.findall(r"`|==|\.\d*[1-9]\d{5}", seen["text"].split("make this report again")[0]) == []

    def test_the_pages_table_gives_the_worked_patient_the_risk_that_the_page_states(self, seen):
        stated = float(re.search(r"is ([\d.]+)%", seen["risk"])[1])
        assert 100 * risk_by_table(seen["lookup"], patient_of(seen["lookup"])) == pytest.approx(stated, abs=0.1)

    def test_the_patients_risk_and_interval_are_the_models(self, seen, result):
        stated = [float(text) for text in re.findall(r"([\d.]+)%(?! interval)", seen["risk"])]
        expected = 100 * result.model.predict_interval(patient_of(seen["lookup"])).iloc[0]
        assert stated == pytest.approx(expected.tolist(), abs=0.05)

    def test_the_small_models_table_gives_its_risks(self, seen, result):
        patient = patient_of(seen["lookup"])
        assert risk_by_table(seen["small"], patient) == pytest.approx(
            result.small_model.predict_proba(patient), abs=1e-3
        )

    def test_the_card_is_the_reports(self, seen, result):
        shown = [[band, int(points.split()[0])] for _, band, points in seen["card"]]
        assert shown == result.card.bands()[["band", "points"]].to_numpy().tolist()

    def test_no_part_of_the_model_or_the_card_is_hidden_on_a_phone(self, seen):
        assert seen["hidden on a phone"] == [0, 0]

    def test_the_aucs_are_the_comparisons(self, seen, result):
        shown = [float(row[1]) for row in seen["comparison"]]
        assert shown == pytest.approx(result.to_frame()["auc"].tolist(), abs=1e-4)

    def test_only_the_chosen_model_is_marked(self, seen):
        assert [row[0] for row in seen["comparison"] if "chosen" in row[0]] == ["Mended, no curves (chosen)"]

    def test_a_model_without_curves_is_not_said_to_bend(self, result, tmp_path, monkeypatch):
        # The folds may choose to mend with curves, though all the rows then support none.
        monkeypatch.setattr("paretolr.reporting.content.winner", lambda cv: MENDED)
        with opened(result.save(tmp_path / "report.html")) as page:
            text = page.locator("body").inner_text()
        assert set(re.findall(r"which bends|still bends|are straight lines", text)) == {"are straight lines"}

    def test_only_the_mle_has_no_gain(self, seen):
        assert [row[0] for row in seen["comparison"] if not row[2]] == ["MLE"]

    def test_every_image_loads(self, seen):
        assert min(seen["image widths"]) > 0

    def test_the_page_fits_a_phone(self, seen):
        assert seen["width on a phone"] == 360
