"""Break the package in small ways, and list the breaks that no test notices. For Linux and macOS; not part of CI.

    python -m tests.mutants paretolr/fronts --tests tests/fronts --sample 30

Each mutant runs in a forked process, against only the tests that reach its line, quickest first. No file is edited.
A cached result on a shared fixture counts for the first test that asks for it, so check a survivor by hand.
mutmut passes over constants and compiled functions, and cosmic-ray starts the whole suite afresh for each mutant.
"""

import argparse
import ast
import contextlib
import copy
import gc
import importlib
import importlib.machinery
import multiprocessing
import os
import random
import sys
import threading
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numba
import pytest
from hypothesis import Phase, settings

LIBRARIES = ("formulaic", "matplotlib", "moocore", "pandas", "plotly", "pymoo", "scipy", "sklearn", "statsmodels")
QUICK_PYTEST = ["-x", "--assert=plain", "--disable-plugin-autoload", "-p", "no:cacheprovider"]
OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
COMPARISONS = {
    ast.Lt: [ast.LtE, ast.GtE],
    ast.LtE: [ast.Lt, ast.Gt],
    ast.Gt: [ast.GtE, ast.LtE],
    ast.GtE: [ast.Gt, ast.Lt],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
}
PAIRS = [("min", "max"), ("minimum", "maximum"), ("argmin", "argmax"), ("any", "all"), ("mean", "sum")]
OPPOSITES = dict(PAIRS) | {second: first for first, second in PAIRS}


def changed(node, **fields):
    other = copy.copy(node)
    vars(other).update(fields)
    return other


def variants(node):
    """The nodes that could stand in this one's place by mistake."""
    match node:
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign() if type(node.op) in OPERATORS:
            return [changed(node, op=OPERATORS[type(node.op)]())]
        case ast.Compare(ops=[first, *rest]):
            return [changed(node, ops=[other(), *rest]) for other in COMPARISONS[type(first)]]
        case ast.UnaryOp(op=ast.Not() | ast.USub() | ast.Invert()):
            return [node.operand]
        case ast.Constant(value=bool(value)):
            return [ast.Constant(not value)]
        case ast.Constant(value=int(value)):
            return [ast.Constant(max(value + 1, 2 * value))]
        case ast.Constant(value=float(value)):
            return [ast.Constant(2 * value or 1.0)]
        case ast.If() | ast.IfExp():
            return [changed(node, test=ast.Constant(False))]
        case ast.Expr(value=ast.Call()) | ast.Assign(targets=[ast.Subscript()]):
            return [ast.Pass()]
        case ast.Call(func=ast.Name(id=name)) if name in OPPOSITES:
            return [changed(node, func=changed(node.func, id=OPPOSITES[name]))]
        case ast.Call(func=ast.Attribute(attr=name)) if name in OPPOSITES:
            return [changed(node, func=changed(node.func, attr=OPPOSITES[name]))]
    return []


@dataclass
class Mutant:
    path: Path
    place: int  # of the node, in the order of ast.walk
    old: ast.AST
    new: ast.AST
    lines: range | None  # of its statement; None if that runs at import, or is compiled, so that no tracer sees it
    is_compiled: bool

    def __str__(self):
        old, new = (ast.unparse(node).partition("\n")[0][:90] for node in (self.old, self.new))
        return f"{os.path.relpath(self.path)}:{self.old.lineno}:{self.old.col_offset}  {old}  ->  {new}"

    def code(self):
        tree = ast.parse(self.path.read_text("utf-8"))
        target = list(ast.walk(tree))[self.place]
        replacement = ast.copy_location(self.new, target)

        class Swap(ast.NodeTransformer):
            def visit(self, node):
                return replacement if node is target else self.generic_visit(node)

        return compile(ast.fix_missing_locations(Swap().visit(tree)), str(self.path), "exec")


