"""A report's model in practice: against the model in use, at a threshold, and in each subgroup."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from paretolr._errors import InputError, silenced
from paretolr._files import PathLike
from paretolr.data.checks.concerns import Concern
from paretolr.data.dataset import Dataset
from paretolr.data.new_tables import TableLike
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import as_list
from paretolr.fronts.front import Front
from paretolr.models.inference import normal_quantile
from paretolr.models.model import Model, model_record
from paretolr.objectives.catalogue import LOGL, in_prose, selection_gap, sensitivity_gap
from paretolr.search.explore import explore
from paretolr.studies.evaluating.baseline import checked_baseline
from paretolr.studies.evaluating.contest import MODEL, Contest, is_clear_loss
from paretolr.studies.evaluating.decisions import checked_threshold, in_words, net_benefit_gain
from paretolr.studies.evaluating.evaluation import Evaluation, scored_models_of
from paretolr.studies.evaluating.scored_models import ScoredModels, Subgroups
from paretolr.studies.evaluating.subgroups import about_subgroups, checked_subgroups, clear_gap, subgroup_concerns
from paretolr.studies.folds.headline import held_out_risks
from paretolr.studies.validating.choice_rules import winner
from paretolr.studies.validating.validate import validate
from paretolr.studies.validating.validated_front import ValidatedFront
from paretolr.studies.validating.validation import Validation


class Questions(NamedTuple):
    """As the user gave them."""

    baseline: Model | PathLike | None = None
    by: str | Sequence[str] | None = None
    threshold: float | None = None

    def checked(self, table: TableLike, observations: Observations) -> dict[str, Any]:
        """Those that were asked, as the fields of ScoredModels."""
        if not observations.is_binary and any(given is not None for given in self):
            raise InputError("In a report, baseline=, by= and threshold= need an outcome with two classes.")
        if not all(isinstance(name, str) for name in as_list(self.by)):
            raise InputError("In a report, by= takes the name of a column, or several.")
        return {
            "baseline": None if self.baseline is None else checked_baseline(self.baseline, table, observations),
            "subgroups": None if self.by is None else checked_subgroups(observations, self.by),
            "threshold": None if self.threshold is None else checked_threshold(self.threshold, observations),
        }


class GapFront(NamedTuple):
    front: Front
    validation: Validation

    def in_words(self) -> str:
        gap = in_prose(self.front.objectives[1])
        return f"The subgroups clearly differ: there is a {gap}. That may be right, if their risks differ."


@dataclass(frozen=True, eq=False)
class Practice:
    cross_validated: ScoredModels
    tested: ScoredModels | None  # if there is a true test table
    gap: GapFront | None = None

    @classmethod
    def of(
        cls, cv: ValidatedFront, model: Model, asked: dict[str, Any], test: Evaluation | None, of_test: dict[str, Any]
    ) -> "Practice":
        risks = held_out_risks(cv, winner(cv))
        held_out = ScoredModels(
            models=[model_record(model)],
            landmarks={"model": 0},
            observations=cv.splits.observations,
            objectives=(),
            groups=None if cv.splits.has_centres else cv.splits.groups,  # the question is how it does in these centres
            quantile=normal_quantile(cv.level),
            held_out=risks,
            **asked,
        )
        is_tested = ~np.isnan(risks.mean)
        if not is_tested.all():  # a split that lacks a class is skipped
            subgroups = held_out.subgroups
            if subgroups:
                subgroups = Subgroups(subgroups.labels[is_tested].remove_unused_categories(), subgroups.name)
            held_out = dataclasses.replace(held_out.within(is_tested), subgroups=subgroups)
        return cls(held_out, None if test is None else dataclasses.replace(scored_models_of(test), **of_test))

    @property
    def shown(self) -> ScoredModels:
        """On the rows of the headline figures."""
        return self.tested or self.cross_validated

    @functools.cached_property
    def contest(self) -> Contest | None:
        """That which decides. A test table plays no part in the choice."""
        return Contest(self.cross_validated) if self.cross_validated.baseline else None

    @functools.cached_property
    def test_contest(self) -> Contest | None:
        return Contest(self.tested) if self.tested and self.tested.baseline else None

    def concerns(self) -> Iterator[Concern]:
        yield from self._baseline_concerns()
        yield from self._about_threshold()
        yield from subgroup_concerns(self.shown)

    def _baseline_concerns(self) -> Iterator[Concern]:
        if (contest := self.contest) is None:
            return
        name, column = contest.baseline.name, contest.baseline.column
        wins = contest.winner == MODEL
        on_test = self.test_contest
        wins_test = on_test is not None and on_test.winner == MODEL
        if wins_test and not wins:
            message = (
                f"The model is clearly better than {name} on the test table, but not by cross-validation. "
                "Check that the test table is the more like the cases to come."
            )
            yield Concern("test baseline", column, message)
        elif not wins:
            yield Concern("baseline", column, contest.advice(), is_grave=True)
        elif on_test and not wins_test:
            is_worse = is_clear_loss(on_test.auc_gain)
            found = "ranks clearly worse than" if is_worse else "is not shown to be better than"
            message = f"On the test table the model {found} {name}, although it wins by cross-validation."
            yield Concern("test baseline", column, message, is_grave=is_worse)
        if doubt := contest.doubt():
            yield Concern("baseline", column, doubt)

    def _about_threshold(self) -> Iterator[Concern]:
        scored = self.shown.paired
        if scored.threshold is None:
            return
        rivals = {"treating all": np.array(np.inf), "treating none": np.array(-np.inf)}
        if scored.baseline and not scored.baseline.is_points:
            rivals[scored.baseline.name] = scored.baseline.values[0]
        for name, eta in rivals.items():
            gain = net_benefit_gain(scored, scored.log_odds(0)[0], eta, scored.threshold)
            if gain.upper < 0:
                message = (
                    f"At a threshold of {scored.threshold:g}, acting on the model does clearly worse than {name}: the "
                    f"net benefit changes by {gain.shown('+z.3f')}. Do not use it at that threshold."
                )
                yield Concern("threshold", None, message)

    def against_baseline(self) -> list[str]:
        """The advice, unless a concern gives it, and then the evidence."""
        if self.contest is None:
            return []
        texts = [] if any(self._baseline_concerns()) else [self.contest.advice()]
        texts.append(self.contest.evidence("By cross-validation"))
        if self.test_contest:
            texts.append(self.test_contest.evidence("On the test table"))
        return texts

    def sentences(self) -> list[str]:
        """What no concern says."""
        texts = self.against_baseline()
        if self.shown.threshold:
            texts.append(in_words(self.shown, 0, self.shown.threshold))
        if self.shown.subgroups:
            texts.append(about_subgroups(self.shown))
        if self.gap:
            texts.append(f"{self.gap.in_words()} The front of that gap shows the price of closing it.")
        return list(filter(None, texts))

    def with_gap(self, by: Any, data: Dataset, groups: Any, search: dict[str, Any], runs: dict[str, Any]) -> "Practice":
        """With the front of fit against a gap, if the subgroups clearly differ at the threshold."""
        threshold = self.shown.threshold
        if not (self.shown.subgroups and threshold and (measure := clear_gap(self.shown))):
            return self
        gap = sensitivity_gap if measure == "sensitivity" else selection_gap
        objectives = [LOGL, gap(by, threshold)]
        with silenced():  # the small subgroups have been named
            try:
                front = explore(data, objectives=objectives, progress=runs["progress"], **search)
            except InputError:  # only the test table has two such subgroups
                return self
            validation = validate(data, objectives=objectives, repeats=1, groups=groups, **search, **runs)
        return dataclasses.replace(self, gap=GapFront(front, validation))
