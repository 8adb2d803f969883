"""No command destroys another's results, or leaves them beside files that they no longer describe.

Before a file of the output folder is replaced by a different one, it is copied to earlier/1, earlier/2 and so on, with
all that belongs to it. Those of them that the command does not write again then leave the folder.
"""

import contextlib
import itertools
import shutil
from collections.abc import Iterator
from pathlib import Path

from paretolr._errors import InputError, listed, warn
from paretolr._files import on_writing, prepare_folder

_CURVES = "roc.png reliability.png calibration.png decision.png"
_TRADE = "trade.csv trade.png"
# What each command may write. The first file shows that it has run.
_FILES = {
    "front": f"front.csv front.json front.png front.html model.json test.csv model_test.csv {_TRADE} {_CURVES}",
    "fit": "coefficients.csv model.json effects.png",
    "validate": "validation.csv folds.csv rivals.csv validation.png calibration.png decision.png groups.csv "
    f"groups.png model.json {_TRADE}",
    "simplify": "sizes.csv frequencies.csv bands.csv card.csv risks.csv sizes.png front.json front.html model.json",
    "report": "report.html model.json small_model.json cheap_model.json card.json gap_front.json",
    "compare": "runs.csv tests.csv convergence.csv medians.csv coverage.csv fronts.png convergence.png "
    "hypervolume.png attainment.png pairwise.png ranks.csv rank_tests.csv ranks.png ranks.tex",
    "explain": "findings.csv chance.png faults.png",
    "evaluate": f"scores.csv baseline.csv thresholds.csv groups.csv groups.png {_CURVES}",
    "predict": "predictions.csv",
}
_MODELS = {"model.json", "front.json"}
_MADE_FROM_MODELS = {
    *_TRADE.split(),
    "lookup.csv",
    "model_test.csv",
    "effects.png",
    "bands.csv",
    "card.csv",
    "risks.csv",
    "rivals.csv",
}
_CODE = ("model.sql", "model.py", "model.R")  # a user may well have files of these names


class _Folder:
    def __init__(self, out: Path, command: str) -> None:
        self._out = out
        self._command = command
        self._found = {path.name for path in out.glob("*") if path.is_file()}
        self._written: set[str] = set()
        self._copied: set[str] = set()
        self._earlier: Path | None = None

    def before_writing(self, path: Path, content: bytes) -> None:
        if path.parent != self._out:
            return
        with self._naming_faults():
            if path.name in self._found - self._written and path.read_bytes() != content:
                self._put_aside({path.name} | self._files_of(self._command))
        self._written.add(path.name)

    def finish(self) -> None:
        if not self._written:
            return
        with self._naming_faults():
            if (own := self._files_of(self._command)) - self._written:
                self._put_aside(own)
            for name in self._copied - self._written:
                (self._out / name).unlink()
        if self._earlier:
            names = listed(sorted(self._copied), 30)
            warn(f"The folder held other results, which are now in {str(self._earlier)!r}: {names}.")

    def _files_of(self, command: str) -> set[str]:
        """Those that an earlier run of it has left."""
        names = _FILES.get(command, "").split()
        if not self._found.intersection(names[:1]):
            return set()
        if command == "front" and any(map(self._files_of, ("fit", "validate", "report"))):
            names.remove("model.json")  # which is theirs
        return self._found.intersection(names)

    def _put_aside(self, names: set[str]) -> None:
        models = names & _MODELS
        if "model.json" in models or (models and "model.json" not in self._found):
            names = names | _MADE_FROM_MODELS | self._files_of("evaluate") | self._files_of("predict")
            code = self._found.intersection(_CODE)
            names |= {name for name in code if b"paretolr" in (self._out / name).read_bytes()}
        for command in _FILES:
            # A front stands without the model that was chosen from it.
            if self._files_of(command) & (models - {"model.json"} if command == "front" else models):
                names = names | self._files_of(command)
        for name in (names & self._found) - self._copied:
            if self._earlier is None:
                numbered = (self._out / "earlier" / str(number) for number in itertools.count(1))
                self._earlier = prepare_folder(next(folder for folder in numbered if not folder.exists()))
            shutil.copy2(self._out / name, self._earlier)  # not moved, so that a new file keeps the permissions
            self._copied.add(name)

    @contextlib.contextmanager
    def _naming_faults(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"Cannot put aside the earlier results in {str(self._out)!r}: {error.strerror}.") from None


@contextlib.contextmanager
def keeping_earlier_results(out: str | Path | None, command: str) -> Iterator[None]:
    """Also if the command fails part of the way."""
    if out is None:
        yield
        return
    folder = _Folder(Path(out).expanduser(), command)
    try:
        with on_writing(folder.before_writing):
            yield
    finally:
        folder.finish()
