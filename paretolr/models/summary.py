"""The parts of a model's summary that need no inference."""

import pandas as pd
from scipy.special import expit

from paretolr._display import formatted
from paretolr._errors import counted
from paretolr.data.design.imputation import describe_fills
from paretolr.models.record import ModelRecord

_HELD_OUT = {
    "auc": "AUC {:.4f}",
    "log_loss": "log loss {:.4f}",
    "slope": "calibration slope {:.2f}",
    "ici": "ICI {:.4f}",
}


def model_facts(record: ModelRecord) -> dict[str, str]:
    options = record.provenance.options
    facts = {"Method": record.provenance.method}
    if solution := record.solution:
        state = "converged" if solution.converged else "terms diverge" if solution.diverging else "NOT converged"
        facts["Method"] += f", {counted(solution.n_iter, 'iteration')}, {state}"
    if options.get("l2"):
        facts["Penalty"] = f"l2 = {options['l2']}" + ", tuned by the marginal likelihood" * bool(options.get("tuned"))
    if record.recalibration:
        facts["Recalibration"] = record.recalibration.description
    if imputed := describe_fills(record.schema.design):
        facts["Imputed"] = imputed
    if training := record.training:
        facts["Cases"] = f"{training.class_counts.sum():,.10g}"
        facts["logL"] = f"{training.logl:.4f} (null {training.null_logl:.4f})"
        facts["AUC"] = f"{training.auc:.6f}"
    if held_out := record.held_out:
        scores = [form.format(held_out.scores[name]) for name, form in _HELD_OUT.items() if name in held_out.scores]
        facts["Held out"] = f"{', '.join(scores)} ({held_out.scheme})"
    return facts


def curve_table(record: ModelRecord) -> dict[str, pd.DataFrame]:
    """The recalibrating curve under its caption, if there is one."""
    if not (record.recalibration and record.has_curve):
        return {}
    curve = record.recalibration
    knots = pd.DataFrame({"score": curve.scores, "log_odds": curve.log_odds, "risk": expit(curve.log_odds)})
    return {"From score to risk; log odds run straight between these": formatted(knots, {"score": ".8g"}, ".4g")}
