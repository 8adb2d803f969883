"""paretolr: the trade-off between calibration (logL) and discrimination (AUC) in logistic regression.

The public interface is the names in `__all__` here, in `paretolr.plot` and in `paretolr.objectives`.
Each loads on first use, so that importing the package costs nothing.
"""

import importlib
from typing import TYPE_CHECKING, Any

from paretolr._errors import InputError as InputError
from paretolr._errors import ParetoWarning as ParetoWarning
from paretolr._errors import SeparationError as SeparationError
from paretolr._version import __version__ as __version__

if TYPE_CHECKING:  # `as` tells a type checker that the name is public
    from paretolr import objectives as objectives
    from paretolr import plot as plot
    from paretolr.data.bundled import DATASETS as DATASETS
    from paretolr.data.bundled import load as load
    from paretolr.data.dataset import Dataset as Dataset
    from paretolr.estimator import ParetoLogisticRegression as ParetoLogisticRegression
    from paretolr.fronts.front import Front as Front
    from paretolr.fronts.front import merge as merge
    from paretolr.fronts.indicators import coverage as coverage
    from paretolr.fronts.indicators import epsilon as epsilon
    from paretolr.fronts.indicators import hypervolume as hypervolume
    from paretolr.fronts.indicators import hypervolume_contributions as hypervolume_contributions
    from paretolr.fronts.indicators import igd_plus as igd_plus
    from paretolr.fronts.indicators import nondominated as nondominated
    from paretolr.fronts.indicators import reference_point as reference_point
    from paretolr.mending.mend import mend as mend
    from paretolr.models.model import Model as Model
    from paretolr.objectives.catalogue import Objective as Objective
    from paretolr.reporting.report import Report as Report
    from paretolr.reporting.report import report as report
    from paretolr.search.emna import EMNA as EMNA
    from paretolr.search.explore import explore as explore
    from paretolr.search.fit import fit as fit
    from paretolr.search.problem import LogisticProblem as LogisticProblem
    from paretolr.search.rmmeda import RMMEDA as RMMEDA
    from paretolr.search.sweep import EMNASweep as EMNASweep
    from paretolr.search.sweep import UMDASweep as UMDASweep
    from paretolr.search.umda import UMDA as UMDA
    from paretolr.studies.comparing.compare import compare as compare
    from paretolr.studies.comparing.comparison import Comparison as Comparison
    from paretolr.studies.comparing.rank import rank as rank
    from paretolr.studies.comparing.ranking import Ranking as Ranking
    from paretolr.studies.evaluating.evaluate import evaluate as evaluate
    from paretolr.studies.evaluating.evaluation import Evaluation as Evaluation
    from paretolr.studies.explaining.explain import explain as explain
    from paretolr.studies.explaining.explanation import Explanation as Explanation
    from paretolr.studies.simplifying.simplification import Simplification as Simplification
    from paretolr.studies.simplifying.simplify import simplify as simplify
    from paretolr.studies.validating.validate import validate as validate
    from paretolr.studies.validating.validation import Validation as Validation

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
    "search.umda": ["UMDA"],
    "search.sweep": ["EMNASweep", "UMDASweep"],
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

if not TYPE_CHECKING:  # a type checker cannot read a computed list, and would take the other names for private
    __all__ = ["InputError", "ParetoWarning", "SeparationError", "__version__", "objectives", "plot"]
    __all__ += [name for names in _HOMES.values() for name in names]

    def __dir__() -> list[str]:
        return sorted(__all__)


def __getattr__(name: str) -> Any:
    if name in ("objectives", "plot"):
        return importlib.import_module(f"paretolr.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"paretolr.{home}"), name)
    raise AttributeError(f"module 'paretolr' has no attribute {name!r}")
