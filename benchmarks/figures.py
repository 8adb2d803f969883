"""Regenerate everything in figures/."""

import shutil
import tempfile
from pathlib import Path

import paretolr as plr
from benchmarks import fronts
from paretolr import cli
from paretolr.plot.saving import new_figure, save_figure

FIGURES = Path(__file__).parent.parent / "figures"


def overview():
    """One real case, from a tall front to a mended model."""
    data = plr.load("page_blocks")
    figure, (left, right) = new_figure(1, 2, (11.5, 4.8))
    plr.plot.front([plr.explore(data), plr.explore(plr.mend(data))], left, chance=plr.explain(data, n_jobs=-1))
    left.set_title("page_blocks: a tall front, and the mended one", loc="left")
    plr.plot.validation(plr.validate(data, rivals=True, repeats=2, n_jobs=-1), right)
    right.set_title("Mending beats the whole front", loc="left")
    save_figure(figure, FIGURES / "overview.png")


def paper():
    with tempfile.TemporaryDirectory() as folder:
        assert cli.main(["paper", "--n-jobs", "-1", "--out", folder]) == 0
        for path in Path(folder).glob("figure*.png"):
            shutil.copy(path, FIGURES)


if __name__ == "__main__":
    overview()
    paper()
    fronts.main(["--figure", str(FIGURES / "hypervolume_against_time.png")])
