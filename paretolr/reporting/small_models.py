"""A report's small model, its card and its cheap model."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from paretolr._errors import counted, silenced
from paretolr._runtime import one_thread
from paretolr.data.checks.concerns import Concern, gravest_first
from paretolr.data.new_tables import TableLike
from paretolr.data.observations import Observations
from paretolr.mending.mend import Mend
from paretolr.models.model import Model, model_record
from paretolr.simplifying.candidates import Request
from paretolr.simplifying.prices import Prices
from paretolr.simplifying.size_front import SizeFront
from paretolr.studies.evaluating.evaluate import evaluate
from paretolr.studies.evaluating.evaluation import scored_models_of
from paretolr.studies.evaluating.failures import failures
from paretolr.studies.folds.splits import Splits
from paretolr.studies.running.runner import Runner
from paretolr.studies.simplifying.request import NoSmallModelError, checked_request
from paretolr.studies.simplifying.simplification import Simplification, sizes_of
from paretolr.studies.simplifying.simplify import held_out_sizes, search_all_rows
from paretolr.studies.simplifying.sizes import Sizes

_MOST_SIZE = 10  # columns or conditions. More is no longer small, and takes far longer to search.
_MOST_CHEAP = 20  # columns
_FOLDS = 5  # every case is still held out once, and ten folds would take a quarter of a report's time


@dataclass(frozen=True, eq=False)
class SmallRequest:
    observations: Observations  # unmended
    keep: tuple[str, ...]
    concerns: tuple[Concern, ...]  # the report's
    test: TableLike | None
    interactions: bool = False  # whether the chosen model has them
    prices: Prices | None = None


@dataclass(frozen=True, eq=False)
class SmallModel:
    """The search by columns, conditions or cost, and the model that it recommends."""

    search: Simplification | None  # None if there was nothing to choose
    model: Model | None
    verdict: str
    test_auc: float | None = None

    def in_brief(self) -> str:
        if self.search is None or self.model is None:
            return "none can be recommended"
        size = counted(len(self.model.columns), "column")
        if model_record(self.model).is_card:
            size = counted(len(self.model.card()), "condition")
        if self.search.recommended_cost is not None:
            size += f" at a cost of {self.search.recommended_cost:,.10g}"
        assert self.model.held_out is not None
        return f"{size}, with a held-out AUC of {self.model.held_out['auc']:.3f}"


def model_of(small: SmallModel | None) -> Model | None:
    return None if small is None else small.model


def small_models(request: SmallRequest, groups: Any, seed: int, runner: Runner) -> dict[str, SmallModel]:
    """The model of few columns as "small", the "card" if there are two classes, and with prices the "cheap" model.

    All start from the mended columns, whichever model the report chose: mending keeps a column straight unless there
    is evidence, and its shrinking suits a model whose columns are selected.
    """
    observations = request.observations
    with one_thread(), silenced():  # the validation has said what there is to say of the folds
        if observations.is_binary:
            observations = observations.with_step(Mend(curves=True, interactions=request.interactions))
        splits = Splits.of(observations, _FOLDS, 1, seed, groups, out=runner.out)

    kinds = ["small", "card"] if observations.is_binary else ["small"]
    if request.prices:
        kinds.append("cheap")
    found: dict[str, tuple[Request, SizeFront]] = {}
    results: dict[str, SmallModel] = {}
    for kind in kinds:
        try:
            checked = checked_request(observations, kind == "card", request.keep, max(_MOST_SIZE, len(request.keep)))
            if kind == "cheap":
                checked = dataclasses.replace(
                    checked, prices=request.prices, max_size=max(_MOST_CHEAP, checked.max_size)
                )
            # A proof that a subset is the best can take thousands of fits, and so far longer than all the rest.
            quick = dataclasses.replace(checked, is_quick=True)
            found[kind] = quick, search_all_rows(observations, quick, runner)
        except NoSmallModelError as error:  # the report stands without it
            results[kind] = SmallModel(None, None, str(error))

    held_out = held_out_sizes(observations, [quick for quick, _ in found.values()], splits, runner)
    for (kind, (_, front)), scores in zip(found.items(), held_out, strict=True):
        results[kind] = _small_model(Simplification(Sizes(front, scores, ())), request)
    return results


def _small_model(search: Simplification, request: SmallRequest) -> SmallModel:
    if not sizes_of(search).is_recommendable:
        return SmallModel(search, None, search.verdict)

    with silenced():  # the model keeps its notes
        model = search.select()
        # It has the report's concerns, but none about a predictor that it does without, and its own on a test table.
        unused = set(request.observations.schema.design.used_columns) - set(model.columns)
        concerns = [
            concern for concern in request.concerns if concern.column not in unused or concern.kind == "subgroup"
        ]
        test_auc = None
        if request.test is not None:
            scored = scored_models_of(evaluate(model, request.test))
            test_auc = float(scored.scores(0)["auc"])
            concerns = [concern for concern in concerns if not concern.kind.startswith("test")] + failures(scored)
        model = Model(dataclasses.replace(model_record(model), concerns=gravest_first(concerns)))
    return SmallModel(search, model, search.verdict, test_auc)
