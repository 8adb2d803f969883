"""paretolr compare: on one data set, or on several and then their ranks."""

from pathlib import Path
from typing import Any

import pandas as pd

import paretolr as plr
from paretolr._errors import InputError, check_choice, listed
from paretolr._files import prepare_folder, write_file
from paretolr.cli.earlier import keeping_earlier_results
from paretolr.cli.options import Options, take, take_dataset, take_folder
from paretolr.cli.output import say_where, show_dataset, write_panels, write_plot, write_table
from paretolr.studies.comparing.comparison import INDICATOR_SIGNS
from paretolr.studies.comparing.rank_tests import PAIRWISE_TESTS

_USUAL_METHODS = ["trace", "umda-sweep", "rm-meda", "nsga2"]


def compare(options: Options) -> None:
    out = take_folder(options)
    sources = options.pop("data")
    ranking = take(options, "indicator", "pairwise", "control")
    if len(sources) > 1:
        _compare_on_each(sources, options, ranking, out)
    elif ranking:
        raise InputError(f"--{next(iter(ranking))} is for the ranks over several data sets.")
    else:
        options["data"] = sources[0]
        _compare(take_dataset(options), options, out)
    say_where(out)


def _compare(data: "plr.Dataset", options: Options, out: Path | None) -> "plr.Comparison":
    reference = options.pop("reference_point", None)
    show_dataset(data)
    comparison = plr.compare(data, reference=reference, out=out, **options)
    if out:
        write_table(out / "runs.csv", comparison.to_frame())
        write_table(out / "tests.csv", comparison.tests())
        write_table(out / "convergence.csv", comparison.convergence())
        write_table(out / "medians.csv", comparison.medians().reset_index())
        write_table(out / "coverage.csv", comparison.coverage().reset_index())
        write_plot(out / "fronts.png", plr.plot.front, comparison)
        write_plot(out / "convergence.png", plr.plot.convergence, comparison)
        write_plot(out / "hypervolume.png", plr.plot.hypervolume, comparison)
        write_plot(out / "attainment.png", plr.plot.attainment, comparison)
        if len(comparison.pooled.objectives) > 2:
            write_panels(out / "pairwise.png", plr.plot.pairwise, comparison)
    print(comparison)
    return comparison


def _compare_on_each(sources: list[str], options: Options, ranking: Options, out: Path | None) -> None:
    """Each data set has the folder that a command of its own would fill. All are read before any work."""
    _check_ranking(options, ranking)
    tasks = {}
    for name, source in zip(_names(sources), sources, strict=True):
        own = options | {"data": source}
        try:
            tasks[name] = (take_dataset(own), own)
        except InputError as error:
            raise InputError(f"In {source!r}: {error}") from None

    comparisons = {}
    for name, (data, own) in tasks.items():
        folder = prepare_folder(out / name) if out else None
        with keeping_earlier_results(folder, "compare"):
            comparisons[name] = _compare(data, own, folder)
        print()

    control = ranking.pop("control", None)
    ranks = plr.rank(comparisons, **ranking)
    if out:
        runs = pd.concat({name: comparison.to_frame() for name, comparison in comparisons.items()}, names=["data"])
        scores = pd.concat([ranks.to_frame(), ranks.mean_ranks.to_frame("mean rank").T])
        write_table(out / "runs.csv", runs.reset_index("data"))
        write_table(out / "ranks.csv", scores.reset_index(names="data"))
        write_table(out / "rank_tests.csv", ranks.tests())
        write_plot(out / "ranks.png", plr.plot.critical_difference, ranks)
        write_file(out / "ranks.tex", ranks.to_latex(control=control or runs["method"].iloc[0]))
    print(ranks)


def _check_ranking(options: Options, ranking: Options) -> None:
    methods = options.get("methods", _USUAL_METHODS)
    if len(methods) < 2:
        raise InputError("A ranking needs at least two methods.")
    if "reference_point" in options:
        raise InputError("A reference point is in the units of one data set, so it cannot serve several.")
    choices: dict[str, Any] = {"indicator": INDICATOR_SIGNS, "pairwise": PAIRWISE_TESTS, "control": methods}
    for option, given in ranking.items():
        check_choice(option, given, choices[option])


def _names(sources: list[str]) -> list[str]:
    """Each file's own, after that of its folder where two are alike."""
    paths = [Path(source).resolve() for source in sources]
    stems = [path.stem.casefold() for path in paths]
    names = [
        path.stem if stems.count(path.stem.casefold()) == 1 else f"{path.parent.name}-{path.stem}" for path in paths
    ]
    if alike := [source for source, name in zip(sources, names, strict=True) if names.count(name) > 1]:
        raise InputError(f"Each data set needs a name of its own, and {listed(alike)} have the same.")
    return names
