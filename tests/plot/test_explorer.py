import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import paretolr as plr
from tests.browser import HOSTILE, needs_chromium, opened, rows_of
from tests.helpers import raw_table, simulated

PIXEL_OF = """([x, y]) => {
    const plot = document.getElementById("front"), box = plot.getBoundingClientRect();
    const {xaxis, yaxis} = plot._fullLayout;
    return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y)];
}"""


@needs_chromium
def test_the_saved_page_in_a_browser_without_a_network(tmp_path):
    data = plr.Dataset.from_frame(raw_table("diabetes").rename(columns={"age": HOSTILE}), "diabetes")
    front, other = plr.explore(data, effort=0.1).thin(6), plr.explore(plr.mend(data), effort=0.02)
    check = plr.validate(data, folds=3, repeats=1, effort=0.02)
    path = plr.plot.explorer({"trace": front, HOSTILE: other}, data, validation=check).save(tmp_path / "front.html")
    with opened(path) as page:
        page.wait_for_selector("body[data-ready]")

        def column(k):
            return {row[0]: float(row[k]) for row in rows_of(page, "#coefficients")}

        page.mouse.click(*page.evaluate(PIXEL_OF, front.values[5].tolist()))
        page.mouse.move(1, 1)
        expect(page.locator("#python")).to_have_text("model = fronts['trace'].select(5)")
        assert column(1) == pytest.approx(front.mle.coef.to_dict(), rel=1e-4) and HOSTILE in column(1)
        assert column(2) == pytest.approx(front.coef.iloc[5].to_dict(), rel=1e-4)
        changes = (front.coef.iloc[5] - front.mle.coef).abs() * data.X.std(axis=0)
        assert list(column(2)) == list(changes.sort_values(ascending=False).index)
        scores = {row[0]: row[1:] for row in rows_of(page, "#scores")}
        assert "Held-out AUC" in scores and float(scores["Held-out ICI"][0]) == pytest.approx(
            check.to_frame()["ici"][0], abs=1e-4
        )
        moves = np.abs(front.select(5).predict_proba(data) - front.mle.predict_proba(data))
        assert f"half the risks move by at most {100 * np.median(moves):.1f} " in page.inner_text("#moves")
        for key in ("ArrowRight", "o"):
            page.keyboard.press(key)
        assert column(2) == pytest.approx(front.select(4).odds_ratios()["odds_ratio"].to_dict(), rel=1e-4)
        page.keyboard.press("ArrowDown")
        expect(page.locator("#chosen")).to_contain_text(HOSTILE)
        assert HOSTILE in page.locator("#front .legendtext").all_text_contents()
        assert "Training ICI" in page.inner_text("#scores") and page.locator("#roc .scatterlayer .js-line").count() == 3


@needs_chromium
def test_hovering_a_test_table_the_filter_and_separated_terms(tmp_path):
    front, test = plr.explore(plr.load("icu"), effort=0.05).thin(6), raw_table("icu")[::2]
    with opened(plr.plot.explorer(front, test).save(tmp_path / "front.html")) as page:
        page.wait_for_selector("body[data-ready]")
        assert "unvalidated knee" in page.inner_text("#standing") and "test rows" in page.inner_text("#curve-rows")
        assert rows_of(page, "#coefficients")[-1][0].endswith("separated")
        page.mouse.move(*page.evaluate(PIXEL_OF, front.values[5].tolist()))
        expect(page.locator("#chosen")).to_have_text("trace, row 5")
        scores = {row[0]: row[2] for row in rows_of(page, "#scores")}
        assert float(scores["Test ICI"]) == pytest.approx(plr.evaluate(front, test).to_frame()["ici"][5], abs=1e-4)
        page.fill("#filter", "SYST")
        assert [row[0] for row in rows_of(page, "#coefficients")] == ["systolic"]


def test_the_page_holds_no_rows():
    data = plr.Dataset.from_arrays(*simulated(0, 5000))
    page = plr.plot.explorer(plr.explore(data, effort=0.02).thin(3), data).to_html()
    content = re.search(r'id="content">(.*?)</script>', page)[1]
    assert len(json.loads(content)["fronts"][0]["models"]) == 3 and content.count(",") < 1000
