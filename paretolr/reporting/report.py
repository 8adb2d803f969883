"""report, and its result."""

import dataclasses
import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import checks_options, collected_notes, silenced, warn
from paretolr._files import File, PathLike, write_file
from paretolr.data.checks.concerns import Advice, advice_on, concerns_table
from paretolr.data.checks.subjects import identified_subjects
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.new_tables import TableLike, observations_for
from paretolr.data.observations import Observations
from paretolr.data.tables.table import find_column
from paretolr.fronts.front import Front
from paretolr.models.fitting.maximum import maximize_or_penalize
from paretolr.models.fitting.ridge import L2
from paretolr.models.model import Model, model_record
from paretolr.reporting.concerns import concerns_of
from paretolr.reporting.content import Command, ReportContent
from paretolr.reporting.page import page
from paretolr.reporting.practice import Practice, Questions
from paretolr.reporting.preparation import Prepared, prepare
from paretolr.reporting.script import reproducing_script
from paretolr.reporting.small_models import SmallRequest, model_of, small_models
from paretolr.reporting.wording import sentences
from paretolr.search.explore import explore
from paretolr.search.settings import checked_seed
from paretolr.studies.evaluating.baseline import checked_baseline
from paretolr.studies.evaluating.evaluate import evaluate
from paretolr.studies.evaluating.evaluation import (
    Evaluation,
    beside_training,
    practice_tables,
    scored_models_of,
    shown_by_group,
)
from paretolr.studies.explaining.explain import explain, explained
from paretolr.studies.explaining.explanation import Explanation
from paretolr.studies.running.checkpoints import SharedFolder
from paretolr.studies.running.runner import ONE_JOB, Client, Runner
from paretolr.studies.simplifying.price_list import PriceList
from paretolr.studies.simplifying.request import checked_request
from paretolr.studies.validating.rivals import INTERACTING
from paretolr.studies.validating.validate import validate
from paretolr.studies.validating.validation import Validation, with_fallback

_MOST_REPEATS = 5  # as many as `validate` makes by default
_ENOUGH_PREDICTIONS = 10_000  # repeats steady a small table's estimate, and add little beyond so many held-out risks


