import ast

import pytest

from tests.helpers import ROOT

LAYERS = [
    "data",
    "objectives",
    "models",
    "mending",
    "fronts",
    "search",
    "simplifying",
    "studies",
    "plot",
    "reporting",
    "estimator",
    "cli",
]
PACKAGE = ROOT / "paretolr"
SOURCES = {
    path.relative_to(PACKAGE): path.read_text("utf-8")
    for path in PACKAGE.rglob("*.py")
    if path not in (PACKAGE / "__init__.py", PACKAGE / "__main__.py")
}


def imports(source):
    """Each dotted name that the source imports, however it is spelt."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def upward_imports(layer, source):
    """The package's own namespace holds every layer, so only the last may use it."""
    allowed = LAYERS[: LAYERS.index(layer) + 1] if layer in LAYERS else []
    used = [[*name.split("."), ""][1] for name in imports(source) if name.split(".")[0] == "paretolr"]
    return [name for name in used if name not in allowed and not name.startswith("_") and layer != LAYERS[-1]]


def foreign_private_names(source):
    """Private attributes of other objects that this source does not itself define, and private imports."""
    nodes = list(ast.walk(ast.parse(source)))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    names = {node.attr for node in attributes if ast.unparse(node.value) not in ("self", "sys", "os")} - own
    names |= {name.rpartition(".")[2] for name in imports(source)}
    names -= {"_lbllist"}  # pandas' own, for want of a public way
    return sorted(name for name in names if name.startswith("_") and not name.endswith("_"))


def test_imports_run_one_way():
    found = {str(path): upward_imports(path.parts[0].removesuffix(".py"), source) for path, source in SOURCES.items()}
    assert {path: names for path, names in found.items() if names} == {}


def test_no_module_uses_anothers_private_names():
    assert {str(path): names for path, source in SOURCES.items() if (names := foreign_private_names(source))} == {}


@pytest.mark.parametrize(
    "line",
    [
        "from paretolr.search.run import Run",
        "import paretolr.search.run",
        "from paretolr import explore",
        "import paretolr",
    ],
)
def test_an_upward_import_is_seen(line):
    assert upward_imports("models", line)


@pytest.mark.parametrize("line", ["model._record", "from paretolr.data.build import _cases"])
def test_a_reach_is_seen(line):
    assert foreign_private_names(line)
