"""The commands and their flags. Nothing numerical is imported here, so that --help is quick."""

import argparse
from typing import Any, NoReturn

from paretolr._errors import InputError
from paretolr._version import __version__
from paretolr.cli.messages import FAILED

_METHODS = "trace, umda-sweep, emna-sweep, rm-meda, nsga2 or exact; nsga2:20 has a population of 20"


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # A flag that is not given is left out of the result, so that each default is written once, in Python.
        super().__init__(argument_default=argparse.SUPPRESS, allow_abbrev=False, **options)
        self.commands: dict[str, Parser] = {}

    def error(self, message: str) -> NoReturn:
        self.exit(FAILED, f"paretolr: error: {message}. See {self.prog} --help.\n")

    def flags(self) -> dict[str, str]:
        """The flag that sets each Python option, here or in any command."""
        flags = {}
        for action in self._actions:
            if action.option_strings:  # a positional argument has none
                flags[action.dest] = action.option_strings[0]
        for command in self.commands.values():
            flags |= command.flags()
        return flags


def build_parser() -> Parser:
    parser = Parser(prog="paretolr", description="Pareto fronts of logistic models: fit against AUC, or a gap.")
    parser.add_argument("--version", action="version", version=f"paretolr {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> Parser:
        sentence = f"{purpose[0].upper()}{purpose[1:]}."
        parser.commands[name] = subparsers.add_parser(name, help=purpose, description=sentence)
        return parser.commands[name]

    _define_report(command("report", "go from a table to a model, and advice on using it"))
    _define_front(command("front", "find the front"))
    _define_compare(command("compare", "compare methods at equal budget, and rank them over data sets"))
    _define_fit(command("fit", "fit one model, with full inference"))
    _define_explain(command("explain", "say whether the front is chance, and which columns cause it"))
    _define_simplify(command("simplify", "find the best model of each size or cost, or a points card"))
    _define_validate(command("validate", "test whether the gain survives on unseen rows"))
    _define_predict(command("predict", "predict with a saved model or front"))
    _define_evaluate(command("evaluate", "score a saved model on another table"))
    _define_export(command("export", "write a saved model as SQL, Python, R or a table"))
    _define_paper(command("paper", "redo the experiments of Robles et al. 2008"))
    return parser


def _define_report(parser: Parser) -> None:
    _add_out(parser, "report.html, model.json, the small models and the runs")
    parser.add_argument("--test", metavar="FILE", help="also score the chosen model on this table")
    _add_practice(parser)
    _add_prices(parser)
    _add_keep(parser, "the small models and the card")
    _add_groups(parser)
    _add_seed(parser)
    _add_parallel_flags(parser)
    _add_data_flags(parser)


def _define_front(parser: Parser) -> None:
    _add_out(parser, "front.csv, front.json, front.png, front.html and model.json")
    parser.add_argument("--method", help=f"{_METHODS} (default: trace where it applies, else rm-meda)")
    parser.add_argument("--effort", type=float, help="a multiple of the usual work (default: 1)")
    parser.add_argument("--thin", type=int, metavar="N", help="keep the N models that hold most hypervolume")
    parser.add_argument("--select", metavar="RULE", help="show and save one model: mle, knee, auc or a row number")
    _add_limits(parser)
    parser.add_argument(
        "--recalibrate", action="store_true", help="refit the chosen model's risks, keeping its ranking"
    )
    parser.add_argument("--test", metavar="FILE", help="also score the front on this table")
    _add_seed(parser)
    _add_objectives(parser)
    _add_search_flags(parser)
    _add_data_flags(parser)


def _define_compare(parser: Parser) -> None:
    _add_out(parser, "tables, figures and the runs, to resume from")
    parser.add_argument(
        "--methods",
        nargs="+",
        action="extend",
        metavar="NAME",
        help=f"of {_METHODS}. Default: trace, umda-sweep, rm-meda, nsga2",
    )
    parser.add_argument("--seeds", type=int, metavar="N", help="runs of each method (default: 10)")
    parser.add_argument("--reference-point", type=float, nargs="+", metavar="X", help="of the hypervolume")
    add = parser.add_argument_group("ranks over several data sets").add_argument
    add("--indicator", metavar="NAME", help="hypervolume (default), igd_plus or epsilon")
    add("--pairwise", metavar="TEST", help="wilcoxon (default), or ranks for few data sets")
    add("--control", metavar="METHOD", help="which ranks.tex tests the others against (default: the first)")
    _add_objectives(parser)
    _add_search_flags(parser)
    _add_parallel_flags(parser)
    _add_data_flags(parser, nargs="+")


def _define_fit(parser: Parser) -> None:
    _add_out(parser, "model.json and coefficients.csv")
    parser.add_argument("--solver", help="newton (default), dbn, cmt, act, lwwz, or as in umda-auc and emna-brier")
    parser.add_argument("--start", nargs="+", metavar="X", help="starting coefficients, or empirical-logit")
    parser.add_argument("--tol", type=float, help="the change below which to stop")
    parser.add_argument("--max-iter", type=int, metavar="N", help="the cap on iterations")
    _add_penalty(parser)
    _add_level(parser)
    _add_seed(parser)
    _add_data_flags(parser)


def _define_explain(parser: Parser) -> None:
    _add_out(parser, "findings.csv, figures and the runs")
    parser.add_argument(
        "--draws", type=int, metavar="N", help="sets of outcomes that chance is measured by (default: 39)"
    )
    _add_seed(parser)
    _add_parallel_flags(parser)
    _add_data_flags(parser)


def _define_simplify(parser: Parser) -> None:
    _add_out(parser, "model.json, sizes.csv, sizes.png, the front and the folds")
    parser.add_argument("--points", action="store_true", help="make cards of conditions with whole points")
    parser.add_argument("--cuts", type=_cuts, nargs="+", action="extend", metavar="COL=X,Y", help="for a card")
    _add_prices(parser)
    _add_keep(parser, "every model")
    parser.add_argument(
        "--max-size", type=int, metavar="N", help="default: 20 columns, 40 with prices, or 10 conditions"
    )
    parser.add_argument("--size", type=int, metavar="N", help="of the model to save (default: the recommended size)")
    parser.add_argument(
        "--at-most", type=_limit, action="append", metavar="cost=X", help="save the best within this cost"
    )
    parser.add_argument("--folds", type=int, metavar="N", help="0 skips the cross-validation (default: 10)")
    _add_groups(parser)
    _add_repeats(parser, default=1)
    _add_level(parser)
    _add_seed(parser)
    _add_parallel_flags(parser)
    _add_data_flags(parser)


def _define_validate(parser: Parser) -> None:
    _add_out(parser, "the recommended model.json, tables, figures and the folds")
    parser.add_argument("--method", help=_METHODS)
    parser.add_argument("--rivals", action="store_true", help="also score the tuned ridge, mending and recalibration")
    parser.add_argument("--folds", type=int, metavar="N", help="default: 10")
    parser.add_argument("--position", type=float, help="the point judged, from 0 (MLE) to 1 (far end, the default)")
    parser.add_argument("--effort", type=float, help="of the search in each fold (default: 3,000 evaluations)")
    _add_groups(parser)
    _add_repeats(parser)
    _add_level(parser)
    _add_seed(parser)
    _add_objectives(parser)
    _add_search_flags(parser)
    _add_parallel_flags(parser)
    _add_data_flags(parser)


def _define_predict(parser: Parser) -> None:
    _add_out(parser, "predictions.csv (default: standard output)")
    _add_saved_model(parser)
    parser.add_argument("--cutoff", type=float, help="the probability from which to predict the event (default: 0.5)")
    parser.add_argument("--costs", type=float, nargs="+", metavar="X", help="the cost matrix, true class by true class")
    parser.add_argument("--priors", type=float, nargs="+", metavar="X", help="class shares; the non-event first")
    parser.add_argument("--trials", metavar="COL", help="a column or a number, for expected counts")
    parser.add_argument("--keep", nargs="+", action="extend", metavar="COL", help="columns to copy to the output")
    _add_level(parser)
    _add_file_flags(parser)


def _define_evaluate(parser: Parser) -> None:
    _add_out(parser, "scores.csv and figures")
    _add_saved_model(parser)
    parser.add_argument("--groups", metavar="COL", help="each row's patient or centre, which the intervals allow for")
    parser.add_argument("--objectives", nargs="+", action="extend", metavar="NAME", help="more scores, such as a gap")
    _add_practice(parser)
    _add_level(parser)
    _add_file_flags(parser)


def _define_export(parser: Parser) -> None:
    _add_out(parser, "model.sql, model.py, model.R or lookup.csv (default: standard output)")
    _add_saved_model(parser, with_data=False)
    parser.add_argument("--to", required=True, metavar="FORM", help="sql, python, r, or lookup for the table")
    parser.add_argument("--table", metavar="NAME", help="for SQL, the table to read (default: data)")
    parser.add_argument("--dialect", metavar="NAME", help="sqlite, duckdb or postgres (default: what all three run)")


def _define_paper(parser: Parser) -> None:
    _add_out(parser, "tables, figures and the runs, to resume from")
    parser.add_argument("--sets", nargs="+", action="extend", metavar="NAME", help="default: the paper's six")
    parser.add_argument("--seeds", type=int, metavar="N", help="runs of each method for Figure 6 (default: 5)")
    _add_repeats(parser)
    _add_seed(parser)
    _add_parallel_flags(parser)


# Flags that several commands share.


def _add_out(parser: Parser, contents: str) -> None:
    parser.add_argument("--out", metavar="DIR", help=f"folder for {contents}")


def _add_saved_model(parser: Parser, with_data: bool = True) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model.json or front.json")
    if with_data:
        parser.add_argument("data", metavar="DATA", help="a file or a bundled name")
    parser.add_argument("--select", metavar="RULE", help="of a front: mle, knee (default), auc or a row number")
    _add_limits(parser)


def _add_limits(parser: Parser) -> None:
    parser.add_argument("--max-loss", type=float, metavar="X", help="select within this loss of logL")
    for flag, words in (("--at-most", "up to"), ("--at-least", "from")):
        meaning = f"select the best logL among models with a score {words} X"
        parser.add_argument(flag, type=_limit, action="append", metavar="SCORE=X", help=meaning)


def _limit(text: str) -> tuple[str, float]:
    score, _, number = text.rpartition("=")
    limit = _number_or_word(number)
    if not score or isinstance(limit, str):
        raise argparse.ArgumentTypeError(f"give a score and a number, as in auc=0.8; got {text!r}")
    return score, limit


def _cuts(text: str) -> tuple[str, list[float | str]]:
    column, _, points = text.rpartition("=")
    if not column:
        raise argparse.ArgumentTypeError(f"give a column and its cut-points, as in age=50,65; got {text!r}")
    return column, list(map(_number_or_word, points.split(",")))


def _add_practice(parser: Parser) -> None:
    add = parser.add_argument_group("in practice").add_argument
    add("--baseline", metavar="COL|FILE", help="the model in use: a column of its risks or points, or a model.json")
    add("--baseline-equation", metavar="TEXT", help="or its log odds, such as '-4.2 + 0.03*age'")
    add("--by", nargs="+", action="extend", metavar="COL", help="subgroups to judge one by one, such as sex")
    add("--threshold", type=float, metavar="RISK", help="from which a case is flagged, such as 0.2")


def _add_prices(parser: Parser) -> None:
    parser.add_argument("--prices", metavar="FILE", help="a table of column and price; a+b is paid once for either")


def _add_seed(parser: Parser) -> None:
    parser.add_argument("--seed", type=int, metavar="N", help="default: 0")


def _add_groups(parser: Parser) -> None:
    parser.add_argument("--groups", metavar="COL", help="keep each value of this column in one fold")


def _add_keep(parser: Parser, models: str) -> None:
    parser.add_argument("--keep", nargs="+", action="extend", metavar="COL", help=f"columns that {models} must use")


def _add_level(parser: Parser) -> None:
    parser.add_argument("--level", type=float, help="of confidence intervals (default: 0.95)")


def _add_repeats(parser: Parser, default: int = 5) -> None:
    parser.add_argument("--repeats", type=int, metavar="N", help=f"of the cross-validation (default: {default})")


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _add_penalty(parser: Parser) -> None:
    parser.add_argument(
        "--l2", type=_number_or_word, metavar="X", help="penalty on the standardised slopes, or tuned (default: 0)"
    )


def _add_objectives(parser: Parser) -> None:
    names = (
        "logl, auc, brier, hosmer_lemeshow, partial_auc:0.1, sensitivity:0.9, net_benefit:0.5, "
        "selection_gap:COL:0.2, sensitivity_gap:COL:0.2, calibration_gap:COL; COL+COL means their combinations"
    )
    parser.add_argument("--objectives", nargs="+", action="extend", metavar="NAME", help=f"two or more of {names}")


def _add_search_flags(parser: Parser) -> None:
    _add_penalty(parser)
    add = parser.add_argument_group("search").add_argument
    add("--max-evals", type=int, metavar="N", help="the budget of each run, in evaluations")
    add("--time-limit", type=float, metavar="S", help="seconds for each run")
    add("--space", help="whitened (default) or raw")
    add("--radius", type=float, metavar="X", help="of the box to search, in standard errors")
    add("--sigmas", type=float, nargs="+", metavar="X", help="the sweep's schedule, in standard errors")


def _add_parallel_flags(parser: Parser) -> None:
    add = parser.add_argument_group("parallel runs").add_argument
    add("--n-jobs", type=int, metavar="N", help="the most processes; -1 for every core (default: the cores, up to 8)")
    add("--scheduler", dest="client", metavar="ADDRESS", help="a Dask scheduler, such as tcp://host:8786")


def _add_data_flags(parser: Parser, **count: Any) -> None:
    parser.add_argument("data", metavar="DATA", help="a file, or a bundled name such as diabetes", **count)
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
    for verb, flag in (("rise", "--rising"), ("fall", "--falling")):
        add(flag, nargs="+", action="extend", metavar="COL", help=f"the risk may only {verb} with these")
    add("--interactions", action="store_true", help="with --mend, add products of two columns on strong evidence")
    _add_file_flags(parser)


def _add_file_flags(parser: Parser) -> None:
    add = parser.add_argument_group("overriding the reader's guesses").add_argument
    add("--sep", help="a character, tab or space")
    add("--decimal", metavar="MARK", help=". or ,")
    add("--encoding", help="such as cp1250")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds names")
    add("--skip-rows", type=int, metavar="N", help="lines to pass over at the top")
    add("--skip-footer", type=int, metavar="N", help="lines to pass over at the end")
    add("--sheet", help="the name of a workbook's sheet")
    add("--missing", nargs="+", action="extend", metavar="TEXT", help="more markers of a missing value")
    add("--missing-in", nargs="+", action="append", metavar=("COL", "TEXT"), help="the same, for one column")
    add("--no-default-missing", dest="default_missing", action="store_false", help="read NA, ? and the like as levels")


def with_missing_by_column(options: dict[str, Any]) -> dict[str, Any]:
    """--missing-in gives the mapping that `missing=` takes in Python."""
    if "missing_in" not in options:
        return options
    if "missing" in options:
        raise InputError("Give either --missing, for every column, or --missing-in for each column.")
    by_column: dict[str, list[str]] = {}
    for column, *markers in options.pop("missing_in"):
        if not markers:
            raise InputError(f"--missing-in takes a column and then its markers; got only {column!r}.")
        by_column.setdefault(column, []).extend(markers)
    return options | {"missing": by_column}
