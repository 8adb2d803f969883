"""A model against the one in use, and against that recalibrated: which of the three should be used?"""

import functools
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from paretolr._errors import counted
from paretolr.studies.evaluating.baseline import Baseline
from paretolr.studies.evaluating.clusters import coefficient_influences
from paretolr.studies.evaluating.decisions import net_benefit_gain
from paretolr.studies.evaluating.scored_models import ScoredModels
from paretolr.studies.statistics import Estimate

Winner = Literal["baseline", "baseline, recalibrated", "model"]
BASELINE: Winner = "baseline"
RECALIBRATED: Winner = "baseline, recalibrated"
MODEL: Winner = "model"
_WILD_LOSS = 0.25  # the share by which a log loss surely exceeds that of a constant risk
_NOTABLE_LOSS = 0.01  # of AUC or of log loss


def is_clear_loss(gain: Estimate) -> bool:
    """Beyond chance and of some size, since models that are nearly alike can surely differ by a trifle."""
    return gain.upper < 0 and gain.mean <= -_NOTABLE_LOSS


@dataclass(frozen=True, eq=False)
class Contest:
    """Of one model with two classes, on the rows for which the baseline has a value."""

    whole: ScoredModels
    row: int | str = 0

    @property
    def scored(self) -> ScoredModels:
        return self.whole.paired

    @property
    def baseline(self) -> Baseline:
        assert self.scored.baseline is not None
        return self.scored.baseline

    @functools.cached_property
    def line(self) -> np.ndarray:
        """The intercept and slope that recalibrate the baseline. NaN if there are none that keep its ranking."""
        line, _ = self.scored.risks(BASELINE, may_be_points=True).line()
        if self.baseline.is_points or not line[1] > 0:
            return np.full(2, np.nan)
        return line

    @functools.cached_property
    def etas(self) -> dict[Winner, np.ndarray]:
        """Each candidate's log odds, simplest first."""
        etas = {BASELINE: self.baseline.values}
        if np.isfinite(self.line).all():
            etas[RECALIBRATED] = self._recalibrated()
        return etas | {MODEL: self.scored.log_odds(self.row)}

    def _recalibrated(self) -> np.ndarray:
        """Each case is left out of its own line, with all its group. A Newton step from the whole line does that."""
        observations, clusters = self.scored.observations, self.scored.clusters
        X = np.column_stack([np.ones(len(observations)), self.baseline.values[0]])
        influences = coefficient_influences(X, X @ self.line, observations.counts)
        if clusters is None:
            own = influences / np.maximum(observations.weights, 1)
        else:
            by_group = np.array([np.bincount(clusters.codes, values) for values in influences])
            other_shares = 1 - np.bincount(clusters.codes, observations.weights) / self.scored.n_cases
            own = (by_group / other_shares)[:, clusters.codes]
        return ((self.line - own.T) * X).sum(axis=1)[None]

    @functools.cached_property
    def auc_gain(self) -> Estimate:
        """The model's. Recalibrating keeps the baseline's ranking."""
        return Estimate.of(self.scored.gains(self.row), "gain")

    def loss_saved(self, name: Winner, over: Winner) -> Estimate:
        return self.scored.mean(self.scored.losses(self.etas[over]) - self.scored.losses(self.etas[name]))

    def beats(self, name: Winner, other: Winner) -> bool:
        """Whether it has a clearly lower log loss; or ranks clearly better, with risks that are no worse."""
        ranks_better = name == MODEL and self.auc_gain.lower > 0
        if self.baseline.is_points:
            return ranks_better
        saved = self.loss_saved(name, other)
        return saved.lower > 0 or (ranks_better and saved.mean > 0)

    @functools.cached_property
    def winner(self) -> Winner:
        """The baseline stays unless it is clearly beaten. It is then recalibrated, unless that is beaten too."""
        if RECALIBRATED in self.etas and self.beats(RECALIBRATED, BASELINE):
            return MODEL if self.beats(MODEL, RECALIBRATED) else RECALIBRATED
        return MODEL if self.beats(MODEL, BASELINE) else BASELINE

    def table(self) -> pd.DataFrame:
        scored = self.scored
        threshold = scored.threshold
        rows = []
        for name, eta in self.etas.items():
            row = {"model": name, "auc": scored.auc_of(self.row if name == MODEL else BASELINE).mean}
            row |= (self.auc_gain if name == MODEL else Estimate(0.0, 0.0, 0.0)).as_columns("gain")
            if not self.baseline.is_points:
                row["log_loss"] = scored.mean(scored.losses(eta)).mean
                row |= self.loss_saved(name, BASELINE).as_columns("log_loss_gain")
            if threshold and not self.baseline.is_points:
                row["net_benefit"] = net_benefit_gain(scored, eta[0], np.array(-np.inf), threshold).mean
                gain = net_benefit_gain(scored, eta[0], self.baseline.values[0], threshold)
                row |= (Estimate(0.0, 0.0, 0.0) if name == BASELINE else gain).as_columns("net_benefit_gain")
            rows.append(row)
        return pd.DataFrame(rows)

    def shown(self) -> pd.DataFrame:
        """That table as text."""
        titles = {"auc": "AUC", "gain": "AUC gained", "log_loss": "Log loss", "log_loss_gain": "Log loss saved"}
        titles |= {"net_benefit": "Net benefit", "net_benefit_gain": "Net benefit gained"}
        rows = []
        for row in self.table().to_dict("records"):
            cells = {"Model": row["model"].capitalize()}
            for name in filter(row.__contains__, titles):
                estimate = Estimate.of(row, name)
                spec = "+z.3f" if name.endswith("gain") else ".3f"
                cells[titles[name]] = estimate.shown(spec) if any(estimate) else ""
            rows.append(cells)
        return pd.DataFrame(rows)

    def advice(self) -> str:
        name = self.baseline.name
        if self.winner == MODEL:
            return f"The model is clearly better than {name}."
        if self.winner == BASELINE:
            keep = f"Keep {name}: nothing is clearly better."
            if is_clear_loss(self.auc_gain):
                keep += " The model ranks clearly worse."
            return keep if self._ranks_above_chance() else f"{keep} But it does not rank clearly better than a coin."
        intercept, slope = self.line
        return (
            f"Keep {name}, but recalibrate it: new log odds = {intercept:z.3f} + {slope:.3f} × its own. "
            "That is clearly better than it is now, and the model is not clearly better than that."
        )

    def _ranks_above_chance(self) -> bool:
        return bool(self.scored.auc_of(BASELINE).lower > 0.5)

    def evidence(self, where: str = "On these rows") -> str:
        name = self.baseline.name
        text = f"{where}, the model's gain over {name} is {self.auc_gain.shown('+z.3f')} in AUC"
        if self.baseline.is_points:
            text += (
                f". {name} holds points that are not risks, so they are compared by ranking alone, more being worse."
            )
        else:
            text += f", and it saves {self.loss_saved(MODEL, BASELINE).shown('+z.3f')} of log loss."
        if n_left_out := self.whole.n_cases - self.scored.n_cases:
            text += f" That leaves out {counted(n_left_out, 'case')} for which {name} has no value."
        return text

    def doubt(self) -> str:
        """If the baseline is so poor that it is more likely to have been given wrongly than to be in use."""
        name = self.baseline.name
        if self.scored.auc_of(BASELINE).upper < 0.5:
            return f"Check that {name} is for the same event, since it ranks clearly worse than a coin."
        if not self.baseline.is_points and self.scored.scores(BASELINE)["over_constant_upper"] < -_WILD_LOSS:
            return f"Check the units and coding of {name}, since it does far worse than one risk for all."
        return ""
