import json
import os
import re
import shutil

import pytest

import paretolr as plr
from tests.helpers import raw_table, simulated

HOSTILE = "<script>alert(1)</script>"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PIXEL_OF = """([x, y]) => {
    const plot = document.getElementById("front"), box = plot.getBoundingClientRect();
    const {xaxis, yaxis} = plot._fullLayout;
    return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y)];
}"""


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not installed")
def test_the_saved_page_in_a_browser_without_a_network(tmp_path):
    from playwright.sync_api import expect, sync_playwright

    data = plr.Dataset.from_frame(raw_table("diabetes").rename(columns={"age": HOSTILE}), "diabetes")
    front, other = plr.explore(data, effort=0.1).thin(6), plr.explore(data, "nsga2", max_evals=300)
    check = plr.validate(data, folds=3, repeats=1, effort=0.02)
    path = plr.plot.explorer({"trace": front, HOSTILE: other}, data, validation=check).save(tmp_path / "front.html")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET).new_context(offline=True).new_page()
        problems = []
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("request", lambda request: request.url.startswith("http") and problems.append(request.url))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda problem: problems.append(problem))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")

        def column(k):
            return page.locator(f"#coefficients td:nth-child({k})").all_inner_texts()

        page.mouse.click(*page.evaluate(PIXEL_OF, front.values[4].tolist()))
        page.mouse.move(1, 1)
        expect(page.locator("#python")).to_have_text("model = fronts['trace'].select(4)")
        assert column(1) == data.terms and HOSTILE in column(1)
        assert list(map(float, column(2))) == pytest.approx(front.mle.coef.tolist(), rel=1e-4)
        assert list(map(float, column(3))) == pytest.approx(front.coef.iloc[4].tolist(), rel=1e-4)
        page.mouse.move(*page.evaluate(PIXEL_OF, front.values[3].tolist()))
        expect(page.locator("#chosen")).to_have_text("trace, row 3")
        for key in ("ArrowLeft", "o"):
            page.keyboard.press(key)
        assert list(map(float, column(3))) == pytest.approx(
            front.select(5).odds_ratios()["odds_ratio"].tolist(), rel=1e-4
        )
        page.keyboard.press("ArrowDown")
        expect(page.locator("#chosen")).to_contain_text(HOSTILE)
        assert HOSTILE in page.locator("#front .legendtext").all_text_contents()
        assert "Held-out AUC" in page.inner_text("#scores") and page.locator("#roc .scatterlayer .js-line").count() == 3
        assert problems == []


def test_the_page_holds_no_rows():
    data = plr.Dataset.from_arrays(*simulated(0, 5000))
    page = plr.plot.explorer(plr.explore(data, effort=0.02).thin(3), data).to_html()
    content = re.search(r'id="content">(.*?)</script>', page)[1]
    assert len(json.loads(content)["fronts"][0]["models"]) == 3 and content.count(",") < 1000
