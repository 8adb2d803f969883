"""The package's names load on first use, so a type checker is told of them apart."""

import ast

import paretolr as plr
from tests.helpers import ROOT


def test_a_type_checker_is_given_every_public_name_and_no_other():
    tree = ast.parse((ROOT / "paretolr" / "__init__.py").read_text("utf-8"))
    exported = [node.name for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname == node.name]
    assert sorted(exported) == dir(plr)
