"""A study's finished runs on disk, so that a killed study can resume."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from paretolr._errors import InputError, listed
from paretolr._files import PathLike, prepare_folder
from paretolr._records import encode, load_record, save_record
from paretolr.studies.running.identity import Identity, differences

T = TypeVar("T")


@dataclass(frozen=True)
class Study:
    identity: dict[str, Any]


class Checkpoints:
    """`runs/<study>/` in the output folder: study.json says what is being run, and each run has a file.

    Each run is stamped with a digest of study.json, since another process may start another study there.
    """

    def __init__(self, out: PathLike, study: str, identity: Identity) -> None:
        self._folder = prepare_folder(prepare_folder(out) / "runs" / study)
        self._identity = json.loads(json.dumps(encode(identity)))
        if not any(self._folder.glob("run-*.json")):
            save_record(self._folder / "study.json", "study", Study(self._identity))
        self._stamp = self._checked_stamp()

    def finished(self, names: Iterable[str], kind: type[T]) -> dict[str, T]:
        paths = {name: path for name in names if (path := self._folder / f"run-{name}.json").exists()}
        records = {name: load_record(path, {_kind(kind): kind}) for name, path in paths.items()}
        for path in paths.values():
            if json.loads(path.read_bytes()).get("study", self._stamp) != self._stamp:
                raise InputError(f"{str(path)!r} is a run of another study. {self._remedy()}")
        return records

    def keep(self, name: str, result: Any) -> None:
        save_record(self._folder / f"run-{name}.json", _kind(type(result)), result, study=self._checked_stamp())

    def _remedy(self) -> str:
        # One call may keep several studies side by side, so deleting this one alone would meet the next refusal.
        return f"Choose another output folder, or start afresh by deleting {str(self._folder.parent)!r}."

    def _checked_stamp(self) -> str:
        stored = load_record(self._folder / "study.json", {"study": Study}).identity
        if changed := differences(self._identity, stored):
            raise InputError(
                f"{str(self._folder)!r} holds runs of another study, which differs in {listed(changed)}. "
                f"{self._remedy()}"
            )
        return hashlib.sha256(json.dumps(stored, sort_keys=True).encode()).hexdigest()


def stored_identity(out: PathLike | None, study: str) -> Identity:
    """That of the study whose runs the folder holds, if it holds any."""
    folder = Path(out or "", "runs", study).expanduser()
    return (
        load_record(folder / "study.json", {"study": Study}).identity if out and any(folder.glob("run-*.json")) else {}
    )


def _kind(record: type) -> str:
    return record.__name__.removesuffix("Record").lower()
