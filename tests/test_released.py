"""What a release offered stays on offer. The files in tests/released/ are never edited."""

import json
import typing

import pytest

from tests.helpers import ROOT
from tests.surface import public_objects, surface

RELEASES = {path.stem: json.loads(path.read_text("utf-8")) for path in (ROOT / "tests/released").glob("*.json")}
TODAY = surface()


def breaks(then, now):
    """How a call that fitted the arguments `then` could fail, or mean something else, with those of `now`."""
    by_place = [[name for name, kind, _ in side if kind == "POSITIONAL_OR_KEYWORD"] for side in (then, now)]
    problems = [] if by_place[1][: len(by_place[0])] == by_place[0] else ["the order changed"]
    old, new = ({name: default for name, kind, default in side if kind != "VAR_KEYWORD"} for side in (then, now))
    problems += [f"{name} is gone" for name in old if name not in new]
    problems += [f"{name} has another default" for name in old if old[name] and new.get(name, old[name]) != old[name]]
    return problems + [f"{name} is required" for name in new if name not in old and new[name] is None]


@pytest.mark.parametrize("release", RELEASES)
def test_names_and_arguments(release):
    released, today = RELEASES[release]["python"], TODAY["python"]
    assert set(released) <= set(today)
    assert {name: found for name in released if (found := breaks(released[name], today[name]))} == {}


@pytest.mark.parametrize("release", RELEASES)
def test_options_that_were_taken_as_keywords(release):
    for name, options in RELEASES[release].get("options", {}).items():
        taken = {argument for argument, _, _ in TODAY["python"][name]}
        if "options" in taken:
            (keywords,) = typing.get_args(public_objects()[name].__annotations__["options"])
            taken |= set(keywords.__annotations__)
        assert set(options) <= taken, name


@pytest.mark.parametrize("release", RELEASES)
def test_commands_and_flags(release):
    for command, flags in RELEASES[release]["commands"].items():
        today = dict(TODAY["commands"][command])
        if command == "compare":  # it takes more data sets than one, and so still one
            assert today.pop("data") == ["data", "+"]
            today["data"] = ["data", None]
        assert {flag: today.get(flag) for flag in flags} == flags


def test_each_kind_of_break_is_seen():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert breaks([a, b], [a, b, ["c", "KEYWORD_ONLY", "0"]]) == []
    for now in ([b, a], [a], [a, [*b[:2], "2"]], [a, ["b", "KEYWORD_ONLY", "1"]], [a, b, ["c", "KEYWORD_ONLY", None]]):
        assert breaks([a, b], now)
