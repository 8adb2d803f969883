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
from paretolr.objectives.catalogue import judged_objective
from paretolr.objectives.titles import title_of
from paretolr.plot.arguments import Fronts, labelled_fronts, shared_objectives
from paretolr.plot.explorer_content import FPR_GRID, held_out_content, series_of
from paretolr.plot.style import styles
from paretolr.studies.comparing.comparison import Comparison
from paretolr.studies.validating.chosen_model import check_front, speaks_for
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
        parts = {
            "style": (_PAGE / "explorer.css").read_text("utf-8"),
            "script": (_PAGE / "explorer.js").read_text("utf-8"),
            "plotly": _packed_plotly(),
            "content": json.dumps(encode(self._content), separators=(",", ":")).replace("<", r"\u003c"),
        }
        return re.sub(r"@(\w+)@", lambda match: parts[match[1]], (_PAGE / "explorer.html").read_text("utf-8"))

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
        frame = 'title="paretolr explorer" sandbox="allow-scripts" style="width:100%;height:860px;border:0"'
        return f'<div><iframe {frame} srcdoc="{html.escape(self.to_html())}"></iframe></div>'


def explorer(
    fronts: Fronts,
    data: TableLike | None = None,
    *,
    validation: Validation | None = None,
    chosen: Model | int | None = None,
) -> Explorer:
    """A page on which to point at a model of a front, and see it beside the MLE.

    Parameters
    ----------
    fronts : Front, list or mapping of Fronts, or Comparison
        Of a Comparison, each method's median run is shown. A front is thinned to 250 models.
    data : Dataset or table, optional
        Rows with the outcome, best a test table: for ROC and calibration curves, and for how far risks move. The
        page holds none of them.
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
    if isinstance(fronts, Front):
        expressions = ["front"]
    elif isinstance(fronts, list | tuple):
        expressions = [f"fronts[{k}]" for k in range(len(labelled))]
    else:
        holder = "comparison.median_fronts()" if isinstance(fronts, Comparison) else "fronts"
        expressions = [f"{holder}[{label!r}]" for label in labelled]
    names = shared_objectives(labelled.values())
    cv = cross_validation_of(validation) if validation else None
    validated = [label for label, one in labelled.items() if cv and speaks_for(cv, front_record(one))]
    if cv and not validated:
        check_front(cv, front_record(first))
    series = [
        series_of(
            labelled[label],
            data,
            validation if label in validated else None,
            chosen if labelled[label] is first else None,
        )
        | {"label": label, "colour": style["color"], "python": expression}
        for (label, style), expression in zip(styles(labelled).items(), expressions, strict=True)
    ]
    return Explorer(
        {
            "title": f"{first.provenance.source}: {front_record(first).mle.schema.outcome}",
            "objectives": names,
            "maximize": first.maximize,
            "titles": {name: title_of(name) for name in ("logl", "auc", *names)},
            "judged": names[judged_objective(names)],
            "fpr": FPR_GRID.round(4),
            "fronts": series,
            "validation": validation and held_out_content(validation),
        }
    )


@functools.cache
def _packed_plotly() -> str:
    """plotly.js, compressed to a size that passes through e-mail."""
    from plotly.offline import get_plotlyjs

    return base64.b64encode(gzip.compress(get_plotlyjs().encode(), 6, mtime=0)).decode()
