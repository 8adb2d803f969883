"""The commands and their flags. A flag that is not given is left to the Python function's default."""

import argparse
from typing import Any, NoReturn

from paretolr._version import __version__

_METHODS = "trace, umda-sweep, rm-meda, nsga2 or exact"


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(argument_default=argparse.SUPPRESS, allow_abbrev=False, **options)
        self.commands: dict[str, Parser] = {}

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"paretolr: error: {message}. See {self.prog} --help.\n")

    def flags(self) -> dict[str, str]:
        """The flag that sets each Python option, here or in any command."""
        flags = {action.dest: action.option_strings[0] for action in self._actions if action.option_strings}
        for command in self.commands.values():
            flags |= command.flags()
        return flags


def build_parser() -> Parser:
    parser = Parser(prog="paretolr", description="The trade-off between log-likelihood and AUC in logistic regression.")
    parser.add_argument("--version", action="version", version=f"paretolr {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, out: str) -> Parser:
        sub = parser.commands[name] = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}."
        )
        sub.add_argument("--out", metavar="DIR", help=f"folder for {out}")
        return sub

    report = command("report", "go from a table to a report and a model", "report.html, model.json and the runs")
    report.add_argument("--test", metavar="FILE", help="also score the chosen model on this table")
    _add(report, _groups, _seed, _runner, _data)

    front = command("front", "find the front", "front.csv, front.json, front.png, front.html and model.json")
    front.add_argument("--method", help=f"{_METHODS} (default: trace where it applies, else rm-meda)")
    front.add_argument("--effort", type=float, help="a multiple of the usual work (default: 1)")
    front.add_argument("--thin", type=int, metavar="N", help="keep the N models that hold most hypervolume")
    front.add_argument("--select", metavar="RULE", help="show and save one model: mle, knee, auc or a row number")
    front.add_argument("--max-loss", type=float, metavar="X", help="select within this loss of logL")
    front.add_argument("--recalibrate", action="store_true", help="refit the chosen model's risks, keeping its ranking")
    front.add_argument("--test", metavar="FILE", help="also score the front on this table")
    _add(front, _seed, _objectives, _search, _data)

    compare = command("compare", "compare methods at equal budget", "tables, figures and the runs, to resume from")
    compare.add_argument(
        "--methods", nargs="+", action="extend", metavar="NAME", help=f"of {_METHODS} (default: all but exact)"
    )
    compare.add_argument("--seeds", type=int, metavar="N", help="runs of each method (default: 10)")
    compare.add_argument("--reference-point", type=float, nargs="+", metavar="X", help="of the hypervolume")
    _add(compare, _objectives, _search, _runner, _data)

    fit = command("fit", "fit one model, with full inference", "model.json and coefficients.csv")
    fit.add_argument("--solver", help="newton (default), dbn, cmt, act, lwwz, umda-logl or umda-auc")
    fit.add_argument("--start", nargs="+", metavar="X", help="starting coefficients, or empirical-logit")
    fit.add_argument("--tol", type=float, help="the change below which to stop")
    fit.add_argument("--max-iter", type=int, metavar="N", help="the cap on iterations")
    _add(fit, _penalty, _level, _seed, _data)

    explain = command(
        "explain", "say whether the front is chance, and which columns cause it", "findings.csv, figures and the runs"
    )
    explain.add_argument(
        "--draws", type=int, metavar="N", help="sets of outcomes that chance is measured by (default: 39)"
    )
    _add(explain, _seed, _runner, _data)

    validate = command(
        "validate",
        "test whether the gain survives on unseen rows",
        "the recommended model.json, tables, figures and the folds",
    )
    validate.add_argument("--method", help=_METHODS)
    validate.add_argument("--rivals", action="store_true", help="also score the tuned ridge, mending and recalibration")
    validate.add_argument("--folds", type=int, metavar="N", help="default: 10")
    validate.add_argument("--position", type=float, help="the point judged, from 0 (MLE) to 1 (AUC end, the default)")
    validate.add_argument("--effort", type=float, help="of the search in each fold (default: 3,000 evaluations)")
    _add(validate, _groups, _repeats, _level, _seed, _objectives, _search, _runner, _data)

    predict = command("predict", "predict with a saved model or front", "predictions.csv (default: standard output)")
    predict.add_argument("model", metavar="MODEL", help="a model.json or front.json")
    predict.add_argument("data", metavar="DATA", help="a file or a bundled name")
    predict.add_argument("--select", metavar="RULE", help="of a front: mle, knee (default), auc or a row number")
    predict.add_argument("--max-loss", type=float, metavar="X", help="select within this loss of logL")
    predict.add_argument("--cutoff", type=float, help="the probability from which to predict the event (default: 0.5)")
    predict.add_argument(
        "--costs", type=float, nargs="+", metavar="X", help="the cost matrix, true class by true class"
    )
    predict.add_argument("--priors", type=float, nargs="+", metavar="X", help="class shares; the non-event first")
    predict.add_argument("--trials", metavar="COL", help="a column or a number, for expected counts")
    predict.add_argument("--keep", nargs="+", action="extend", metavar="COL", help="columns to copy to the output")
    _add(predict, _level, _file)

    paper = command(
        "paper", "redo the experiments of Robles et al. 2008", "tables, figures and the runs, to resume from"
    )
    paper.add_argument("--sets", nargs="+", action="extend", metavar="NAME", help="default: the paper's six")
    paper.add_argument("--seeds", type=int, metavar="N", help="runs of each method for Figure 6 (default: 5)")
    _add(paper, _repeats, _seed, _runner)
    return parser


