"""The paper command."""

from paretolr._display import Summary, formatted
from paretolr.cli.options import Options, take, take_folder
from paretolr.cli.output import say_where, write_table
from paretolr.plot import paper as figures
from paretolr.plot.saving import save_figures
from paretolr.studies import paper as experiments
from paretolr.studies.running.runner import Runner

_CAPTIONS = {
    "table1": "Table 1: the data sets",
    "table2": "Table 2: held-out scores (△ better, ▽ worse than newton at p < 0.05; filled for the optimised measure)",
    "table3": "Table 3: five runs of umda-auc on diabetes",
    "figure6": "Figure 6: median share of the pooled front's hypervolume (p: rm-meda against umda-sweep)",
}
_FORMATS = {"logl": ".2f", "logl_sd": ".2f", "seconds_per_fold": ".2f", "logl_p": ".3f", "auc_p": ".3f"}


def paper(options: Options) -> None:
    out = take_folder(options)
    runner = Runner(out=out, **take(options, "n_jobs", "client"))
    results = experiments.redo(runner, **options)
    if out:
        for name, table in results.tables.items():
            write_table(out / f"{name}.csv", table)
        save_figures(lambda: {out / f"{name}.png": figure for name, figure in figures.all_figures(results).items()})
    shown = {_CAPTIONS[name]: formatted(table, _FORMATS, ".4f") for name, table in results.tables.items()}
    print(Summary("The experiments of Robles et al. 2008", {}, shown))
    say_where(out)
