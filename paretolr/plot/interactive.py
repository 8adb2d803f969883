"""The explorer: one HTML page that needs no network and no Python, and holds no row of the data."""

import base64
import functools
import gzip
import html
import json
import re
from pathlib import Path
from typing import Any

from paretolr._errors import InputError
from paretolr._files import File, write_file
from paretolr._records import encode
from paretolr.data.new_tables import TableLike
from paretolr.fronts.front import Front, front_record
from paretolr.models.model import Model
from paretolr.objectives.catalogue import title_of
from paretolr.plot.arguments import Fronts, labelled_fronts, shared_objectives
from paretolr.plot.explorer_content import FPR_GRID, front_content, held_out_content
from paretolr.plot.looks import own_looks
from paretolr.studies.comparing.comparison import Comparison
from paretolr.studies.validating.refit import check_front, speaks_for
from paretolr.studies.validating.validation import Validation, cross_validation_of

_PAGE = Path(__file__).with_name("page")


class Explorer:
    """The page from `plr.plot.explorer`. It shows itself in Jupyter.

    Parameters
    ----------
    content
        Private: the constructor is not for direct use.
    """

    def __init__(self, content: dict[str, Any]) -> None:
        self._content = content

    def to_html(self) -> str:
        """The whole page, which needs no network.

        Returns
        -------
        str
        """
        # With "<" escaped, no column's name can close the script element that holds the content.
        content = json.dumps(encode(self._content), separators=(",", ":")).replace("<", r"\u003c")
        fillings = {path.name: path.read_text("utf-8") for path in _PAGE.iterdir() if path.suffix in (".js", ".css")}
        fillings |= {"plotly": _packed_plotly(), "content": content}
        template = (_PAGE / "explorer.html").read_text("utf-8")
        # Slots such as @explorer.css@ are filled in one pass, so a filling is never taken for a slot.
        return re.sub(r"@([\w.]+)@", lambda slot: fillings[slot[1]], template)

    def save(self, path: File) -> Path:
        """Write the page as a single file.

        Parameters
        ----------
        path : str, path or open file
            The HTML file.

        Returns
        -------
        Path
        """
        return write_file(path, self.to_html())

    def __repr__(self) -> str:
        return "<Explorer: shown in a running, trusted notebook; .save('front.html') writes it as a file>"

    def _repr_html_(self) -> str:
        frame = 'title="paretolr explorer" sandbox="allow-scripts allow-downloads"'
        on_load = html.escape((_PAGE / "frame_loaded.js").read_text("utf-8"))
        frame += f' class="paretolr-explorer" style="width:100%;height:860px;border:0" onload="{on_load}"'
        return f'<div><iframe {frame} srcdoc="{html.escape(self.to_html())}"></iframe></div>'


def explorer(
    fronts: Fronts,
    data: TableLike | None = None,
    *,
    validation: Validation | None = None,
    chosen: Model | int | None = None,
) -> Explorer:
    """A page on which to point at a model of a front, see it beside the MLE, and save it.

    Parameters
    ----------
    fronts : Front, list or mapping of Fronts, or Comparison
        Of a Comparison, each method's median run is shown. A front is thinned to 250 models.
    data : Dataset or table, optional
        Rows with the outcome, best a test table: for ROC and calibration curves, for how far risks move, and for
        what a trade does to each group. The page holds none of them.
    validation : Validation, optional
        Adds held-out scores, and held-out curves unless `data` is a test table.
    chosen : Model or int, optional
        The model of the first front on which the page opens. By default the validation's, or else the knee.

    Returns
    -------
    Explorer
    """
    labelled = labelled_fronts(fronts)
    first = next(iter(labelled.values()))
    if not isinstance(validation, Validation | None):
        raise InputError(f"validation must come from plr.validate; got {type(validation).__name__}.")
    objectives = shared_objectives(labelled.values())
    validated = [] if validation is None else _validated_labels(labelled, validation)
    front_styles = own_looks(labelled)
    front_entries = []
    for label, front in labelled.items():
        chosen_here = chosen if front is first else None
        entry = front_content(front, data, validation if label in validated else None, chosen_here)
        front_entries.append(entry | {"label": label, "colour": front_styles[label]["color"]})
    title = f"{first.provenance.source}: {front_record(first).mle.schema.outcome}"
    if isinstance(fronts, Comparison):
        title += "; each method's median run"
    content = {
        "title": title,
        "objectives": objectives,
        "maximize": first.maximize,
        "titles": {name: title_of(name) for name in ("logl", "auc", *objectives)},
        "sizes": front_record(first).is_of_sizes,
        "judged": front_record(first).judged,
        "fpr": FPR_GRID.round(4),
        "fronts": front_entries,
        "validation": None if validation is None else held_out_content(validation),
    }
    return Explorer(content)


def _validated_labels(fronts: dict[str, Front], validation: Validation) -> list[str]:
    """Those of the fronts that it speaks for. It must speak for at least one."""
    cv = cross_validation_of(validation)
    labels = [label for label, front in fronts.items() if speaks_for(cv, front_record(front))]
    if not labels:
        check_front(cv, front_record(next(iter(fronts.values()))))  # raises, with the reason
    return labels


@functools.cache
def _packed_plotly() -> str:
    """plotly.js, compressed to a size that passes through e-mail."""
    from plotly.offline import get_plotlyjs

    # Without a time stamp, the same front always gives the same file.
    packed = gzip.compress(get_plotlyjs().encode(), compresslevel=6, mtime=0)
    return base64.b64encode(packed).decode()
