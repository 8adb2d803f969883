"""Figures as files, which need no screen and leave pyplot's state alone."""

import contextlib
import io
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paretolr._files import write_file
from paretolr.plot.settings import DRAWING_LOCK, default_settings
from paretolr.plot.style import SIZE


def new_figure(rows: int = 1, columns: int = 1, size: tuple[float, float] = SIZE) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=size, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def save_figures(draw: Callable[[], Mapping[Path, Figure]]) -> None:
    """Draw figures and write each to its path, in the user's own style if matplotlib can draw in that."""
    for path, image in _images(draw).items():
        write_file(path, image)


def save_plot(
    path: Path, draw: Callable[..., Axes], *arguments: Any, size: tuple[float, float] = SIZE, **options: Any
) -> None:
    def draw_figure() -> dict[Path, Figure]:
        figure, (ax,) = new_figure(size=size)
        draw(*arguments, ax=ax, **options)
        return {path: figure}

    save_figures(draw_figure)


def _images(draw: Callable[[], Mapping[Path, Figure]]) -> dict[Path, bytes]:
    def draw_images() -> dict[Path, bytes]:
        return {path: _as_png(figure) for path, figure in draw().items()}

    # A setting can make matplotlib raise anything. A fault that has another cause will be raised again below.
    with DRAWING_LOCK, contextlib.suppress(Exception):
        if not rcParams["text.usetex"]:  # our labels, and the names of columns, are not LaTeX
            return draw_images()
    with default_settings():
        return draw_images()


def _as_png(figure: Figure) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130, metadata={"Software": None})
    return image.getvalue()
