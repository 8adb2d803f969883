"""The commands that take a table and analyse it."""

import paretolr as plr
from paretolr._errors import check_choice, check_count, listed, warn
from paretolr.cli.given import Given, take, take_choice, take_dataset, take_folder
from paretolr.cli.output import say_where, write_plots, write_tables
from paretolr.data.cells import parse_number
from paretolr.data.dataset import cases_of
from paretolr.data.options import FILE_OPTIONS
from paretolr.data.sources import table_for
from paretolr.fronts.front import front_record
from paretolr.objectives.catalogue import resolve_objectives
from paretolr.search.interrupts import INTERRUPT


def front(given: Given) -> int:
    out = take_folder(given)
    data = take_dataset(given, keep_file_options=True)
    file_options = take(given, *FILE_OPTIONS)
    choice = take_choice(given)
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
        write_plots(out, found, front="front")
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
            write_tables(out, test=scored.to_frame())
            write_plots(out, scored, **({"roc": "roc", "reliability": "reliability"} if len(data.classes) == 2 else {}))
    unwritten = ["model.json"] * (not choice) + ["test.csv", "roc.png", "reliability.png"] * (not test)
    if out and (stale := [name for name in unwritten if (out / name).exists()]):
        warn(f"The folder also holds {listed(stale)} from an earlier run.")
    say_where(out)
    return 130 if front_record(found).stopped_by == INTERRUPT else 0


def compare(given: Given) -> None:
    out = take_folder(given)
    data = take_dataset(given)
    print(data, end="\n\n", flush=True)
    result = plr.compare(data, reference=given.pop("reference_point", None), out=out, **given)
    if out:
        write_tables(out, runs=result.to_frame(), tests=result.tests(), convergence=result.convergence())
        write_tables(out, medians=result.medians().reset_index(), coverage=result.coverage().reset_index())
        write_plots(
            out, result, fronts="front", convergence="convergence", hypervolume="hypervolume", attainment="attainment"
        )
    print(result)
    say_where(out)


def fit(given: Given) -> None:
    out = take_folder(given)
    data = take_dataset(given)
    level = take(given, "level")
    if "start" in given:
        numbers = [parse_number(text, ".") for text in given["start"]]
        given["start"] = " ".join(given["start"]) if None in numbers else numbers
    print(data, end="\n\n", flush=True)
    model = plr.fit(data, **given)
    if out:
        model.save(out / "model.json")
        write_tables(out, coefficients=model.to_frame(**level).reset_index())
    print(model.summary(**level))
    say_where(out)


def validate(given: Given) -> None:
    if "groups" in given:
        given["drop"] = [*given.get("drop", []), given["groups"]]
    out = take_folder(given)
    data = take_dataset(given)
    print(data, end="\n\n", flush=True)
    check = plr.validate(data, out=out, **given)
    if out:
        write_tables(out, validation=check.to_frame(), folds=check.folds())
        write_plots(out, check, validation="validation")
    print(check)
    say_where(out)
