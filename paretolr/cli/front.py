"""The front command."""

from pathlib import Path

import paretolr as plr
from paretolr._errors import InputError, check_choice, check_count, silenced
from paretolr.cli.messages import INTERRUPTED, SUCCEEDED
from paretolr.cli.options import Options, among, take_choice, take_dataset, take_folder, take_test_table
from paretolr.cli.output import say_where, show_dataset, write_curves, write_plot, write_table
from paretolr.data.dataset import observations_of
from paretolr.data.observations import Observations
from paretolr.data.options import FILE_OPTIONS
from paretolr.data.tables.table import Table
from paretolr.fronts.front import front_record
from paretolr.objectives.catalogue import resolve_objectives
from paretolr.search.run import INTERRUPT
from paretolr.studies.evaluating.evaluation import beside_training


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
    if test is not None:
        _score_on_test(result, model, test, observations_of(data), out)
    if out:
        curve_rows = data if test is None else test
        plr.plot.explorer(result, curve_rows, chosen=chosen).save(out / "front.html")
    say_where(out)
    if front_record(result).stopped_by == INTERRUPT:
        return INTERRUPTED
    return SUCCEEDED


def _check_choice(choice: Options, recalibrate: bool, options: Options) -> None:
    if recalibrate and not choice:
        raise InputError("--recalibrate needs a model: choose one with --select or --max-loss.")
    if isinstance(choice.get("rule"), str):
        objectives = resolve_objectives(options.get("objectives"), bool(options.get("l2")))
        rules = ["mle", "knee", "logl", "auc"]
        for objective in objectives:
            if objective.name not in rules:
                rules.append(objective.name)
        check_choice("selection rule", choice["rule"], rules)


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
        evaluation = plr.evaluate(model, test, baseline=front.mle, objectives=front_record(front).extra_objectives)
        evaluation = beside_training(evaluation, training)
        print(f"\nThe chosen model, {model.provenance.method}, with the MLE as its baseline:\n{evaluation}")
        if out:
            write_table(out / "model_test.csv", evaluation.to_frame())
    if out and len(front.mle.classes) == 2:
        write_curves(out, evaluation)
