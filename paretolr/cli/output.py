"""What commands print, and write into the output folder. matplotlib is loaded only when a figure is written."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import paretolr as plr
from paretolr._files import csv_text, write_file
from paretolr.cli.messages import respelt
from paretolr.studies.evaluating.clusters import MOST_CENTRES


def show_dataset(data: "plr.Dataset") -> None:
    """At once, so that the user can see how the table was read while the work goes on."""
    print(respelt(str(data), {}), end="\n\n", flush=True)


def say_where(out: Path | None) -> None:
    if out:
        print(f"\nResults are in {out}", file=sys.stderr)


def print_file(content: str) -> None:
    """As UTF-8, whatever the console's code page."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    print(content, end="")


def write_table(path: Path, table: pd.DataFrame) -> None:
    write_file(path, csv_text(table))


def write_plot(path: Path, plot: Callable[..., Any], result: Any, **options: Any) -> None:
    """For a function of `plr.plot` that draws on one Axes."""
    from paretolr.plot.saving import save_plot

    save_plot(path, plot, result, **options)


def write_panels(path: Path, plot: Callable[..., Any], result: Any) -> None:
    """For a function of `plr.plot` that fills a Figure."""
    from matplotlib.figure import Figure

    from paretolr.plot.saving import save_figures

    save_figures(lambda: {path: plot(result, Figure())})


def write_curves(out: Path, evaluation: "plr.Evaluation") -> None:
    for name in ("roc", "calibration", "reliability", "decision"):
        write_plot(out / f"{name}.png", getattr(plr.plot, name), evaluation)


def write_groups(out: Path, result: "plr.Evaluation | plr.Validation", is_binary: bool) -> None:
    """The scores by group, and their figure if it has room for them."""
    table = result.by_group()
    write_table(out / "groups.csv", table)
    if is_binary and len(table) <= MOST_CENTRES:
        write_panels(out / "groups.png", plr.plot.groups, result)


def write_trade(out: Path, table: pd.DataFrame) -> None:
    write_table(out / "trade.csv", table)
    write_panels(out / "trade.png", plr.plot.trade, table)
