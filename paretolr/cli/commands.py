"""The commands that take a table and analyse it."""

from pathlib import Path

import paretolr as plr
from paretolr.cli.options import Options, among, drop_groups, take, take_dataset, take_folder
from paretolr.cli.output import (
    say_where,
    show_dataset,
    write_groups,
    write_panels,
    write_plot,
    write_table,
    write_trade,
)
from paretolr.data.dataset import observations_of
from paretolr.data.tables.cells import parse_number
from paretolr.studies.validating.validation import cross_validation_of

# The options of validate that also say which front to search for. Its budgets are for one fold, so they are not here.
_SEARCH_OPTIONS = ("method", "seed", "objectives", "l2", "time_limit", "space", "radius", "sigmas")


def fit(options: Options) -> None:
    out = take_folder(options)
    data = take_dataset(options)
    interval_options = take(options, "level")
    if "start" in options:
        options["start"] = _numbers_or_name(options["start"])
    show_dataset(data)
    model = plr.fit(data, **options)
    if out:
        model.save(out / "model.json")
        write_table(out / "coefficients.csv", model.to_frame(**interval_options).reset_index())
        if observations_of(data).schema.design.mending:
            write_panels(out / "effects.png", plr.plot.effects, model)
    print(model.summary(**interval_options))
    say_where(out)


def _numbers_or_name(words: list[str]) -> list[float | None] | str:
    """The words of --start: coefficients, or else the name of a way to start."""
    numbers = [parse_number(word, ".") for word in words]
    if None in numbers:
        return " ".join(words)
    return numbers


def explain(options: Options) -> None:
    out = take_folder(options)
    data = take_dataset(options)
    show_dataset(data)
    explanation = plr.explain(data, out=out, **options)
    if out:
        write_table(out / "findings.csv", explanation.to_frame())
        write_plot(out / "chance.png", plr.plot.front, explanation)
        write_panels(out / "faults.png", plr.plot.faults, explanation)
    print(explanation)
    say_where(out)


def validate(options: Options) -> None:
    drop_groups(options)
    out = take_folder(options)
    data = take_dataset(options)
    show_dataset(data)
    validation = plr.validate(data, out=out, **options)
    print(validation)
    if out:
        by_position = validation.to_frame()
        write_table(out / "validation.csv", by_position)
        write_table(out / "folds.csv", validation.folds())
        if options.get("rivals"):
            write_table(out / "rivals.csv", validation.rivals())
        write_plot(out / "validation.png", plr.plot.validation, validation)
        # Folds that were saved without their models have no ICI, and no curves.
        if len(data.classes) == 2 and by_position["ici"].notna().all():
            write_plot(out / "calibration.png", plr.plot.calibration, validation)
            write_plot(out / "decision.png", plr.plot.decision, validation)
        if cross_validation_of(validation).has_scores_by_centre:
            write_groups(out, validation, is_binary=True)
        if cross_validation_of(validation).has_trade:
            write_trade(out, validation.trade())
        _save_recommended_model(out, data, validation, options)
    say_where(out)


def _save_recommended_model(out: Path, data: "plr.Dataset", validation: "plr.Validation", options: Options) -> None:
    search_options = among(options, *_SEARCH_OPTIONS)
    if not validation.improves:
        search_options["max_evals"] = 1  # of the front, only its MLE will be used
    model = validation.recommend(plr.explore(data, **search_options))
    model.save(out / "model.json")
    print("\nmodel.json holds the recommended model.")
