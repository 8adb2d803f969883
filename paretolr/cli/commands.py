"""What each command does. `given` holds the flags that the user set, under their Python names."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import paretolr as plr
from paretolr._display import Summary, formatted
from paretolr._errors import InputError, check_choice, check_count, listed, warn
from paretolr._files import csv_text, prepare_folder, write_file
from paretolr._records import load_record
from paretolr.data.bundled import DATASETS, PAPER_SETS, bundled_path
from paretolr.data.cells import parse_number
from paretolr.data.dataset import FILE_OPTIONS, MODEL_OPTIONS, cases_of
from paretolr.data.design import distinct_names
from paretolr.data.sources import table_for
from paretolr.data.table import Table, find_column
from paretolr.fronts.front import front_record
from paretolr.fronts.record import FrontRecord
from paretolr.models.model import model_record
from paretolr.models.record import ModelRecord
from paretolr.objectives.catalogue import resolve_objectives
from paretolr.search.interrupts import INTERRUPT

Given = dict[str, Any]


def front(given: Given) -> int:
    out, data = _folder(given), _dataset(given, keep_file_options=True)
    file_options, choice = _take(given, *FILE_OPTIONS), _choice(given)
    thin = check_count("--thin", given.pop("thin")) if "thin" in given else None
    test = table_for(cases_of(data).schema, given.pop("test"), **file_options) if "test" in given else None
    if isinstance(choice.get("rule"), str):  # a misspelling must not cost a whole search
        named = [objective.name for objective in resolve_objectives(given.get("objectives"), bool(given.get("l2")))]
        check_choice("selection rule", choice["rule"], dict.fromkeys(["mle", "knee", "logl", "auc", *named]))
    print(data, end="\n\n", flush=True)
    found = plr.explore(data, **given)
    found = found.thin(thin, keep_ends=True) if thin else found
    if out:  # before anything else can fail
        found.to_csv(out / "front.csv")
        found.save(out / "front.json")
        _plots(out, found, front="front")
        plr.plot.explorer(found, data).save(out / "front.html")
    print(found)
    if choice:
        model = found.select(**choice)
        print(f"\n{model}")
        if out:
            model.save(out / "model.json")
    if test:
        scored = plr.evaluate(found, test)
        print(f"\n{scored}")
        if out:
            _tables(out, test=scored.to_frame())
            _plots(out, scored, **({"roc": "roc", "reliability": "reliability"} if len(data.classes) == 2 else {}))
    unwritten = ["model.json"] * (not choice) + ["test.csv", "roc.png", "reliability.png"] * (not test)
    if out and (stale := [name for name in unwritten if (out / name).exists()]):
        warn(f"The folder also holds {listed(stale)} from an earlier run.")
    _report(out)
    return 130 if front_record(found).stopped_by == INTERRUPT else 0


def compare(given: Given) -> None:
    out, data = _folder(given), _dataset(given)
    print(data, end="\n\n", flush=True)
    result = plr.compare(data, reference=given.pop("reference_point", None), out=out, **given)
    if out:
        _tables(out, runs=result.to_frame(), tests=result.tests(), convergence=result.convergence())
        _tables(out, medians=result.medians().reset_index(), coverage=result.coverage().reset_index())
        _plots(
            out, result, fronts="front", convergence="convergence", hypervolume="hypervolume", attainment="attainment"
        )
    print(result)
    _report(out)


def fit(given: Given) -> None:
    out, data, level = _folder(given), _dataset(given), _take(given, "level")
    if "start" in given:
        numbers = [parse_number(text, ".") for text in given["start"]]
        given["start"] = " ".join(given["start"]) if None in numbers else numbers
    print(data, end="\n\n", flush=True)
    model = plr.fit(data, **given)
    if out:
        model.save(out / "model.json")
        _tables(out, coefficients=model.to_frame(**level).reset_index())
    print(model.summary(**level))
    _report(out)


def validate(given: Given) -> None:
    if "groups" in given:
        given["drop"] = [*given.get("drop", []), given["groups"]]
    out, data = _folder(given), _dataset(given)
    print(data, end="\n\n", flush=True)
    check = plr.validate(data, out=out, **given)
    if out:
        _tables(out, validation=check.to_frame(), folds=check.folds())
        _plots(out, check, validation="validation")
    print(check)
    _report(out)


def predict(given: Given) -> None:
    out, choice, source = _folder(given), _choice(given), given.pop("data")
    record: Any = load_record(given.pop("model"), {"model": ModelRecord, "front": FrontRecord})
    if choice and isinstance(record, ModelRecord):
        raise InputError("--select and --max-loss choose from a front, but this file holds one model.")
    model = plr.Model(record) if isinstance(record, ModelRecord) else plr.Front(record).select(**choice)
    path = bundled_path(source) if _is_bundled(source) else source
    schema = model_record(model).schema
    table = table_for(schema, path, given.get("keep", ()), **_take(given, *FILE_OPTIONS))
    rule = _take(given, "cutoff", "costs", "priors")
    if len(rule.get("costs", ())) == len(model.classes) ** 2:
        rule["costs"] = np.reshape(rule["costs"], (len(model.classes), -1))
    predictions = _predictions(model, table, rule, given)
    account = sys.stdout if out else sys.stderr  # without a folder, standard output is the table alone
    chosen = "" if choice or isinstance(record, ModelRecord) else ", its knee; --select picks another"
    print(f"Predicting {schema.outcome}. Model: {model.provenance.method}{chosen}.", file=account)
    if out:
        _tables(out, predictions=predictions)
    else:
        print(csv_text(predictions), end="")
    if table.has(schema.outcome.name):
        try:
            print(model.confusion(table, **rule), file=account)
        except InputError as error:
            warn(f"No confusion matrix: {error}")
    _report(out)


def _predictions(model: "plr.Model", table: Table, rule: Given, given: Given) -> pd.DataFrame:
    suffixes = [""] if len(model.classes) == 2 else [f": {value}" for value in model.classes]
    if model.is_mle:
        measures, values = (["probability", "lower", "upper"], model.predict_interval(table, **_take(given, "level")))
    else:
        measures, values = ["probability"], pd.DataFrame(model.predict_proba(table))
    columns = dict(zip((m + s for s in suffixes for m in measures), values.to_numpy().T, strict=True))
    columns["class"] = model.predict(table, **rule)
    if "trials" in given:
        number = parse_number(given["trials"], ".")
        counts = model.expected_counts(table, given["trials"] if number is None else number)
        columns |= dict(zip((f"expected{s}" for s in suffixes), np.atleast_2d(counts.T), strict=True))
    kept = [find_column(name, table.frame.columns) for name in given.get("keep", ())]
    names = distinct_names([*columns, *kept])[len(columns) :]
    return pd.DataFrame({new: table.frame[old].to_numpy() for new, old in zip(names, kept, strict=True)} | columns)


def paper(given: Given) -> None:
    from paretolr.plot import paper as figures
    from paretolr.plot.style import save_figure
    from paretolr.studies import paper as experiments
    from paretolr.studies.runner import Runner

    out, where = _folder(given), _take(given, "n_jobs", "client")
    names = [check_choice("data set", name, DATASETS[:7]) for name in given.get("sets", PAPER_SETS)]
    seed, seeds = check_count("seed", given.get("seed", 0), 0), check_count("seeds", given.get("seeds", 5))
    diabetes = plr.load("diabetes")
    tables = {
        "table1": experiments.table1(names),
        "table2": experiments.table2(names, given.get("repeats", 5), seed, Runner(out=out, **where)),
        "table3": experiments.table3(cases_of(diabetes), seed),
    }
    comparisons = {
        name: plr.compare(plr.load(name), seeds=range(seed, seed + seeds), out=out and out / "runs" / name, **where)
        for name in names
    }
    shares = {name: comparison.medians()["share"] for name, comparison in comparisons.items()}
    tables["figure6"] = pd.DataFrame(shares).T.rename_axis(index="data", columns=None).reset_index()
    if out:
        _tables(out, **tables)
        solvers = experiments.SOLVERS[1:]
        for number, solver in enumerate(solvers, 3):
            save_figure(figures.evolution_figure(plr.fit(diabetes, solver, seed=seed)), out / f"figure{number}.png")
        visited = {solver: experiments.solver_run(cases_of(diabetes), solver, seed).visited for solver in solvers}
        save_figure(figures.visited_figure(visited, plr.fit(diabetes)), out / "figure5.png")
        save_figure(figures.fronts_figure(comparisons), out / "figure6.png")
    captions = [
        "Table 1: the data sets",
        "Table 2: held-out scores (△ better, ▽ worse than newton at p < 0.05; filled for the optimised measure)",
        "Table 3: five runs of umda-auc on diabetes",
        "Figure 6: median share of the pooled front's hypervolume",
    ]
    formats = dict.fromkeys(["logl", "logl_sd", "seconds_per_fold"], ".2f") | dict.fromkeys(["logl_p", "auc_p"], ".3f")
    shown = {
        caption: formatted(table, formats, ".4f") for caption, table in zip(captions, tables.values(), strict=True)
    }
    print(Summary("The experiments of Robles et al. 2008", {}, shown))
    _report(out)


def _take(given: Given, *names: str) -> Given:
    return {name: given.pop(name) for name in names if name in given}


def _folder(given: Given) -> Path | None:
    if "out" not in given:
        return None
    out = Path(given.pop("out"))
    if out.suffix in (".csv", ".json", ".png", ".html") and not out.is_dir():
        raise InputError(f"--out takes a folder, but {str(out)!r} looks like a file.")
    return prepare_folder(out)


def _is_bundled(source: str) -> bool:
    if Path(source).is_file() or source in DATASETS:
        return not Path(source).is_file()
    if source.isidentifier():
        raise InputError(f"{source!r} is neither a file nor a bundled data set. Those are {listed(DATASETS)}.")
    return False


def _dataset(given: Given, keep_file_options: bool = False) -> "plr.Dataset":
    source, file_options = given.pop("data"), _take(given, *FILE_OPTIONS)
    options = _take(given, "target", *MODEL_OPTIONS) | file_options
    given |= file_options if keep_file_options else {}
    return plr.load(source, **options) if _is_bundled(source) else plr.Dataset.read(source, **options)


def _choice(given: Given) -> Given:
    """The arguments of Front.select."""
    choice, rule = _take(given, "max_loss"), given.pop("select", None)
    if rule is not None:
        choice["rule"] = int(rule) if rule.removeprefix("-").isdecimal() else rule
    return choice


def _tables(out: Path, **tables: pd.DataFrame) -> None:
    for name, table in tables.items():
        write_file(out / f"{name}.csv", csv_text(table))


def _plots(out: Path, result: Any, **plots: str) -> None:
    from paretolr.plot.style import save_plot

    for name, plot in plots.items():
        save_plot(out / f"{name}.png", getattr(plr.plot, plot), result)


def _report(out: Path | None) -> None:
    if out:
        print(f"\nResults are in {out}", file=sys.stderr)