@checks_options
def report(
    data: Dataset,
    test: TableLike | None = None,
    seed: int | None = 0,
    *,
    groups: str | ArrayLike | None = None,
    rising: str | Sequence[str] = (),
    falling: str | Sequence[str] = (),
    keep: str | Sequence[str] = (),
    prices: PriceList | None = None,
    baseline: Model | PathLike | None = None,
    by: str | Sequence[str] | None = None,
    threshold: float | None = None,
    n_jobs: int | None = ONE_JOB,
    client: Client | None = None,
    out: PathLike | None = None,
    progress: bool | None = None,
) -> "Report":
    """Choose one model by cross-validation, say whether it should be used, and find a small one and a card.

    The choice is the simplest model whose cross-validated log loss is within one standard error of the best's,
    as in `Validation.recommend`; but a mended model that is within it too, and may well be 1% better, is preferred.

    Parameters
    ----------
    data : Dataset
        Rows that lack a predictor are kept, as under `impute=True`. A plain missing code, such as 999, is a gap.
    test : Dataset or table, optional
        Rows on which the chosen model is then scored. They play no part in the choice.
    seed : int or None, default 0
        Fixes the result.
    groups : str or array-like, optional
        A column's name, or values, such as each row's centre. Each group stays in one fold, and a named column is
        not a predictor unless the formula has it. By default the groups are the subjects, if any has several rows.
    rising, falling : str or list of str, optional
        Numeric columns with which the risk may only rise, or only fall, in every model. They replace any directions
        of a mended Dataset.
    keep : str or list of str, optional
        Columns that the small model, the card and the cheap model must use.
    prices : mapping, DataFrame or path, optional
        As in `simplify`. The report then shows what each cost buys, and has a `cheap_model`.
    baseline : Model, str or path, optional
        The model in use, as in `evaluate`. A column is then no predictor, unless the formula has it.
        The advice is to keep it, perhaps recalibrated, unless the new model is clearly better.
    by : str or list of str, optional
        The column of subgroups to judge one by one, such as the sexes.
    threshold : float, optional
        The risk from which a case is flagged. Subgroups that clearly differ there get a `gap_front`.
    n_jobs, client, out, progress
        As in `validate`, but `out` also takes the runs of other data or options, and keeps the earlier ones.

    Returns
    -------
    Report

    Examples
    --------
    >>> result = plr.report(plr.load("framingham"))
    >>> result.advice, result.concerns()["kind"].tolist()
    ('check', ['constant risk'])
    >>> result.model.is_mle, result.save("report.html").name
    (True, 'report.html')
    """
    seed = checked_seed(seed)
    folder = None if out is None else SharedFolder(out)
    runner = Runner(n_jobs, client, folder, progress)  # now, since a bad option must not cost a search
    run_options: dict[str, Any] = {"n_jobs": n_jobs, "client": client, "out": folder, "progress": progress}
    prepared = prepare(observations_of(data), groups, rising, falling, baseline)
    observations = prepared.observations
    asked = checked_request(observations, False, keep, None, prices)  # now, so that a slip does not cost the studies
    data = Dataset(observations)
    # The studies would each repeat the same warnings. They are gathered, given once, and kept for the page.
    with collected_notes() as notes:
        questions = Questions(baseline, by, threshold)
        of_training = questions.checked(observations.table, observations)
        of_test = {}
        if test is not None:  # a bad test table must not cost a search either
            of_test = questions.checked(test, observations_for(observations.schema, test))
        l2 = _penalty_for(observations)
        repeats = _repeats_for(observations.weights.sum())
        validation = validate(
            data, seed=seed, repeats=repeats, groups=prepared.groups, rivals=True, l2=l2, **run_options
        )
        validation = with_fallback(validation)
        with runner.beside("explore", lambda: explore(data, seed=seed, l2=l2, progress=progress)) as explored:
            _ = validation.verdict  # its scores take as long as the search, and need nothing from it
            front = explored()
        model = validation.recommend(front)
        evaluation = None
        n_shared_subjects = 0
        if test is not None:
            evaluation = _evaluate_on_test(model, front.mle, test, prepared)
            n_shared_subjects = _count_shared_subjects(evaluation, prepared)
    content = ReportContent(
        prepared=prepared,
        front=front,
        explanation=None,
        validation=validation,
        model=model,
        test=evaluation,
        n_shared_subjects=n_shared_subjects,
        groups_name=groups if isinstance(groups, str) else None,
        has_groups=groups is not None,
        warnings=tuple(dict.fromkeys(notes)),
        script=reproducing_script(prepared.as_asked, test, groups, asked, questions, seed),
    )
    if any(of_training.values()):
        practice = Practice.of(content.cv, model, of_training, evaluation if content.is_tested else None, of_test)
        practice = practice.with_gap(by, data, prepared.groups, {"seed": seed, "l2": l2}, run_options)
        content = dataclasses.replace(content, practice=practice)
    with runner.beside("explain", lambda: _explanation(observations, seed, runner)) as explanation:
        content = _with_concerns(content)
        if advice_on(content.concerns) != "do not use":
            unseen = test if content.is_tested else None
            has_interactions = content.chosen == INTERACTING
            request = SmallRequest(observations, asked.keep, content.concerns, unseen, has_interactions, asked.prices)
            found = small_models(request, prepared.groups, seed, runner)
            content = dataclasses.replace(
                content, small=found["small"], card=found.get("card"), cheap=found.get("cheap")
            )
        content = _with_advice(dataclasses.replace(content, explanation=explanation()))
    warn(*model_record(content.model).advice_against, *content.warnings)
    return Report(content)


def _explanation(observations: Observations, seed: int, runner: Runner) -> Explanation | None:
    if not observations.is_binary:
        return None
    with silenced():  # the front has given its notes on the fit, and the others are among the concerns
        return explained(observations, seed, runner, may_curtail=True)


