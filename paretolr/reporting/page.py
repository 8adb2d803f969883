"""The report as one page, in its reader's order. It needs no network, and holds no row of the data."""

import re
from collections.abc import Callable, Sequence
from html import escape, unescape
from pathlib import Path
from typing import NamedTuple

from paretolr.data.design.expressions import quoted
from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import Block, rendered
from paretolr.reporting.sections import answer, candidates, data, form, model, practice, small, trade_off, unseen

_PROSE = re.compile(r"(?P<tag><(?:p|li)(?: [^>]*)?>)(?P<text>[^<]+)")


class _Section(NamedTuple):
    """One that has no blocks is left out."""

    anchor: str
    link: str
    title: str
    blocks_of: Callable[[ReportContent], list[Block]]


_SECTIONS = [
    _Section("baseline", "Model in use", "Is it better than the model in use?", practice.baseline_section),
    _Section("unseen", "Scores", "How does it do on unseen rows?", answer.scores_section),
    _Section("risks", "Calibration", "Can its risks be trusted?", unseen.risks_section),
    _Section("threshold", "Threshold", "What happens at the threshold?", practice.threshold_section),
    _Section("subgroups", "Subgroups", "Does it serve each subgroup?", practice.subgroups_section),
    _Section("gap", "Gap", "What would closing the gap cost?", practice.gap_section),
    _Section("centres", "Centres", "Does it hold in each centre?", unseen.centres_section),
    _Section("cost", "Cost", "What does each cost buy?", small.cost_section),
    _Section("trade-off", "Trade-off", "What does better ranking cost?", trade_off.section),
    _Section("patient", "A patient's risk", "What is a patient's risk?", form.section),
    _Section("card", "Card", "The points card", small.card_section),
    _Section("model", "Full model", "The model in full", model.section),
    _Section("effects", "Effects", "What does each column do?", model.effects_section),
    _Section("small", "Small model", "How small can it be?", small.section),
    _Section("data", "Data", "The data", data.section),
    _Section("candidates", "Appendix", "Appendix: how the model was chosen", candidates.section),
    _Section("front", "", "Appendix: accurate risks against good ranking", trade_off.appendix),
    _Section("reproduce", "", "Appendix: how to make this report again", data.reproduction_section),
]


def page(content: ReportContent) -> str:
    title = escape(f"Predicting {content.prepared.observations.schema.outcome}")
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        '<link rel="icon" href="data:,">'  # or a browser would ask the network for one
        f"<title>{title}</title><style>{_file('report.css')}</style>"
    )
    links = []
    blocks = answer.opening(content)
    scripts = ["tables.js"]
    for anchor, link, heading, blocks_of in _SECTIONS:
        own = blocks_of(content)
        if not own:
            continue
        blocks += [f'<section id="{anchor}"><h2>{heading}</h2>', *own, "</section>"]
        if link:
            links.append(f'<a href="#{anchor}">{link}</a>')
        if anchor == "patient":
            scripts.append("form.js")
    body = f'<h1>{title}</h1><nav aria-label="Contents">{" ".join(links)}</nav>{_for_reader(blocks, content)}'
    body += "".join(f"<script>{_file(name)}</script>" for name in scripts)
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{body}</body></html>\n'


def _file(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def _for_reader(blocks: Sequence[Block], content: ReportContent) -> str:
    """Messages are written for Python. In the page's prose, names lose a formula's quotes, and options may be flags."""
    names = [name for name in content.prepared.observations.schema.design.kinds if quoted(name) != name]

    def reworded(prose: re.Match[str]) -> str:
        text = unescape(prose["text"])
        for name in names:
            text = text.replace(quoted(name), name)
        if content.command:
            text = content.command.respelt(text)
        return prose["tag"] + escape(text)

    return _PROSE.sub(reworded, rendered(blocks))