def mutants_of(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    statement_of, in_function, in_compiled, ignored = {}, set(), set(), set()
    for node in nodes:  # outer nodes come first, so the innermost statement wins
        if isinstance(node, ast.stmt):
            statement_of |= dict.fromkeys(ast.walk(node), node)
        if isinstance(node, ast.FunctionDef):
            body = {inner for statement in node.body for inner in ast.walk(statement)}
            in_function |= body
            if any(ast.unparse(name) in ("compiled", "inlined") for name in node.decorator_list):
                in_compiled |= body
        if isinstance(node, ast.keyword) and node.arg == "strict":  # zip's own check changes no result
            ignored.add(node.value)
        for part in [*getattr(node, "decorator_list", []), getattr(node, "annotation", None)]:
            ignored |= set(ast.walk(part)) if part else set()
    for place, node in enumerate(nodes):
        for new in [] if node in ignored else variants(node):
            statement = statement_of[node]
            is_traced = node in in_function and node not in in_compiled
            lines = range(statement.lineno, statement.end_lineno + 1) if is_traced else None
            yield Mutant(path, place, node, new, lines, bool(in_compiled) and not is_traced)


class Coverage:
    """A pytest plugin that notes each test's duration, and the lines that it reaches with its fixtures."""

    def __init__(self, paths):
        self.files = {str(path) for path in paths}
        self.reached = set()
        self.by_fixture = defaultdict(set)
        self.tests = {}

    def trace(self, frame, event, argument):
        if frame.f_code.co_filename not in self.files:
            return None
        self.reached.add((frame.f_code.co_filename, frame.f_lineno))
        return self.trace

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        try:
            return (yield)
        finally:
            self.by_fixture[fixturedef.argname] |= self.reached

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        self.reached = set()
        started = time.perf_counter()
        sys.settrace(self.trace)
        threading.settrace(self.trace)
        try:
            return (yield)
        finally:
            sys.settrace(None)
            lines = self.reached.union(*(self.by_fixture[name] for name in item.fixturenames))
            self.tests[item.nodeid] = (time.perf_counter() - started, lines)


class Only:
    """A pytest plugin that runs these tests alone, in this order."""

    def __init__(self, names):
        self.names = names

    def pytest_collection_modifyitems(self, items):
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[name] for name in self.names]


def forked(work, seconds=None):
    """What `work()` returns in a child process; None if it crashes or takes too long."""
    reader, writer = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=lambda: writer.send(work()))
    child.start()
    writer.close()
    try:
        return reader.recv() if reader.poll(seconds) else None
    except EOFError:
        return None
    finally:
        child.kill()


def covered(paths, tests):
    """Each test's duration and lines, and the libraries' modules that the tests load. None if a test fails."""
    coverage = Coverage(paths)
    if pytest.main([*tests, "-q", *QUICK_PYTEST], [coverage]) != 0:
        return None
    return coverage.tests, [name for name in sys.modules if name.startswith(LIBRARIES)]


def survives(mutant, names):
    loader = importlib.machinery.SourceFileLoader
    get_code = loader.get_code
    loader.get_code = lambda self, name: mutant.code() if self.path == str(mutant.path) else get_code(self, name)
    if mutant.is_compiled:  # numba's cache must neither hide the mutant nor keep it
        numba.core.caching.Cache.load_overload = numba.core.caching.Cache.save_overload = lambda *_: None
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    files = dict.fromkeys(name.partition("::")[0] for name in names)
    return pytest.main([*files, "--tb=no", *QUICK_PYTEST], [Only(names)]) == 0


def tests_for(mutant, coverage):
    file = str(mutant.path)
    if mutant.lines is None:
        names = [name for name, (_, reached) in coverage.items() if any(file == other for other, _ in reached)]
        names = names or list(coverage)
    else:
        wanted = {(file, line) for line in mutant.lines}
        names = [name for name, (_, reached) in coverage.items() if wanted & reached]
    return sorted(names, key=lambda name: coverage[name][0])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sources", nargs="+", type=Path, help="files or folders of the package")
    parser.add_argument("--tests", nargs="+", default=["tests"])
    parser.add_argument("--sample", type=int, help="so many mutants, at random; by default all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--lines", nargs="+", type=int, help="only the mutants on these lines")
    options = parser.parse_args()
    paths = [path.resolve() for source in options.sources for path in sorted(source.rglob("*.py")) or [source]]
    mutants = [mutant for path in paths for mutant in mutants_of(path)]
    if options.lines:
        mutants = [mutant for mutant in mutants if mutant.old.lineno in options.lines]
    total = len(mutants)
    if options.sample:
        mutants = random.Random(options.seed).sample(mutants, min(options.sample, total))
    settings.register_profile("no shrinking", phases=[Phase.explicit, Phase.generate])
    settings.load_profile("no shrinking")
    baseline = forked(lambda: covered(paths, options.tests))
    if baseline is None:
        sys.exit("The tests must pass before any mutant is tried.")
    coverage, modules = baseline
    # What every child would load for itself is loaded once, here.
    for module in modules:
        with contextlib.suppress(ImportError):
            importlib.import_module(module)
    numba.njit(lambda x: x)(0)
    gc.freeze()
    caught = 0
    for mutant in mutants:
        names = tests_for(mutant, coverage)
        patience = 120 + 3 * sum(coverage[name][0] for name in names)
        if not names:
            print("UNREACHED", mutant, flush=True)
        elif forked(lambda mutant=mutant, names=names: survives(mutant, names), patience):
            print("SURVIVED ", mutant, flush=True)
        else:
            caught += 1
    print(f"Caught {caught} of {len(mutants)} mutants, from {total} in all.")


if __name__ == "__main__":
    main()