def _with_concerns(content: ReportContent) -> ReportContent:
    concerns = concerns_of(content)
    messages = {concern.message for concern in concerns}
    other_warnings = tuple(note for note in content.warnings if note not in messages)
    return dataclasses.replace(content, concerns=concerns, warnings=other_warnings)


def _with_advice(content: ReportContent) -> ReportContent:
    """The model carries the concerns, the headline's intervals, and the report's own verdict."""
    record = model_record(content.model)
    assert record.held_out is not None
    figures = content.cross_validated
    scores = record.held_out.scores | figures.auc.as_columns("auc") | figures.slope.as_columns("slope")
    scores |= figures.gain.as_columns("over_constant")
    measured = {name: float(value) for name, value in scores.items() if np.isfinite(value)}
    held_out = dataclasses.replace(record.held_out, verdict=" ".join(sentences(content)), scores=measured)
    record = dataclasses.replace(record, concerns=content.concerns, held_out=held_out)
    return dataclasses.replace(content, model=Model(record))


def _penalty_for(observations: Observations) -> L2:
    """No penalty if the likelihood has a maximum, so that the baseline is the ordinary model; otherwise a tuned one."""
    needed_penalty = maximize_or_penalize(observations, 0).sample.penalty
    if needed_penalty:
        return "tuned"
    return 0.0


def _repeats_for(n_cases: float) -> int:
    """Each repeat of the cross-validation predicts every case once."""
    repeats = round(_ENOUGH_PREDICTIONS / n_cases)
    return int(np.clip(repeats, 1, _MOST_REPEATS))


def _evaluate_on_test(model: Model, mle: Model, test: TableLike, prepared: Prepared) -> Evaluation:
    """By group too: those that the user named, if the test table has the column, or else its own subjects."""
    with silenced():  # its notes were given when it was first read
        observations = observations_for(model_record(model).schema, test)
    groups: Any = None
    if isinstance(prepared.groups, str) and observations.table.has(prepared.groups):
        groups = prepared.groups
    elif subjects := identified_subjects(observations):
        groups = subjects.of_row
    with silenced():
        baseline = checked_baseline(mle, test, observations)
    baseline = dataclasses.replace(baseline, name="the MLE", is_mle=True)
    scored = dataclasses.replace(scored_models_of(evaluate(model, test, groups=groups)), baseline=baseline)
    return beside_training(Evaluation(scored), prepared.observations)


def _count_shared_subjects(evaluation: Evaluation, prepared: Prepared) -> int:
    """The identifiers that are in both tables."""
    test = scored_models_of(evaluation).observations.table
    if prepared.subjects is None or prepared.subjects.identifier is None or not test.has(prepared.subjects.identifier):
        return 0
    name = prepared.subjects.identifier
    known = prepared.observations.table.labels(name).categories
    return len(known.intersection(test.labels(find_column(name, test.frame.columns)).categories))


