"""The commands that take a table and analyse it."""

import paretolr as plr
from paretolr._errors import warn
from paretolr.cli.options import Given, take, take_dataset, take_folder
from paretolr.cli.output import say_where, write_panels, write_plots, write_tables
from paretolr.data.dataset import observations_of
from paretolr.data.new_tables import table_for
from paretolr.data.options import FILE_OPTIONS, among
from paretolr.data.tables.cells import parse_number

_SEARCH_OPTIONS = ("method", "seed", "objectives", "l2", "time_limit", "space", "radius", "sigmas")


def report(given: Given) -> None:
    out = take_folder(given)
    _drop_groups(given)
    given["impute"] = True
    data = take_dataset(given, keep_file_options=True)
    file_options = take(given, *FILE_OPTIONS)
    if "test" in given:
        given["test"] = table_for(observations_of(data).schema, given["test"], **file_options)
    if not out:
        warn("Nothing will be saved. --out DIR writes report.html and model.json.")
    print(data, end="\n\n", flush=True)
    result = plr.report(data, out=out, **given)
    if out:
        result.model.save(out / "model.json")
        result.save(out / "report.html")
    print(result)
    say_where(out)


def _drop_groups(given: Given) -> None:
    if "groups" in given:
        given["drop"] = [*given.get("drop", []), given["groups"]]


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
        if observations_of(data).schema.design.mending:
            write_panels(out, model, "effects")
    print(model.summary(**level))
    say_where(out)


def explain(given: Given) -> None:
    out = take_folder(given)
    data = take_dataset(given)
    print(data, end="\n\n", flush=True)
    why = plr.explain(data, out=out, **given)
    if out:
        write_tables(out, findings=why.to_frame())
        write_plots(out, why, chance="front")
        write_panels(out, why, "faults")
    print(why)
    say_where(out)


def validate(given: Given) -> None:
    _drop_groups(given)
    out = take_folder(given)
    data = take_dataset(given)
    print(data, end="\n\n", flush=True)
    check = plr.validate(data, out=out, **given)
    print(check)
    if out:
        write_tables(out, validation=check.to_frame(), folds=check.folds())
        if given.get("rivals"):
            write_tables(out, rivals=check.rivals())
        write_plots(out, check, validation="validation")
        if len(data.classes) == 2 and check.to_frame()["ici"].notna().all():
            write_plots(out, check, calibration="calibration", decision="decision")
        # The front is needed only if the verdict leaves the MLE.
        search: Given = among(given, _SEARCH_OPTIONS) | ({} if check.improves else {"max_evals": 1})
        model = check.recommend(plr.explore(data, **search))
        model.save(out / "model.json")
        print("\nmodel.json holds the recommended model.")
    say_where(out)
