import base64
import re

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.cli import main
from tests.browser import HOSTILE, needs_chromium, opened, rows_of
from tests.helpers import simulated


def spoilt(seed, rows):
    X, y = simulated(seed, rows, (1.2, -0.8, 0.5))
    table = pd.DataFrame({HOSTILE: np.round(60 + 10 * X[:, 0]), "b": X[:, 1], "c": X[:, 2], "died": y})
    table.loc[: rows // 30, HOSTILE] = 999
    table.loc[rows - 40 :, "b"] = np.nan
    return table


TABLE, TEST = spoilt(0, 3000), spoilt(1, 1000)


@pytest.fixture(scope="module")
def result():
    return plr.report(plr.Dataset.from_frame(TABLE, "died"), TEST)


def test_the_verdict_and_the_model(result):
    scores = plr.evaluate(result.model, TEST, baseline=result.front.mle).to_frame().iloc[0]
    assert (
        result.verdict.startswith("There is a real trade-off")
        and f"main cause is {HOSTILE} (101 rows hold 999" in result.verdict
    )
    assert "one term for each column" in result.verdict and f"its AUC is {scores['auc']:.3f}" in result.verdict
    assert scores["gain"] > 0.05 and result.model.n_obs == 3000 and np.isfinite(result.model.predict_proba(TEST)).all()
    assert result.to_frame().query("chosen")["auc"].item() == pytest.approx(result.model.held_out["auc"])


@needs_chromium
def test_the_page_in_a_browser_without_a_network(result, tmp_path):
    with opened(result.save(tmp_path / "report.html")) as page:
        assert " ".join(page.locator("#verdict p").all_inner_texts()) == result.verdict
        assert rows_of(page, "[data-name=faults] tbody")[0][0] == HOSTILE and page.locator("script").count() == 0
        shown = {row[0]: float(row[1]) for row in rows_of(page, "[data-name=model] >> nth=-1 >> tbody")}
        assert shown == pytest.approx(result.model.coef.to_dict(), rel=1e-4)
        aucs = [float(row[1]) for row in rows_of(page, "[data-name=comparison] tbody")]
        assert aucs == pytest.approx(result.to_frame()["auc"].tolist(), abs=1e-4)
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_every_figure_says_which_rows_it_shows_and_no_row_is_on_the_page(result):
    page = result.to_html()
    images = [base64.b64decode(text).decode() for text in re.findall(r"base64,([^\"]+)", page)]
    assert len(images) == 8 and all("Training rows" in image or "Held-out rows" in image for image in images)
    assert len(page) < 500_000 and not any(f"{value:.6f}" in page for value in TABLE["c"][:200])


def test_the_command_with_groups_on_a_table_of_20_events(tmp_path, capsys):
    X, _ = simulated(0, 300, np.zeros(6))
    table = pd.DataFrame(X).add_prefix("x").assign(site=np.arange(300) % 3, y=np.arange(300) < 20)
    table.to_csv(tmp_path / "t.csv", index=False)
    assert main(["report", str(tmp_path / "t.csv"), "--target", "y", "--groups", "site", "--out", str(tmp_path)]) == 0
    model = plr.Model.load(tmp_path / "model.json")
    assert "site" not in model.coef and np.ptp(model.predict_proba(table)) < 0.25
    assert (
        "3 groups are too few" in (tmp_path / "report.html").read_text("utf-8")
        and "No real trade-off" in capsys.readouterr().out
    )


def test_three_classes_and_complete_separation():
    X, _ = simulated(0, 40)
    three = plr.load("womenlf", formula="hincome + children")
    for data, groups in (
        (three, np.arange(263) % 2),
        (plr.Dataset.from_arrays(X, X[:, 0] + X[:, 1] > 0), np.arange(40) % 2),
    ):
        result = plr.report(data, groups=groups)
        assert "The model in full" in result.to_html() and result.model.converged
