"""Finding one's way about the explorer's page."""

_PIXEL_OF = """([x, y]) => {
    const plot = document.getElementById("front"), box = plot.getBoundingClientRect();
    const {xaxis, yaxis} = plot._fullLayout;
    return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y)];
}"""


def pixel_of(page, scores):
    """Where Plotly has drawn a model with these scores."""
    return page.evaluate(_PIXEL_OF, [float(score) for score in scores[:2]])


def wait(page):
    page.wait_for_selector("body[data-ready]")


def visit(page, path):
    page.goto(path.as_uri())
    wait(page)


def heading(page):
    """The name of the model on show, and its place."""
    return page.inner_text("#name"), page.inner_text("#chosen")
