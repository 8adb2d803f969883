"""The account of the data, with each predictor's distribution, and how to make the report again."""

import shlex
from html import escape

import numpy as np
import pandas as pd

from paretolr._errors import counted
from paretolr.data.design.distribution import Distribution
from paretolr.data.design.imputation import describe_fills
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import label, short_label
from paretolr.fronts.front import front_record
from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import Block, code, command, facts, framed_table, paragraph

_MOST_LEVELS = 20  # of a category, the commonest. The others are counted together.
_FEW_VALUES = 5  # a number with no more is listed value by value
_BARS = 24
_SHOWN_SHARE = 0.99  # of the cases lie within the bars. The rest join the first or the last, so strays squeeze nothing.


def section(content: ReportContent) -> list[Block]:
    summary = content.data.summary()
    account = {name: fact for name, fact in summary.facts.items() if name not in ("Numbers", "Categories")}
    if "Imputed" in account:
        account["Imputed"] = describe_fills(content.prepared.observations.schema.design, short_label)
    blocks: list[Block] = [facts(account), _predictors_table(content.prepared.observations)]
    blocks += [paragraph(note, "quiet") for note in dict.fromkeys([*summary.notes, *content.warnings])]
    return blocks


def reproduction_section(content: ReportContent) -> list[Block]:
    provenance = content.front.provenance
    versions = ", ".join(f"{name} {version}" for name, version in provenance.versions.items())
    fingerprint = f"{provenance.fingerprint} (of the terms and outcomes as they were fitted, not of the file)"
    blocks: list[Block] = [code(content.script)]
    if content.command:
        in_python = f"<details><summary>The same in Python</summary>{code(content.script)}</details>"
        blocks = [command(content.command.line), in_python]
    if content.practice and content.practice.gap:
        front = front_record(content.practice.gap.front)
        limit = f"{front.mle_scores[front.judged] / 2:.2g}"
        choice = f"model = result.gap_front.select(at_most={{{front.judged!r}: {limit}}})"
        if content.command:
            choice = f"paretolr export gap_front.json --at-most {shlex.quote(f'{front.judged}={limit}')} --to sql"
        blocks += [paragraph("This takes the best model with half the gap between the subgroups:"), command(choice)]
    return [*blocks, facts({"Versions": versions, "Fingerprint": fingerprint})]


def _predictors_table(observations: Observations) -> str:
    rows = ""
    for name, column in observations.columns(observations.schema.design.used_columns).items():
        has_value = ~pd.isna(column)
        weights = observations.weights[has_value]
        if isinstance(column, pd.Categorical):
            cases = pd.Series(weights).groupby(column[has_value], observed=True).sum()
            text, heights = _about_levels(cases)
        else:
            text, heights = _about_numbers(Distribution(column[has_value], weights))
        n_missing = observations.weights[~has_value].sum()
        if n_missing:
            text += f"; missing {n_missing:,.10g} ({_share(n_missing / observations.weights.sum())})"
        rows += f"<tr><td>{escape(name)}</td><td>{_bars(heights)}</td><td>{escape(text)}</td></tr>"
    head = "<tr><th>Predictor</th><th>Distribution</th><th>Among the cases that have a value</th></tr>"
    return framed_table(f"<table><thead>{head}</thead><tbody>{rows}</tbody></table>", name="predictors")


def _about_levels(cases: pd.Series) -> tuple[str, np.ndarray]:
    """The text, and the heights of the bars. The levels keep their order."""
    shown = cases[cases.rank(method="first", ascending=False) <= _MOST_LEVELS]
    texts = [f"{label(level)}: {n:,.10g} ({_share(n / cases.sum())})" for level, n in shown.items()]
    if len(shown) < len(cases):
        texts.append(f"{counted(len(cases) - len(shown), 'rarer level')}: {cases.sum() - shown.sum():,.10g} in all")
    return "; ".join(texts), shown.to_numpy()


def _about_numbers(known: Distribution) -> tuple[str, np.ndarray]:
    if len(known) <= _FEW_VALUES:
        return _about_levels(pd.Series(known.weights, known.values))
    # Where a share falls exactly between two values, their mean is taken, as for the usual median.
    shares = np.array([0, 0.25, 0.5, 0.75, 1])
    least, first, median, third, most = map(short_label, (known.quantile(shares) + known.quantile(shares + 1e-9)) / 2)
    text = f"median {median}; quartiles {first} and {third}; from {least} to {most}"
    low, high = known.quantile([(1 - _SHOWN_SHARE) / 2, (1 + _SHOWN_SHARE) / 2])
    if low == high:
        low, high = known.values[[0, -1]]
    values = np.clip(known.values, low, high)
    # Whole numbers get bars of a whole width, or some bars would hold one value more than their neighbours.
    width = (high - low) / _BARS
    if not (known.values % 1).any():
        width = np.ceil((high - low + 1) / _BARS)
    places = np.minimum((values - low) // width, _BARS - 1).astype(int)
    return text, np.bincount(places, known.weights)


def _share(share: float) -> str:
    if share < 0.005:
        return "<1%"
    if 0.995 < share < 1:
        return ">99%"
    return f"{share:.0%}"


def _bars(heights: np.ndarray) -> str:
    """A histogram of the height of a line of text. A bar that holds any case can be seen."""
    path = ""
    for place, height in enumerate(heights):
        if height:
            path += f"M{place} 20h.85v-{max(20 * height / heights.max(), 1):.1f}h-.85z"
    box = f"0 0 {len(heights)} 20"
    return f'<svg class="bars" viewBox="{box}" preserveAspectRatio="none" aria-hidden="true"><path d="{path}"/></svg>'