class Report(Displayed):
    """The advice, the chosen model and the evidence, from `plr.report`.

    Parameters
    ----------
    content
        Private: the constructor is not for direct use.
    """

    def __init__(self, content: ReportContent) -> None:
        self._content = content

    @property
    def advice(self) -> Advice:
        """One of "use", "check" and "do not use". `concerns` says why."""
        return advice_on(self._content.concerns)

    def concerns(self) -> pd.DataFrame:
        """The reasons to check the model, or not to use it.

        Returns
        -------
        DataFrame
            A row for each, gravest first: its `kind`, its `column` if it has one, and a `message` that says what was
            found and what to do. It is empty when the advice is "use".
        """
        return concerns_table(self._content.concerns)

    @property
    def verdict(self) -> str:
        """The advice and its reasons, how the model does on unseen rows, and what is known of a trade-off."""
        return " ".join(sentences(self._content))

    @property
    def model(self) -> Model:
        """The chosen model, fitted on all the rows. If it should not be used, it says so whenever it predicts."""
        return self._content.model

    @property
    def small_model(self) -> Model | None:
        """The recommended model of at most ten mended columns, as from `plr.simplify`.

        None if the advice is "do not use", or if no small model does better than one risk for all.
        """
        return model_of(self._content.small)

    @property
    def cheap_model(self) -> Model | None:
        """The cheapest that is not clearly worse than the best. None without `prices`, and as for `small_model`."""
        return model_of(self._content.cheap)

    @property
    def card(self) -> Model | None:
        """The recommended points card. None in the same cases as `small_model`, and with more than two classes."""
        return model_of(self._content.card)

    @property
    def front(self) -> Front:
        """The front of the unmended data."""
        return self._content.front

    @property
    def gap_front(self) -> Front | None:
        """That of fit against the gap between the subgroups. None unless they clearly differ at the threshold."""
        practice = self._content.practice
        return practice.gap.front if practice and practice.gap else None

    @property
    def evaluation(self) -> Evaluation | None:
        """The held-out risks under `baseline`, `by` and `threshold`: on any true test table. None without those."""
        practice = self._content.practice
        return None if practice is None else Evaluation(practice.shown)

    @functools.cached_property
    def explanation(self) -> Explanation | None:
        """As from `plr.explain`; None with more than two classes. Any draws that the page did without are made now."""
        diagnosis = self._content.diagnosis
        if diagnosis is None or not diagnosis.is_curtailed:
            return self._content.explanation
        with silenced():
            return explain(self._content.data, self.front.provenance.seed)

    @property
    def validation(self) -> Validation:
        """With its rivals."""
        return self._content.validation

    def to_frame(self) -> pd.DataFrame:
        """The held-out comparison.

        Returns
        -------
        DataFrame
            A row for the MLE, the AUC end, each rival and a constant risk, as in `Validation.rivals`, and whether it is
            `chosen`. Where the likelihood has no maximum there is no MLE, and gains are over the tuned ridge.
        """
        table = self._content.comparison
        return table.assign(chosen=table.index == self._content.chosen).reset_index()

    def summary(self) -> Summary:
        """The held-out comparison and the verdict.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        table = self.to_frame()[["model", "auc", "gain", "log_loss", "slope", "ici"]].dropna(axis=1, how="all")
        tables = {"Held out": formatted(table, {"gain": "+z.4f", "slope": ".2f"}, ".4f")}
        if self._content.by_centre is not None:
            tables["The chosen model in each centre, by cross-validation"] = shown_by_group(self._content.by_centre)
        test = self._content.test
        if test is not None and scored_models_of(test).has_centres:
            tables["The chosen model in each centre of the test table"] = test.summary().tables["By group"]
        if practice := self._content.practice:
            where = "on the test table" if practice.tested else "by cross-validation"
            tables |= {f"{caption}, {where}": own for caption, own in practice_tables(practice.shown).items()}
        title = f"Report on {self.front.provenance.source}"
        facts = {"Advice": self.advice, "Chosen": self._content.chosen}
        others = {"Small model": self._content.small, "Card": self._content.card, "Cheap model": self._content.cheap}
        for name, small in others.items():
            if small is not None:
                facts[name] = small.in_brief()
        return Summary(title, facts, tables, sentences(self._content))

    def to_html(self) -> str:
        """The whole page, which needs no network and holds no row of the data.

        It does give level names, quantiles and ranges, and a warning may quote a cell with its row number.

        Returns
        -------
        str
        """
        return page_of(self)

    def save(self, path: File) -> Path:
        """Write the page as a single file.

        Parameters
        ----------
        path : str, path or open file
            The HTML file.

        Returns
        -------
        Path
        """
        return write_file(path, self.to_html())


def page_of(result: Report, command: Command | None = None) -> str:
    """It speaks of flags, and not of Python's options, if a command asked for it."""
    with silenced():  # the warnings were given when the report was made, and are on the page
        return page(dataclasses.replace(result._content, command=command))
