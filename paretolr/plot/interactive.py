"""The explorer: one HTML page that needs no network and no Python, and holds no row of the data."""

import base64
import functools
import gzip
import html
import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr._files import File, write_file
from paretolr._records import encode
from paretolr.data.cases import Cases
from paretolr.data.sources import TableLike, cases_for
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.indicators import gains_and_corner
from paretolr.fronts.selection import landmarks, rows_at
from paretolr.fronts.thinning import best_subset
from paretolr.models.model import Model
from paretolr.objectives import measures
from paretolr.objectives.catalogue import judged_objective
from paretolr.objectives.titles import title_of
from paretolr.plot.inputs import Fronts, is_mended, labelled_fronts, row_of, shared_objectives
from paretolr.plot.style import HELD_OUT, TRAINING, styles
from paretolr.studies.choice import check_front, speaks_for
from paretolr.studies.comparison import Comparison
from paretolr.studies.validation import Validation, cross_validation_of

_MAX_MODELS = 250
_MAX_CURVE_ROWS = 20_000  # of each class
_FPR_GRID = np.linspace(0, 1, 101) ** 2  # denser where ROC curves are steep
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
        frame = 'title="paretolr explorer" sandbox="allow-scripts" style="width:100%;height:780px;border:0"'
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
        Rows with the outcome, for ROC and reliability curves. The page holds none of them.
    validation : Validation, optional
        Adds held-out scores.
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
        _series(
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
            "fpr": _FPR_GRID.round(4),
            "fronts": series,
            "validation": validation
            and {
                "verdict": validation.verdict,
                "rows": validation.to_frame().astype(object).where(pd.notna, None).to_dict("records"),
            },
        }
    )


def _series(front: Front, data: Any, validation: Validation | None, chosen: Model | int | None) -> dict[str, Any]:
    record = front_record(front)
    opening, standing = _opening(front, validation, chosen)
    gains, corner = gains_and_corner(front, None, None)
    rows = np.union1d(best_subset(gains, _MAX_MODELS, corner), [opening, *landmarks(record).values()])
    records = [record.mle, *(record.model(row) for row in rows)]
    scores = [record.mle_scores, *({name: values[row] for name, values in record.scores.items()} for row in rows)]
    cases = None if data is None or len(front.mle.classes) > 2 else cases_for(record.mle.schema, data)
    curves, sampled = _curves(cases, [one.coef for one in records]) if cases else ([{}] * len(records), False)
    mle, *models = (
        {"coef": one.coef, "scores": own, "caution": one.caution} | curve
        for one, own, curve in zip(records, scores, curves, strict=True)
    )
    return {
        "terms": record.mle.schema.names,
        "size": len(front),
        "validated": validation is not None,
        "base": "Mended fit" if is_mended(front) else "MLE",
        "sampled": sampled,
        "rows": cases and (TRAINING if cases.fingerprint == front.provenance.fingerprint else HELD_OUT),
        "opening": int(np.searchsorted(rows, opening)),
        "standing": standing,
        "mle": mle,
        "models": [model | {"row": row} for model, row in zip(models, rows, strict=True)],
    }


def _opening(front: Front, validation: Validation | None, chosen: Model | int | None) -> tuple[int, str]:
    """The row on which the page opens, and what that model is."""
    if chosen is not None:
        row = row_of(chosen, front)
        return front.locate("mle") if row is None else row, "The chosen model." + " It is unvalidated." * (
            not validation
        )
    if validation and validation.improves:
        return rows_at(front_record(front), [validation.position])[0], "The model whose gain survives validation."
    if validation:
        return front.locate("mle"), "The best-fitting model. The validation keeps the MLE."
    return front.locate("knee"), "An unvalidated knee: it was chosen on the training rows."


def _curves(cases: Cases, coef: list[np.ndarray]) -> tuple[list[dict[str, Any]], bool]:
    """Each model's ROC curve on a fixed grid and its reliability in groups, so that no case can be read off."""
    schema = cases.schema
    rng = np.random.default_rng(0)
    members = [np.flatnonzero(cases.y == k) for k in (0, 1)]
    if not all(map(len, members)):
        raise InputError("The curves need a table with both classes.")
    rows = np.concatenate([rng.permutation(member)[:_MAX_CURVE_ROWS] for member in members])
    X = cases.X[rows]
    counts = schema.outcome.counts(cases.y[rows], cases.weights[rows])
    counts *= (np.bincount(cases.y, cases.weights) / counts.sum(axis=1))[:, None]
    groups = int(np.clip(max(len(rows), counts.sum()) // 10, 1, 10))
    curves = []
    for one in coef:
        scores = (X @ one)[None]
        fpr, tpr = measures.roc(scores, counts)
        sums = measures.risk_groups(scores, counts, groups)
        size, observed, expected = (values[sums[0] > 0] for values in sums)
        curve = {"tpr": np.interp(_FPR_GRID, fpr[0], tpr[0]), "predicted": expected / size, "observed": observed / size}
        curves.append({name: values.round(3) for name, values in curve.items()})
    return curves, len(rows) < len(cases.y)


@functools.cache
def _packed_plotly() -> str:
    """plotly.js, compressed to a size that passes through e-mail."""
    from plotly.offline import get_plotlyjs

    return base64.b64encode(gzip.compress(get_plotlyjs().encode(), 6, mtime=0)).decode()
