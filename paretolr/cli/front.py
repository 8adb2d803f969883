"""The front command."""

from pathlib import Path

import paretolr as plr
from paretolr._display import Summary
from paretolr._errors import InputError, check_choice, check_count, silenced
from paretolr.cli.messages import INTERRUPTED, SUCCEEDED
from paretolr.cli.options import Options, among, take_choice, take_dataset, take_folder, take_test_table
from paretolr.cli.output import say_where, show_dataset, write_curves, write_plot, write_table, write_trade
from paretolr.data.dataset import observations_of
from paretolr.data.new_tables import observations_for
from paretolr.data.observations import Observations
from paretolr.data.options import FILE_OPTIONS
from paretolr.data.tables.table import Table
from paretolr.fronts.front import front_record
from paretolr.fronts.selection import checked_limits
from paretolr.fronts.trade import can_show, grouping_of, shown_trade
from paretolr.objectives.catalogue import resolve_objectives
from paretolr.search.run import INTERRUPT
from paretolr.studies.evaluating.evaluation import beside_training, scored_models_of


def front(options: Options) -> int:
    # Every option is checked first, since a slip must not cost a whole search.
    out = take_folder(options)
    file_options = among(options, *FILE_OPTIONS)
    data = take_dataset(options)
    choice = take_choice(options)
    recalibrate = options.pop("recalibrate", False)
    most_models = options.pop("thin", None)
    if most_models is not None:
        check_count("--thin", most_models)
    test = take_test_table(options, data, file_options)
    _check_choice(choice, recalibrate, options)

    show_dataset(data)
    result = plr.explore(data, **options)
    if most_models is not None:
        result = result.thin(most_models, keep_ends=True)
    if out:  # before anything else can fail
        result.to_csv(out / "front.csv")
        result.save(out / "front.json")
    print(result)

    # `chosen` is the front's own model, which figures mark. `model` is the one to keep, and may be recalibrated.
    chosen = model = None
    if choice:
        chosen, model = _choose(result, data, choice, recalibrate)
        print(f"\n{model}")
    if out:
        if model is not None:
            model.save(out / "model.json")
        write_plot(out / "front.png", plr.plot.front, result, chosen=chosen)
    curve_rows = data if test is None else test
    _show_trade(result, model, curve_rows, out)
    if test is not None:
        _score_on_test(result, model, test, observations_of(data), out)
    if out:
        plr.plot.explorer(result, curve_rows, chosen=chosen).save(out / "front.html")
    say_where(out)
    if front_record(result).stopped_by == INTERRUPT:
        return INTERRUPTED
    return SUCCEEDED


def _check_choice(choice: Options, recalibrate: bool, options: Options) -> None:
    if recalibrate and not choice:
        raise InputError("--recalibrate needs a model: choose one with --select or --max-loss.")
    objectives = resolve_objectives(options.get("objectives"), bool(options.get("l2")))
    scores = dict.fromkeys(["logl", "auc", *(objective.name for objective in objectives)])
    if isinstance(choice.get("rule"), str):
        check_choice("selection rule", choice["rule"], ["mle", "knee", *scores])
    for option in ("at_most", "at_least"):
        checked_limits(option, choice.get(option), scores)


def _show_trade(front: "plr.Front", model: "plr.Model | None", rows: "plr.Dataset | Table", out: Path | None) -> None:
    """Of the chosen model, or else of the knee."""
    record = front_record(front)
    with silenced():  # these rows have given their warnings
        if not (record.reads_columns and can_show(grouping_of(record), observations_for(record.mle.schema, rows))):
            return
        table = front.trade(rows, model)
    title = f"What the {'knee' if model is None else 'chosen model'} does"
    print(f"\n{Summary(title, {}, shown_trade(table), [])}")
    if out:
        write_trade(out, table)


def _choose(
    front: "plr.Front", data: "plr.Dataset", choice: Options, recalibrate: bool
) -> tuple["plr.Model", "plr.Model"]:
    """The chosen model as the front has it, and as it is to be saved."""
    if not recalibrate:
        chosen = front.select(**choice)
        return chosen, chosen
    with silenced():  # that it needs recalibrating
        chosen = front.select(**choice)
    if len(data.classes) == 2:
        return chosen, chosen.recalibrate(data, "monotone")
    return chosen, chosen.recalibrate(data, "slope")  # a monotone curve needs a single score


def _score_on_test(
    front: "plr.Front", model: "plr.Model | None", test: Table, training: Observations, out: Path | None
) -> None:
    """Score the front, and the chosen model as it is saved. The figures are of that model, if there is one."""
    evaluation = beside_training(plr.evaluate(front, test), training)
    print(f"\n{evaluation}")
    if out:
        write_table(out / "test.csv", evaluation.to_frame())
    if model is not None:
        objectives = scored_models_of(evaluation).objectives  # those of the front that this table can give
        evaluation = plr.evaluate(model, test, baseline=front.mle, objectives=objectives)
        evaluation = beside_training(evaluation, training)
        print(f"\nThe chosen model, {model.provenance.method}, with the MLE as its baseline:\n{evaluation}")
        if out:
            write_table(out / "model_test.csv", evaluation.to_frame())
    if out and len(front.mle.classes) == 2:
        write_curves(out, evaluation)
