"""The report's form in Chromium, and its printed table by hand, against `predict_proba` on each panel table."""

import tempfile
from pathlib import Path

import numpy as np

import paretolr as plr
from benchmarks import panel
from benchmarks.common import quiet, show
from tests.browser import opened, rows_of
from tests.pages import risk_by_table, risks_by_form

ROWS = 500


def differences(name, folder):
    """On rows of the table, from which one cell in twenty is then removed."""
    table = panel.table(name)
    result = plr.report(plr.Dataset.from_frame(table, "y"), progress=False)
    rows = table[result.model.columns][:ROWS]
    rows = rows.mask(np.random.default_rng(0).random(rows.shape) < 0.05).dropna(how="all")
    expected = result.model.predict_proba(rows)
    with opened(result.save(folder / f"{name}.html")) as page:
        by_form = risks_by_form(page, rows)[:, 0]
        lines = rows_of(page, "[data-name=lookup] tbody")
    by_hand = np.array([risk_by_table(lines, row) for row in rows.to_dict("records")])
    np.testing.assert_allclose(by_form, expected, rtol=0, atol=1e-9)
    return {
        "table": name,
        "form": f"{np.abs(by_form - expected).max():.0e}",
        "by hand": np.abs(by_hand - expected).max(),
    }


if __name__ == "__main__":
    quiet()
    with tempfile.TemporaryDirectory() as folder:
        show([differences(name, Path(folder)) for name in panel.NAMES], 4)
