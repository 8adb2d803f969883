"""The critical-difference figure of a Ranking (Demšar 2006)."""

import math

from matplotlib.axes import Axes

from paretolr._errors import counted
from paretolr.plot.arguments import expect
from paretolr.plot.looks import Styles, looks_of
from paretolr.plot.settings import public_plot
from paretolr.plot.style import GREY, SIZE, Look, Note, axes, draw_line, finish, label_ticks, line_width, literal, noted
from paretolr.studies.comparing.rank_tests import PAIRWISE_TESTS, Ranks
from paretolr.studies.comparing.ranking import Ranking, ranks_of

_BAR_SPACING = 0.35  # in lines of names
_DOTTED = {"linestyle": ":", "marker": "o", "markersize": 4}
_STARRED = {"linestyle": "", "marker": "*", "markersize": 11, "markevery": [0]}  # on the winner's line


@public_plot
def critical_difference(
    ranking: Ranking, ax: Axes | None = None, *, styles: Styles | None = None, note: Note = True
) -> Axes:
    """Each method at its mean rank. A black bar joins methods of which no two were told apart.

    Dots join any other two that were not. A star marks a method that beats one whose mean rank is no worse.

    Parameters
    ----------
    ranking : Ranking
        From `plr.rank`.
    ax, styles, note
        As in `front`. Here the note is the result of Friedman's test, beside the axis's title.

    Returns
    -------
    matplotlib Axes
    """
    expect(ranking, Ranking, "plr.rank")
    ranks = ranks_of(ranking)
    mean_ranks = ranks.mean_ranks
    n_methods = len(mean_ranks)
    looks = looks_of(ranks.scores.columns, styles)
    joins = _joins(ranks)
    ax = axes(ax, (SIZE[0], 2.2 + 0.28 * (n_methods + _BAR_SPACING * len(joins))))

    # The bars come first, under the axis. Each method's line hangs through them, and turns left to its name.
    labels = set()
    for place, (ends, look, label) in enumerate(joins, start=1):
        look = look | {"color": "black", "zorder": 3, "label": None if label in labels else literal(label)}
        draw_line(ax, mean_ranks[ends], [place * _BAR_SPACING] * 2, look)
        labels.add(label)
    first_line = len(joins) * _BAR_SPACING + 0.8
    lines = [first_line + place for place in range(n_methods)]
    left = 0.8
    for (method, mean_rank), line in zip(mean_ranks.items(), lines, strict=True):
        draw_line(ax, [mean_rank, mean_rank, left], [0, line, line], looks[method] | {"markevery": [1], "label": None})
    ruler = lines[-1] + 0.8
    label = f"Nemenyi's critical difference, {ranks.critical_difference:.2f}"
    ax.plot([1, 1 + ranks.critical_difference], [ruler, ruler], color=GREY, marker="|", markersize=8, label=label)

    names = [f"{looks[method]['label']}  {mean_rank:.2f}" for method, mean_rank in mean_ranks.items()]
    label_ticks(ax.yaxis, lines, names)
    title = f"Mean rank over {counted(len(ranks.scores), 'data set')}; 1 is best. {noted(_finding(ranks), note)}"
    finish(ax, title.rstrip(), "", None)
    ax.set(xlim=(left, max(n_methods, 1 + ranks.critical_difference) + 0.2), ylim=(ruler + 0.5, 0))
    ax.set_xticks(range(1, n_methods + 1, math.ceil(n_methods / 15)))
    ax.xaxis.set_ticks_position("top")
    ax.xaxis.set_label_position("top")
    ax.set_xlabel(ax.get_xlabel(), loc="right")  # long names push the axes to the right, and the label may be wider
    ax.spines["top"].set_visible(True)
    ax.spines[["left", "bottom"]].set_visible(False)
    ax.tick_params(left=False)
    ax.grid(False)
    ax.legend(loc="upper right", bbox_to_anchor=(1, 0), frameon=False, fontsize="small")
    return ax


def _joins(ranks: Ranks) -> list[tuple[list[str], Look, str]]:
    """The two ends, the look and the meaning of each line across the methods: the bars, and what they would hide."""
    groups = ranks.groups
    bar = {"linewidth": line_width(4), "linestyle": "-", "marker": ""}
    label = f"Not told apart at p < {ranks.alpha:.2g} by {PAIRWISE_TESTS[ranks.pairwise]} with Holm's correction"
    joins = [([group[0], group[-1]], bar, label) for group in groups]
    for pair in ranks.tests[~ranks.tests["differ"]].itertuples():
        if not any(pair.method in group and pair.other in group for group in groups):
            joins.append(([pair.method, pair.other], _DOTTED, "Not told apart: the two at its ends alone"))
    for pair in ranks.upsets.itertuples():
        label = f"{pair.method} is ahead of {pair.other} by their own test, though the mean ranks disagree"
        joins.append(([pair.method, pair.other], _STARRED, label))
    return joins


def _finding(ranks: Ranks) -> str:
    finding = f"Friedman's p = {ranks.friedman[1]:.2g}"
    if ranks.has_too_few_sets:
        finding += f"\nToo few data sets to tell any two apart: {ranks.sets_needed} are needed"
    return finding
