"""The Python blocks and paretolr commands in the README and the manual run as written, with short searches."""

import re
import shlex

import pytest
from matplotlib import pyplot

from paretolr.cli import main
from paretolr.cli.parser import build_parser
from tests.helpers import ROOT, hurried, raw_table
from tests.surface import public_objects, surface

BLOCK = re.compile(r"```(python|sh)\n(.*?)```", re.DOTALL)
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```" in page.read_text("utf-8")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@hurried()
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("study.csv", "new.csv"):
        raw_table("icu").to_csv(name, index=False)
    namespace = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
            continue
        for line in re.findall(r"(?:^|&& )paretolr (.*)", code, re.MULTILINE):
            words = shlex.split(line, comments=True)
            if words[0] == "paper" or "--scheduler" in words:  # minutes long, or needs a cluster
                assert build_parser().parse_args(words).command == words[0]
            else:
                assert main(words) == 0
    pyplot.close("all")


def words_in_code(page):
    """Whole names and flags, so that --seeds does not pass for --seed."""
    spans = re.findall(r"`([^`\n]+)`", BLOCK.sub("", (ROOT / page).read_text("utf-8")))
    return set(re.findall(r"[\w-]+", " ".join(spans)))


def test_the_reference_has_every_flag_and_no_other():
    flags = {flag for command in surface()["commands"].values() for flag in command if flag.startswith("--")}
    assert {word for word in words_in_code("docs/cli.md") if word.startswith("--")} | {"--help"} == flags


def test_the_reference_has_every_public_name():
    names = {name.rpartition(".")[2] for name in public_objects() if not name.startswith("ParetoLogisticRegression.")}
    assert names - words_in_code("docs/api.md") == set()
