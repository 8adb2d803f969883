"""trace: the default search, which follows the gradient of a smoothed AUC. docs/methods.md explains it."""

from paretolr.search.trace.rounds import trace, trace_budget

__all__ = ["trace", "trace_budget"]
