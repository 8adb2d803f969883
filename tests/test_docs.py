"""The examples in the README and the manual run as written, with short searches, and their links lead somewhere."""

import re
import shlex

import pytest
from matplotlib import pyplot

from paretolr.cli import main
from paretolr.cli.parser import build_parser
from tests.helpers import ROOT, hurried, raw_table
from tests.surface import public_objects, surface

BLOCK = re.compile(r"```(python|sh)\n(.*?)```", re.DOTALL)
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES_WITH_CODE = [page for page in PAGES if "```" in page.read_text("utf-8")]


@pytest.mark.parametrize("page", PAGES_WITH_CODE, ids=lambda page: page.name)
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


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    """Those that GitHub makes of the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    links = re.findall(r"\]\((?!https://)([^)]+)\)", prose(page))
    assert [link for link in links if not leads_somewhere(link, page)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_source_file_that_a_page_names_exists(page):
    sources = [path for folder in ("paretolr", "benchmarks", "tests") for path in (ROOT / folder).rglob("*.py")]
    named = re.findall(r"`([\w/]+\.py)`", prose(page))
    assert [name for name in named if not any(path.match(name) for path in sources)] == []


def words_in_code(page):
    """Whole names and flags, so that --seeds does not pass for --seed."""
    spans = re.findall(r"`([^`\n]+)`", prose(ROOT / page))
    return set(re.findall(r"[\w-]+", " ".join(spans)))


def test_the_reference_has_every_flag_and_no_other():
    flags = {flag for command in surface()["commands"].values() for flag in command if flag.startswith("--")}
    assert {word for word in words_in_code("docs/cli.md") if word.startswith("--")} | {"--help"} == flags


def test_the_reference_has_every_public_name():
    names = {name.rpartition(".")[2] for name in public_objects() if not name.startswith("ParetoLogisticRegression.")}
    assert names - words_in_code("docs/api.md") == set()
