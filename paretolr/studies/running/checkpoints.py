"""Where a study resumes: `Checkpoints.resume` reads back the runs that `Checkpoints.save` wrote as they finished.

`KeptRuns` calls both, so that only the missing jobs are run. A study's folder holds:

    runs/<study>/study.json         what is being run (see `identity.py`); any other study is refused
    runs/<study>/run-<name>.json    one finished run

In a `SharedFolder` another study is not refused. It gets runs/<study>-2, and so on.
"""

import contextlib
import hashlib
import itertools
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from paretolr._errors import InputError, listed, warn
from paretolr._files import PathLike, prepare_folder
from paretolr._older_releases import (
    dealt_folds_by_terms,
    folder_beside_older_runs,
    may_differ_by_release,
    predates_checksums,
    predates_stamps,
)
from paretolr._records import NewerFormatError, encode, load_record, save_encoded, save_record
from paretolr.studies.running.identity import Identity, differences

T = TypeVar("T")


@dataclass(frozen=True)
class StudyRecord:
    """The content of study.json."""

    identity: dict[str, Any]


@dataclass(frozen=True)
class SharedFolder(os.PathLike):
    """An output folder in which each study of other data or options keeps its runs beside the earlier ones."""

    path: PathLike

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def __str__(self) -> str:
        return str(self.path)


class Checkpoints:
    """The finished runs of one study.

    Each run is stamped with a digest of study.json, since another process may start another study in the same folder.
    """

    def __init__(self, out: PathLike, study: str, identity: Identity) -> None:
        self._folder = prepare_folder(prepare_folder(out) / "runs" / study)
        # As it would be read back from a file, where a tuple has become a list.
        self._identity = json.loads(json.dumps(encode(identity)))
        for folder in [self._folder, *self._folder.parent.glob(f"{study}-[0-9v]*")]:
            _repair_identity(folder, self._identity)
        if isinstance(out, SharedFolder):
            self._folder = prepare_folder(_own_folder(self._folder, self._identity))
        elif _is_of_older_release(self._folder, self._identity):
            older_folder = self._folder
            self._folder = prepare_folder(older_folder.with_name(folder_beside_older_runs(study)))
            warn(
                f"{str(older_folder)!r} holds an older release's runs, whose data, folds or fits differ from these. "
                f"They are kept, and this study's runs are in {str(self._folder)!r}."
            )
        # Until a run has finished there is nothing to lose, so any study may take the folder over.
        if not _has_runs(self._folder):
            save_record(self._folder / "study.json", "study", StudyRecord(self._identity))
        self._stamp = self._checked_stamp()

    def resume(self, names: Iterable[str], record_type: type[T]) -> dict[str, T]:
        """The results of those of the named runs that have finished."""
        records = {}
        for name in names:
            path = self._path_of(name)
            if not path.exists():
                continue
            try:
                record = load_record(path, {_format_name(record_type): record_type})
                document = json.loads(path.read_bytes())
                if not predates_checksums(document) and document.get("checksum") != _checksum(document):
                    raise InputError(f"{str(path)!r} is damaged: it has changed since it was written.")
            except NewerFormatError:
                raise
            except InputError as error:
                warn(f"{error} It is put aside as {_put_aside(path).name!r}, and that run is done again.")
                continue
            if not predates_stamps(document) and document["study"] != self._stamp:
                raise InputError(f"{str(path)!r} is a run of another study. {self._remedy()}")
            records[name] = record
        return records

    def save(self, name: str, record: Any) -> None:
        """Store a finished run, unless another study has taken the folder over meanwhile."""
        stamp = self._checked_stamp()
        content = encode(record)
        save_encoded(self._path_of(name), _format_name(type(record)), content, study=stamp, checksum=_checksum(content))

    def _path_of(self, name: str) -> Path:
        return self._folder / f"run-{name}.json"

    def _checked_stamp(self) -> str:
        """The digest of the identity that study.json holds now, which must be this study's."""
        stored = _read_identity(self._folder)
        changed = differences(self._identity, stored)
        if changed:
            raise InputError(
                f"{str(self._folder)!r} holds runs of another study, which differs in {listed(changed)}. "
                f"{self._remedy()}"
            )
        return _digest(stored)

    def _remedy(self) -> str:
        # One call may keep several studies side by side, so deleting this one alone would meet the next refusal.
        return f"Choose another output folder, or start afresh by deleting {str(self._folder.parent)!r}."


