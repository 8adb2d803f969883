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
    figure, (left, right) = new_figure(1, 2, (11.5, 4.1))
    plr.plot.front(plr.compare(plr.load("diabetes"), seeds=5, n_jobs=-1), left)
    left.set_title("diabetes: four searches, 20,000 evaluations each")
    plr.plot.validation(plr.validate(plr.load("page_blocks"), n_jobs=-1), right)
    right.set_title("page_blocks: a gain that survives")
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
