"""What commands write into the output folder."""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

import paretolr as plr
from paretolr._files import csv_text, write_file


def write_tables(out: Path, **tables: pd.DataFrame) -> None:
    for name, table in tables.items():
        write_file(out / f"{name}.csv", csv_text(table))


def write_plots(out: Path, result: Any, options: dict[str, Any] | None = None, **plots: str) -> None:
    from paretolr.plot.saving import save_plot

    for name, plot in plots.items():
        save_plot(out / f"{name}.png", getattr(plr.plot, plot), result, **options or {})


def say_where(out: Path | None) -> None:
    if out:
        print(f"\nResults are in {out}", file=sys.stderr)


def write_panels(out: Path, result: Any, plot: str) -> None:
    from matplotlib.figure import Figure

    from paretolr.plot.saving import save_figure

    save_figure(getattr(plr.plot, plot)(result, Figure()), out / f"{plot}.png")