class KeptRuns(Generic[T]):
    """A study's finished runs. With a folder, they begin as those of these names that it holds, and are saved to it."""

    def __init__(self, out: PathLike | None, study: str, identity: Identity, names: Iterable[str], kind: type[T]):
        self._checkpoints = None if out is None else Checkpoints(out, study, identity)
        self.by_name = self._checkpoints.resume(names, kind) if self._checkpoints else {}

    def keep(self, name: str, record: T) -> None:
        self.by_name[name] = record
        if self._checkpoints:
            self._checkpoints.save(name, record)


def stored_identity(out: PathLike | None, study: str) -> Identity:
    """That of the study whose runs the folder holds. Empty if it holds none."""
    if not out:
        return {}
    folder = Path(out, "runs", study).expanduser()
    if not _has_runs(folder) or _damage_to_identity(folder):
        return {}
    return _read_identity(folder)


def folds_of_older_releases(out: PathLike | None) -> set[str]:
    """The digests of the folds with which such releases began studies in this folder."""
    digests = set()
    for path in Path(out, "runs").expanduser().glob("*/study.json") if out else []:
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError):  # which its own study will meet
            document = json.loads(path.read_bytes())
            if dealt_folds_by_terms(document["version"]) and _has_runs(path.parent):
                digests.add(document["identity"]["folds"])
    return digests


def _own_folder(first: Path, identity: Identity) -> Path:
    """Of the numbered folders, the first that holds this study's runs or none."""
    folder = first
    for number in itertools.count(2):
        if not _has_runs(folder) or not differences(identity, _read_identity(folder)):
            break
        folder = first.with_name(f"{first.name}-{number}")
    return folder


def _is_of_older_release(folder: Path, identity: Identity) -> bool:
    """Whether the folder holds a study that only a change in paretolr may have made another."""
    if not _has_runs(folder):
        return False
    changed = differences(identity, _read_identity(folder))
    version = json.loads((folder / "study.json").read_bytes())["version"]
    return bool(changed) and may_differ_by_release(version, changed)


def _damage_to_identity(folder: Path) -> InputError | None:
    try:
        _read_identity(folder)
    except NewerFormatError:
        raise
    except InputError as error:
        return error
    return None


def _repair_identity(folder: Path, identity: Identity) -> None:
    """Where study.json is damaged, the runs' stamps tell whether they are this study's."""
    runs = list(folder.glob("run-*.json"))
    if not (runs and (error := _damage_to_identity(folder))):
        return
    if any(_digest(identity).encode() in path.read_bytes() for path in runs):
        save_record(folder / "study.json", "study", StudyRecord(identity))
        warn(f"{error} Its runs are this study's, so it was written again.")
    else:
        warn(f"{error} Its runs are put aside in {_put_aside(folder).name!r}.")
        prepare_folder(folder)


def _put_aside(path: Path) -> Path:
    names = (path.with_name(f"damaged-{number}-{path.name}") for number in itertools.count(1))
    try:
        return path.rename(next(name for name in names if not name.exists()))
    except OSError as error:
        raise InputError(f"{str(path)!r} is damaged, and cannot be put aside: {error.strerror}.") from None


def _checksum(document: dict[str, Any]) -> str:
    """Of what a run's file holds besides its heading."""
    heading = ("format", "version", "study", "checksum")
    return _digest({name: own for name, own in document.items() if name not in heading})


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _has_runs(folder: Path) -> bool:
    return any(folder.glob("run-*.json"))


def _read_identity(folder: Path) -> Identity:
    return load_record(folder / "study.json", {"study": StudyRecord}).identity


def _format_name(record_type: type) -> str:
    """FoldRecord is stored as "fold". So a record's class cannot be renamed without orphaning its stored runs."""
    return record_type.__name__.removesuffix("Record").lower()
