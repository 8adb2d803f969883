"""The evaluate command."""

from pathlib import Path

import paretolr as plr
from paretolr.cli.options import Options, read_baseline, take, take_folder, take_model, take_path
from paretolr.cli.output import say_where, write_curves, write_groups, write_table
from paretolr.data.new_tables import table_for
from paretolr.data.options import FILE_OPTIONS
from paretolr.models.model import model_record
from paretolr.studies.evaluating.evaluation import scored_models_of


def evaluate(options: Options) -> None:
    out = take_folder(options)
    read_baseline(options)
    model, description = take_model(options)
    schema = model_record(model).schema
    path = take_path(options)
    table = table_for(schema, path, **take(options, *FILE_OPTIONS))
    evaluation = plr.evaluate(model, table, **options)
    if out:
        _write_files(out, evaluation, is_binary=len(model.classes) == 2)
    print(f"Predicting {schema.outcome} in {table.source}. Model: {description}.\n")
    print(evaluation)
    say_where(out)


def _write_files(out: Path, evaluation: "plr.Evaluation", is_binary: bool) -> None:
    write_table(out / "scores.csv", evaluation.to_frame())
    scored = scored_models_of(evaluation)
    if scored.baseline and is_binary:
        write_table(out / "baseline.csv", evaluation.against_baseline())
    if scored.threshold:
        write_table(out / "thresholds.csv", evaluation.thresholds(scored.threshold))
    if scored.groups is not None or scored.subgroups:
        write_groups(out, evaluation, is_binary)
    if is_binary:
        write_curves(out, evaluation)
