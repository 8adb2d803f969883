"""The front command."""

import warnings
from pathlib import Path

import paretolr as plr
from paretolr._errors import InputError, check_choice, check_count, listed, warn
from paretolr.cli.options import Given, take, take_choice, take_dataset, take_folder
from paretolr.cli.output import say_where, write_plots, write_tables
from paretolr.data.dataset import observations_of
from paretolr.data.new_tables import table_for
from paretolr.data.options import FILE_OPTIONS
from paretolr.data.tables.table import Table
from paretolr.fronts.front import front_record
from paretolr.objectives.catalogue import built_in_extras, resolve_objectives
from paretolr.search.interrupts import INTERRUPT

_CURVES = ("roc", "reliability", "calibration", "decision")


def front(given: Given) -> int:
    out = take_folder(given)
    data = take_dataset(given, keep_file_options=True)
    file_options = take(given, *FILE_OPTIONS)
    choice = take_choice(given)
    recalibrate = given.pop("recalibrate", False)
    thin = check_count("--thin", given.pop("thin")) if "thin" in given else None
    test = table_for(observations_of(data).schema, given.pop("test"), **file_options) if "test" in given else None
    _check_choice(choice, recalibrate, given)
    print(data, end="\n\n", flush=True)
    found = plr.explore(data, **given)
    found = found.thin(thin, keep_ends=True) if thin else found
    if out:  # before anything else can fail
        found.to_csv(out / "front.csv")
        found.save(out / "front.json")
    print(found)
    chosen = model = None
    if choice:
        with warnings.catch_warnings():
            if recalibrate:
                warnings.simplefilter("ignore", plr.ParetoWarning)  # that it needs recalibrating
            chosen = found.select(**choice)
        model = chosen.recalibrate(data, "monotone" if len(data.classes) == 2 else "slope") if recalibrate else chosen
        print(f"\n{model}")
    if out:
        if model:
            model.save(out / "model.json")
        write_plots(out, found, {"chosen": chosen}, front="front")
    if test:
        _test(found, model, test, out)
    if out:
        plr.plot.explorer(found, test or data, chosen=chosen).save(out / "front.html")
        unwritten = ["model.json"] * (not choice) + ["test.csv", *(f"{name}.png" for name in _CURVES)] * (not test)
        unwritten += ["model_test.csv"] * (not (choice and test))
        if stale := [name for name in unwritten if (out / name).exists()]:
            warn(f"The folder also holds {listed(stale)} from an earlier run.")
    say_where(out)
    return 130 if front_record(found).stopped_by == INTERRUPT else 0


def _check_choice(choice: Given, recalibrate: bool, given: Given) -> None:
    """A slip must not cost a whole search."""
    if recalibrate and not choice:
        raise InputError("--recalibrate needs a model: choose one with --select or --max-loss.")
    if isinstance(choice.get("rule"), str):
        named = [objective.name for objective in resolve_objectives(given.get("objectives"), bool(given.get("l2")))]
        check_choice("selection rule", choice["rule"], dict.fromkeys(["mle", "knee", "logl", "auc", *named]))


def _test(found: "plr.Front", model: "plr.Model | None", test: Table, out: Path | None) -> None:
    """Score the front, and the chosen model as it is saved. The figures are of that model, if there is one."""
    scored = plr.evaluate(found, test)
    print(f"\n{scored}")
    if out:
        write_tables(out, test=scored.to_frame())
    if model:
        scored = plr.evaluate(model, test, baseline=found.mle, objectives=built_in_extras(found.objectives))
        print(f"\nThe chosen model, {model.provenance.method}, with the MLE as its baseline:\n{scored}")
        if out:
            write_tables(out, model_test=scored.to_frame())
    if out and len(found.mle.classes) == 2:
        write_plots(out, scored, None, **{name: name for name in _CURVES})
