"""paretolr: the trade-off between calibration (logL) and discrimination (AUC) in logistic regression.

The public interface is the names in `__all__` here, in `paretolr.plot` and in `paretolr.objectives`.
Each loads on first use, so that importing the package costs nothing.
"""

import importlib
from typing import TYPE_CHECKING, Any

from paretolr._errors import InputError, ParetoWarning, SeparationError
from paretolr._version import __version__

if TYPE_CHECKING:
    from paretolr import objectives, plot
    from paretolr.data.bundled import DATASETS, load
    from paretolr.data.dataset import Dataset
    from paretolr.estimator import ParetoLogisticRegression
    from paretolr.fronts.front import Front, merge
    from paretolr.fronts.indicators import (
        coverage,
        epsilon,
        hypervolume,
        hypervolume_contributions,
        igd_plus,
        nondominated,
        reference_point,
    )
    from paretolr.mending.mend import mend
    from paretolr.models.model import Model
    from paretolr.objectives.catalogue import Objective
    from paretolr.reporting.report import Report, report
    from paretolr.search.emna import EMNA
    from paretolr.search.explore import explore
    from paretolr.search.fit import fit
    from paretolr.search.problem import LogisticProblem
    from paretolr.search.rmmeda import RMMEDA
    from paretolr.search.sweep import EMNASweep, UMDASweep
    from paretolr.search.umda import UMDA
    from paretolr.studies.comparing.compare import compare
    from paretolr.studies.comparing.comparison import Comparison
    from paretolr.studies.comparing.rank import rank
    from paretolr.studies.comparing.ranking import Ranking
    from paretolr.studies.evaluating.evaluate import evaluate
    from paretolr.studies.evaluating.evaluation import Evaluation
    from paretolr.studies.explaining.explain import explain
    from paretolr.studies.explaining.explanation import Explanation
    from paretolr.studies.simplifying.simplification import Simplification
    from paretolr.studies.simplifying.simplify import simplify
    from paretolr.studies.validating.validate import validate
    from paretolr.studies.validating.validation import Validation

_HOMES = {
    "data.bundled": ["DATASETS", "load"],
    "data.dataset": ["Dataset"],
    "estimator": ["ParetoLogisticRegression"],
    "fronts.front": ["Front", "merge"],
    "fronts.indicators": [
        "coverage",
        "epsilon",
        "hypervolume",
        "hypervolume_contributions",
        "igd_plus",
        "nondominated",
        "reference_point",
    ],
    "mending.mend": ["mend"],
    "models.model": ["Model"],
    "objectives.catalogue": ["Objective"],
    "reporting.report": ["Report", "report"],
    "search.emna": ["EMNA"],
    "search.explore": ["explore"],
    "search.fit": ["fit"],
    "search.problem": ["LogisticProblem"],
    "search.rmmeda": ["RMMEDA"],
    "search.sweep": ["EMNASweep", "UMDASweep"],
    "search.umda": ["UMDA"],
    "studies.comparing.compare": ["compare"],
    "studies.comparing.comparison": ["Comparison"],
    "studies.comparing.rank": ["rank"],
    "studies.comparing.ranking": ["Ranking"],
    "studies.evaluating.evaluate": ["evaluate"],
    "studies.evaluating.evaluation": ["Evaluation"],
    "studies.explaining.explain": ["explain"],
    "studies.explaining.explanation": ["Explanation"],
    "studies.simplifying.simplification": ["Simplification"],
    "studies.simplifying.simplify": ["simplify"],
    "studies.validating.validate": ["validate"],
    "studies.validating.validation": ["Validation"],
}

__all__ = [
    "DATASETS",
    "EMNA",
    "RMMEDA",
    "UMDA",
    "Comparison",
    "Dataset",
    "EMNASweep",
    "Evaluation",
    "Explanation",
    "Front",
    "InputError",
    "LogisticProblem",
    "Model",
    "Objective",
    "ParetoLogisticRegression",
    "ParetoWarning",
    "Ranking",
    "Report",
    "SeparationError",
    "Simplification",
    "UMDASweep",
    "Validation",
    "__version__",
    "compare",
    "coverage",
    "epsilon",
    "evaluate",
    "explain",
    "explore",
    "fit",
    "hypervolume",
    "hypervolume_contributions",
    "igd_plus",
    "load",
    "mend",
    "merge",
    "nondominated",
    "objectives",
    "plot",
    "rank",
    "reference_point",
    "report",
    "simplify",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name in ("objectives", "plot"):
        return importlib.import_module(f"paretolr.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"paretolr.{home}"), name)
    raise AttributeError(f"module 'paretolr' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
