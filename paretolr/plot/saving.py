"""Figures as files, which need no screen and leave pyplot's state alone."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paretolr._files import PathLike, write_file
from paretolr.plot.style import SIZE


def new_figure(rows: int = 1, columns: int = 1, size: tuple[float, float] = SIZE) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=size, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def save_figure(figure: Figure, path: PathLike) -> Path:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130, metadata={"Software": None})
    return write_file(path, image.getvalue())


def save_plot(path: PathLike, draw: Callable[..., Axes], *arguments: Any, **options: Any) -> Path:
    figure, (ax,) = new_figure()
    draw(*arguments, ax=ax, **options)
    return save_figure(figure, path)