def _add(parser: Parser, *groups: Any) -> None:
    for group in groups:
        group(parser)


def _seed(parser: Parser) -> None:
    parser.add_argument("--seed", type=int, metavar="N", help="default: 0")


def _groups(parser: Parser) -> None:
    parser.add_argument("--groups", metavar="COL", help="keep each value of this column in one fold")


def _level(parser: Parser) -> None:
    parser.add_argument("--level", type=float, help="of confidence intervals (default: 0.95)")


def _repeats(parser: Parser) -> None:
    parser.add_argument("--repeats", type=int, metavar="N", help="of the cross-validation (default: 5)")


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _penalty(parser: Parser) -> None:
    parser.add_argument(
        "--l2", type=_number_or_word, metavar="X", help="penalty on the standardised slopes, or tuned (default: 0)"
    )


def _objectives(parser: Parser) -> None:
    names = "logl, auc, brier, hosmer_lemeshow, partial_auc:0.1, sensitivity:0.9, net_benefit:0.5"
    parser.add_argument("--objectives", nargs="+", action="extend", metavar="NAME", help=f"two or three of {names}")


def _search(parser: Parser) -> None:
    _penalty(parser)
    add = parser.add_argument_group("search").add_argument
    add("--max-evals", type=int, metavar="N", help="the budget of each run, in evaluations")
    add("--time-limit", type=float, metavar="S", help="seconds for each run")
    add("--space", help="whitened (default) or raw")
    add("--radius", type=float, metavar="X", help="of the pymoo methods' box, in standard errors")
    add("--sigmas", type=float, nargs="+", metavar="X", help="the sweep's schedule, in standard errors")


def _runner(parser: Parser) -> None:
    add = parser.add_argument_group("parallel runs").add_argument
    add("--n-jobs", type=int, metavar="N", help="processes; -1 for every core (default: 1)")
    add("--scheduler", dest="client", metavar="ADDRESS", help="a Dask scheduler, such as tcp://host:8786")


def _data(parser: Parser) -> None:
    parser.add_argument("data", metavar="DATA", help="a file, or a bundled name such as diabetes or page_blocks")
    add = parser.add_argument_group("the model").add_argument
    add("--target", metavar="COL", help="the outcome")
    add("--positive", metavar="LABEL", help="the event")
    add("--reference", metavar="LABEL", help="the reference among several classes (default: the last)")
    add("--formula", help="such as 'died ~ age + I(age**2) + sex:coma'")
    add("--weights", metavar="COL", help="how many cases each row stands for")
    add("--trials", metavar="COL", help="for grouped data, in which the outcome counts events")
    add("--drop", nargs="+", action="extend", metavar="COL", help="columns to leave out")
    add("--categorical", nargs="+", action="extend", metavar="COL", help="columns to read as categories")
    add("--no-intercept", dest="intercept", action="store_false", help="fit without an intercept")
    add("--impute", action="store_true", help="keep rows that lack a predictor, and fill in the gaps")
    add("--mend", action="store_true", help="reshape the columns and shrink the terms as the data suggest")
    add("--no-curves", dest="curves", action="store_false", help="with --mend, keep one term for each column")
    _file(parser)


def _file(parser: Parser) -> None:
    add = parser.add_argument_group("overriding the reader's guesses").add_argument
    add("--sep", help="a character, tab or space")
    add("--decimal", metavar="MARK", help=". or ,")
    add("--encoding", help="such as cp1250")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds names")
    add("--skip-rows", type=int, metavar="N", help="lines to pass over at the top")
    add("--skip-footer", type=int, metavar="N", help="lines to pass over at the end")
    add("--sheet", help="the name of a workbook's sheet")
    add("--missing", nargs="+", action="extend", metavar="TEXT", help="more markers of a missing value")
    add("--no-default-missing", dest="default_missing", action="store_false", help="read NA, ? and the like as levels")
