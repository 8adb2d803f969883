"""The report as one page, in its reader's order. It has no script, needs no network, and holds no row of the data."""

from html import escape
from pathlib import Path

from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import Block, rendered
from paretolr.reporting.sections import answer, candidates, data, model, practice, small, trade_off, unseen

# Each section's anchor, title and content. One that has no content is left out.
_SECTIONS = [
    ("baseline", "Is it better than the model in use?", practice.baseline_section),
    ("threshold", "What happens at the threshold?", practice.threshold_section),
    ("subgroups", "Does it serve each subgroup?", practice.subgroups_section),
    ("gap", "What would closing the gap cost?", practice.gap_section),
    ("model", "The model in full", model.section),
    ("cost", "What does each cost buy?", small.cost_section),
    ("small", "How small can it be?", small.section),
    ("trade-off", "Is there a trade-off?", trade_off.section),
    ("candidates", "How was it chosen?", candidates.section),
    ("centres", "Does it hold in each centre?", unseen.centres_section),
    ("risks", "Can its risks be trusted?", unseen.risks_section),
    ("data", "The data", data.section),
    ("reproduce", "How to reproduce it", data.reproduction_section),
]


def page(content: ReportContent) -> str:
    title = escape(f"Predicting {content.prepared.observations.schema.outcome}")
    style = Path(__file__).with_name("report.css").read_text("utf-8")
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        '<link rel="icon" href="data:,">'  # or a browser would ask the network for one
        f"<title>{title}</title><style>{style}</style>"
    )
    links = []
    sections: list[Block] = []
    for anchor, heading, section in _SECTIONS:
        if blocks := section(content):
            links.append(f'<a href="#{anchor}">{heading}</a>')
            sections += [f'<section id="{anchor}"><h2>{heading}</h2>', *blocks, "</section>"]
    body = rendered([f"<h1>{title}</h1>", *answer.opening(content), f"<nav>{' '.join(links)}</nav>", *sections])
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{body}</body></html>\n'
