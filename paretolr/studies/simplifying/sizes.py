"""What a Simplification holds: a model for each limit on size or cost, and what is known of it."""

import dataclasses
import functools
from collections import Counter
from dataclasses import dataclass

import numpy as np

from paretolr._errors import counted
from paretolr.models.record import HeldOut, ModelRecord
from paretolr.simplifying.prices import landmark_steps
from paretolr.simplifying.size_front import SizeFront
from paretolr.studies.simplifying.held_out import LOG_LOSS, HeldOutSizes
from paretolr.studies.simplifying.recommendation import (
    LOSES_LITTLE,
    NO_BETTER,
    UNVALIDATED,
    caution,
    comparison,
    doubt,
    recommended_place,
    will_do,
)

_SHOWN_COSTS = 14


@dataclass(frozen=True, eq=False)
class Sizes:
    found: SizeFront  # on all the rows
    held_out: HeldOutSizes | None
    notes: tuple[str, ...]  # on the data, which hold for every model

    @property
    def noun(self) -> str:
        """What a size counts."""
        return self.found.front.provenance.options["selected"].removesuffix("s")

    @property
    def limited(self) -> str:
        """What the limits are on: "size" or "cost"."""
        return self.found.front.objectives[0]

    @property
    def is_priced(self) -> bool:
        return self.limited == "cost"

    @property
    def limits(self) -> list[float]:
        return list(self.found.rows)

    def score(self, limit: float, name: str) -> float:
        return float(self.found.front.scores[name][self.found.rows[limit]])

    def mean_scores(self, limit: float | str) -> np.ndarray:
        """The log loss and AUC of a limit, or of FULL. They are held out, if there are folds."""
        if self.held_out:
            return self.held_out.measured(limit).mean(axis=0)
        front = self.found.front
        assert front.mle.training is not None
        per_case = np.array([-1 / front.mle.training.class_counts.sum(), 1])
        if isinstance(limit, str):
            return per_case * [front.mle_scores["logl"], front.mle_scores["auc"]]
        return per_case * [self.score(limit, "logl"), self.score(limit, "auc")]

    @functools.cached_property
    def best(self) -> float:
        return min(self.limits, key=lambda limit: self.mean_scores(limit)[LOG_LOSS])

    @functools.cached_property
    def recommended(self) -> float:
        if self.is_priced and self.held_out:
            return next((limit for limit in self.limits if will_do(self.held_out, limit, self.best)), self.best)
        log_losses, aucs = np.array([self.mean_scores(limit) for limit in self.limits]).T
        return self.limits[recommended_place(log_losses, aucs)]

    @property
    def is_recommendable(self) -> bool:
        return self.held_out is None or caution(self.held_out, self.recommended, self.limited) is None

    @property
    def verdict(self) -> str:
        limit = self.recommended
        if self.held_out is None:
            return f"{self._recommendation()} {UNVALIDATED}"
        compared = comparison(self.held_out, limit, self.in_words(limit))
        if not self.is_recommendable:
            return f"No model can be recommended. {compared} That is {NO_BETTER}."
        return " ".join(filter(None, [self._recommendation(), compared, doubt(self.held_out, limit, self.limited)]))

    def _recommendation(self) -> str:
        limit = self.recommended
        if not self.is_priced:
            return (
                f"The recommended size is {limit}: the smallest {LOSES_LITTLE}, of those at the size of least log loss."
            )
        rule = "that is neither clearly nor much worse than" if self.held_out else f"{LOSES_LITTLE}, of those of"
        return (
            f"The recommended model costs {limit:,.10g}, and the full one {self.found.front.mle_scores['cost']:,.10g}. "
            f"It is the cheapest {rule} the best, which costs {self.best:,.10g}."
        )

    def in_words(self, limit: float) -> str:
        """On all the rows one more may not help, though in the folds it did."""
        if self.is_priced:
            return f"a cost of up to {limit:,.10g}"
        own_size = int(self.score(limit, "size"))
        if own_size < limit:
            return f"up to {counted(limit, self.noun)}, of which all the rows need only {own_size},"
        return counted(limit, self.noun)

    def model(self, limit: float) -> ModelRecord:
        front = self.found.front
        return front.alone(front.model(self.found.rows[limit]))

    def validated(self, limit: float) -> ModelRecord:
        """With its held-out scores, in place of the note that it is unvalidated."""
        assert self.held_out is not None
        log_loss, auc = self.mean_scores(limit).tolist()
        verdict = comparison(self.held_out, limit, self.in_words(limit))
        scores = HeldOut(verdict, self.held_out.splits.scheme, {"auc": auc, "log_loss": log_loss})
        warning = caution(self.held_out, limit, self.limited)
        return dataclasses.replace(self.model(limit), notes=(), held_out=scores, caution=warning)

    @functools.cached_property
    def shown(self) -> list[float]:
        """The limits that a table or a figure has room for."""
        if not self.is_priced:
            return self.limits
        logls = np.maximum.accumulate([self.score(limit, "logl") for limit in self.limits])
        steps = landmark_steps(np.array(self.limits), logls, _SHOWN_COSTS)
        return sorted({self.recommended, self.best, *(self.limits[step] for step in steps)})

    def changes(self) -> list[str]:
        """For each limit shown, the columns that enter and leave, as in "+age −sex". On a card, with each condition."""
        changes = []
        before: Counter[str] = Counter()
        for limit in self.shown:
            record = self.model(limit)
            design = record.schema.design
            now = Counter(design.used_columns)
            if record.is_card and not self.is_priced:
                now = Counter(design.factors[k].columns[0] for term in design.terms for k, _ in term.parts)
            marks = [*(f"+{name}" for name in now - before), *(f"−{name}" for name in before - now)]
            changes.append(" ".join(marks) or "(no more)")
            before = now
        return changes
