"""The data sets that come with the package. sets/CREDITS.md gives their origin."""

import dataclasses
from pathlib import Path
from typing import Unpack

from paretolr._errors import check_choice, collected_notes, warn
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.options import ReadOptions

_HOSMER = "Hosmer and Lemeshow, Applied Logistic Regression, 2nd ed., © Wiley"
# Each set's credit, and the options with which it is read by default.
_SETS: dict[str, tuple[str, ReadOptions]] = {
    "breast": ("W. Wolberg, University of Wisconsin Hospitals; UCI repository", {"target": "diagnosis"}),
    "diabetes": ("NIDDK; Smith et al. 1988; UCI repository", {"target": "diabetes"}),
    "icu": (_HOSMER, {"target": "died"}),
    "prostate": (_HOSMER, {"target": "capsule"}),
    "uis": (_HOSMER, {"target": "drug_free"}),
    "adult_r": ("B. Becker and R. Kohavi; UCI repository", {"target": "income"}),
    "page_blocks": ("D. Malerba; UCI repository; two-class form by KEEL", {"target": "block", "positive": "other"}),
    "framingham": ("Cornfield 1962, as tabulated by Agresti", {"target": "cases", "trials": "trials"}),
    "womenlf": ("Social Change in Canada Project; J. Fox", {"target": "partic"}),
}
DATASETS = tuple(_SETS)
PAPER_SETS = DATASETS[:6]


def bundled_path(name: str) -> Path:
    return Path(__file__).with_name("sets") / f"{check_choice('data set', name, DATASETS)}.csv"


def load(name: str, **options: Unpack[ReadOptions]) -> Dataset:
    """A bundled data set.

    Parameters
    ----------
    name : str
        One of `plr.DATASETS`.
    **options
        Any option of `Dataset.read`, such as `formula=`.

    Returns
    -------
    Dataset
        Its summary gives the credit.

    Examples
    --------
    >>> data = plr.load("diabetes", formula="glucose + mass")
    >>> len(data), data.event
    (768, 'pos')
    """
    path = bundled_path(name)
    credit, defaults = _SETS[name]
    target = options.get("target", defaults["target"])
    if str(target).casefold() != defaults["target"]:
        defaults = {}  # they describe the usual outcome, and would not fit another
    with collected_notes() as notes:
        observations = observations_of(Dataset.read(path, **(defaults | options)))
    for note in notes:
        if not note.startswith("Dropped"):  # known gaps; the summary counts them
            warn(note)
    note = f"Credit: {credit}."
    assert observations.table.origin is not None
    origin = dataclasses.replace(observations.table.origin, function="load", path=name)
    table = dataclasses.replace(observations.table, source=name, notes=(*observations.table.notes, note), origin=origin)
    return Dataset(dataclasses.replace(observations, table=table, notes=(*observations.notes, note)))
