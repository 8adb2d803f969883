"""The public surface as plain data: names, members, arguments with their defaults, and flags.

`python -m tests.surface` prints it. After a release, keep its output in tests/released/.
"""

import inspect
import json

import paretolr as plr
from paretolr.cli.parser import build_parser

MODULES = {"": plr, "plot.": plr.plot, "objectives.": plr.objectives}
# Users get these from functions and `load`, so how they are constructed is private.
RESULTS = {
    "Comparison",
    "Dataset",
    "Evaluation",
    "Explanation",
    "Front",
    "Model",
    "Report",
    "Validation",
    "plot.Explorer",
}


def public_objects():
    """Every public function, class, method and property that paretolr itself defines, by name."""
    found = {prefix + name: getattr(module, name) for prefix, module in MODULES.items() for name in module.__all__}
    for name, cls in [item for item in found.items() if inspect.isclass(item[1])]:
        own = [base for base in cls.__mro__ if base.__module__.startswith("paretolr")]
        members = {member for base in own for member in vars(base) if not member.startswith("_")}
        found |= {f"{name}.{member}": getattr(cls, member) for member in sorted(members)}
    return {name: value for name, value in found.items() if not name.startswith("Objective.")}


def parameters(value):
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
        return []
    return [parameter for parameter in inspect.signature(value).parameters.values() if parameter.name != "self"]


def arguments(value):
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters(value)]


def flags(parser):
    """Each flag or positional argument, with the option that it sets and how many values it takes."""
    return {name: [a.dest, a.nargs] for a in parser._actions for name in a.option_strings or [a.dest]}


def surface():
    return {
        "python": {name: [] if name in RESULTS else arguments(value) for name, value in public_objects().items()},
        "commands": {name: flags(parser) for name, parser in build_parser().commands.items()},
    }


if __name__ == "__main__":
    parts = (
        f'"{part}": {{\n' + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()) + "\n}"
        for part, entries in surface().items()
    )
    print("{" + ",\n".join(parts) + "}")
