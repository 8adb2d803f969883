"""Figures. Most functions draw on `ax`, or on a new figure, and return the Axes; those with panels return a Figure."""

from paretolr.plot.attainments import attainment, attainment_difference
from paretolr.plot.column_panels import effects, faults
from paretolr.plot.comparisons import convergence, hypervolume
from paretolr.plot.curves import calibration, decision, reliability, roc
from paretolr.plot.fronts import front
from paretolr.plot.groups import groups
from paretolr.plot.interactive import Explorer, explorer
from paretolr.plot.objective_pairs import pairwise
from paretolr.plot.pareto_sets import coefficients, pareto_set
from paretolr.plot.ranks import critical_difference
from paretolr.plot.sizes import sizes
from paretolr.plot.solvers import evolution
from paretolr.plot.trades import trade
from paretolr.plot.validations import validation
from paretolr.plot.visits import generations

__all__ = [
    "Explorer",
    "attainment",
    "attainment_difference",
    "calibration",
    "coefficients",
    "convergence",
    "critical_difference",
    "decision",
    "effects",
    "evolution",
    "explorer",
    "faults",
    "front",
    "generations",
    "groups",
    "hypervolume",
    "pairwise",
    "pareto_set",
    "reliability",
    "roc",
    "sizes",
    "trade",
    "validation",
]
