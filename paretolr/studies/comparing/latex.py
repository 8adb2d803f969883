"""A ranking as a LaTeX table, which needs only booktabs, under any engine."""

import re
import unicodedata

import numpy as np
import pandas as pd

from paretolr.studies.comparing.rank_tests import Ranks
from paretolr.studies.comparing.ranked_runs import Runs

_MARKS = {1: r"\rlap{$^{+}$}", 0: r"\rlap{$^{\approx}$}", -1: r"\rlap{$^{-}$}"}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_SYMBOLS = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)) | {"≤": "leq", "≥": "geq"}
_SPELLINGS = (
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
    | {symbol: rf"\ensuremath{{\{name}}}" for symbol, name in _SYMBOLS.items()}
)
_IN_EVERY_ENGINE = re.compile("[ -~À-ÏÑ-Ýß-ïñ-ýÿĆćČčĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŮůŰűŹ-ž–—‘’“”±°]")


def latex_table(ranks: Ranks, runs: Runs | None, verdict: str, digits: int, control: str | None) -> str:
    methods = list(ranks.mean_ranks.index)
    cells = ranks.own_scores.map(lambda score: f"{score:.{digits}f}")
    cells = cells.mask(ranks.scores.eq(ranks.scores.max(axis="columns"), axis="index"), r"\textbf{" + cells + "}")
    caption = [f"{ranks.measure}."]
    foot = [_row("Mean rank", [f"{mean_rank:.2f}" for mean_rank in ranks.mean_ranks])]

    if control is not None:
        if runs is None:
            outcomes = np.sign(ranks.scores.drop(columns=control).sub(ranks.scores[control], axis="index"))
            caption.append(f"Wins, ties and losses are against {escaped(control)}, by the scores alone.")
        else:
            outcomes = runs.outcomes(control, ranks.alpha)
            ranges = runs.quantiles(0.75) - runs.quantiles(0.25)
            cells += ranges.map(lambda width: rf"\,{{\scriptsize({width:.{digits}f})}}")
            cells[list(outcomes)] += outcomes.map(_MARKS.get)
            caption.append(_key(runs, control, ranks.alpha))
        foot.append(_row("Wins/ties/losses", [_tally(outcomes, method) for method in methods]))

    lines = [
        r"\begin{table}",
        r"\centering" if control is None else r"\centering\small",
        rf"\caption{{{' '.join(caption)} {escaped(verdict)}}}" + ("" if control is None else r"\smallskip"),
        rf"\begin{{tabular}}{{l{'r' * len(methods)}}}",
        r"\toprule",
        _row("Data set", list(map(escaped, methods))),
        r"\midrule",
        *(_row(escaped(name), list(row)) for name, row in cells[methods].iterrows()),
        r"\midrule",
        *foot,
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _key(runs: Runs, control: str, alpha: float) -> str:
    key = (
        "In brackets is the interquartile range over the runs. "
        rf"$+$, $-$ and $\approx$: better than {escaped(control)}, worse, or not told apart by the Mann--Whitney test "
        f"at $p < {alpha:g}$, with Holm's correction in each row."
    )
    if runs.has_too_few(control, alpha):
        key += " Some rows have too few runs for any test to reach that."
    return key


def _tally(outcomes: pd.DataFrame, method: str) -> str:
    if method not in outcomes:
        return "control"
    return "/".join(str((outcomes[method] == outcome).sum()) for outcome in (1, 0, -1))


def _row(head: str, cells: list[str]) -> str:
    return " & ".join([head, *cells]) + r" \\"


def escaped(text: object) -> str:
    return "".join(map(_spelled, unicodedata.normalize("NFC", str(text))))


def _spelled(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if _IN_EVERY_ENGINE.match(character):
        return character
    if not character.isprintable():
        return " "
    # pdfLaTeX would stop at it, so there it gets its bare letters or its code. The other engines define \Umathchar.
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    stand_in = escaped(bare) or f"(U+{ord(character):04X})"
    return rf"\ifdefined\Umathchar {character}\else {stand_in}\fi{{}}"
