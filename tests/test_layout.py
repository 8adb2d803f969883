import ast
import doctest

import paretolr as plr
from paretolr.fronts import indicators
from tests.helpers import ROOT

LAYERS = ["data", "objectives", "models", "fronts", "search", "studies", "plot", "estimator", "cli"]


def test_imports_run_one_way():
    paths = [path for path in (ROOT / "paretolr").rglob("*.py") if path.name not in ("__main__.py",)]
    for path in paths:
        layer = path.relative_to(ROOT / "paretolr").parts[0].removesuffix(".py")
        if layer != "__init__":
            modules = [
                node.module for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.ImportFrom)
            ]
            used = {module.split(".")[1] for module in modules if module.startswith("paretolr.")}
            assert not used & set(LAYERS[LAYERS.index(layer) + 1 if layer in LAYERS else 0 :]), path


def test_every_public_name_exists_and_is_in_the_reference():
    reference = (ROOT / "docs/api.md").read_text("utf-8")
    for module in (plr, plr.plot, plr.objectives):
        for name in module.__all__:
            assert getattr(module, name) is not None and name in reference, name


def test_docstring_examples():
    result = doctest.testmod(indicators)
    assert result.attempted and not result.failed
