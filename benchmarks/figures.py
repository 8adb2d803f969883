"""Regenerate everything in figures/."""

import contextlib
import shutil
import tempfile
from pathlib import Path

import paretolr as plr
from benchmarks import fronts
from paretolr import cli
from paretolr.plot.saving import new_figure, save_figures

FIGURES = Path(__file__).parent.parent / "figures"


def readme_example():
    """The README's first two blocks draw these themselves."""
    readme = (FIGURES.parent / "README.md").read_text("utf-8")
    with contextlib.chdir(FIGURES):
        for block in readme.split("```python")[1:3]:
            exec(block.partition("```")[0], {})


def overview():
    """One real case, from a tall front to a mended model to a card."""
    data = plr.load("page_blocks")
    better = plr.mend(data)
    cards = plr.simplify(better, points=True, n_jobs=-1)
    check = plr.validate(data, rivals=True, n_jobs=-1)
    figure, (left, middle, right) = new_figure(1, 3, (12, 4.4))
    figure.get_layout_engine().set(wspace=0.06)
    plr.plot.front({"The front": plr.explore(data), "After mending": plr.explore(better)}, left)
    left.legend(loc="lower left", frameon=False, fontsize="small")
    left.set_title("1. A tall front, mended", loc="left")
    middle.axvline(check.to_frame()["auc"].iloc[0], color="black", linestyle=":", linewidth=1, label="MLE")
    plr.plot.sizes(cards, middle)
    middle.set_yticklabels(cards.to_frame()["size"])
    handles, _ = middle.get_legend_handles_labels()
    middle.legend(handles, ["MLE", "Mended", "95% interval", "Recommended"], frameon=False, fontsize="small")
    middle.set_title("2. Cards of each size", loc="left")
    draw_card(cards.select(), right)
    right.set_title("3. The recommended card", loc="left", pad=18)  # level with those that stand above a note
    save_figures(lambda: {FIGURES / "overview.png": figure})
    print(check, cards, sep="\n\n")


def draw_card(card, ax):
    """Its bands, and the risk at a few totals."""
    bands = card.bands()
    bands["column"] = bands["column"].mask(bands["column"].duplicated(), "")
    lines = [(column, band, f"{points:+}" if points else "0") for column, band, points in bands.to_numpy()]
    risks = card.risk_by_total()
    lines.append(("", "", ""))
    for wanted in (0.01, 0.5, 0.95):
        total, risk = risks.loc[(risks["risk"] - wanted).abs().idxmin()]
        lines.append((f"Risk at a total of {total:.0f}", "", f"{risk:.0%}"))
    for place, (words, band, number) in enumerate(lines):
        ax.text(0, place, words, va="center")
        ax.text(0.42, place, band, va="center")
        ax.text(0.95, place, number, va="center", ha="right")
    ax.set(xlim=(0, 1), ylim=(len(lines) - 0.5, -1))
    ax.axis("off")


def paper():
    with tempfile.TemporaryDirectory() as folder:
        assert cli.main(["paper", "--n-jobs", "-1", "--out", folder]) == 0
        for path in Path(folder).glob("figure*.png"):
            shutil.copy(path, FIGURES)


if __name__ == "__main__":
    readme_example()
    overview()
    paper()
    fronts.main(["--figure", str(FIGURES / "hypervolume_against_time.png")])
