import pytest

from paretolr.cli.parser import build_parser


def options_of(line):
    return vars(build_parser().parse_args(line.split()))


@pytest.mark.parametrize("command", ["report", "front", "fit", "explain", "validate"])
def test_a_flag_that_is_not_given_is_left_to_python(command):
    assert options_of(f"{command} t.csv") == {"command": command, "data": "t.csv"}


@pytest.mark.parametrize("flag", ["drop", "categorical", "missing", "objectives", "methods"])
def test_a_repeated_list_adds_up(flag):
    assert options_of(f"compare t.csv --{flag} a b --{flag} c")[flag] == ["a", "b", "c"]


@pytest.mark.parametrize(("text", "l2"), [("1e-2", 0.01), ("tuned", "tuned")])
def test_the_penalty_is_a_number_or_a_word(text, l2):
    assert options_of(f"fit t.csv --l2 {text}")["l2"] == l2


@pytest.mark.parametrize("option", ["intercept", "curves", "header", "default_missing"])
def test_a_negative_flag_switches_its_option_off(option):
    assert options_of(f"fit t.csv --no-{option.replace('_', '-')}")[option] is False
