"""How a result was made, so that it can be made again."""

import functools
import platform
from dataclasses import dataclass
from importlib import metadata
from typing import Any

from paretolr._version import __version__
from paretolr.data.observations import Observations


@dataclass(frozen=True)
class Provenance:
    method: str
    options: dict[str, Any]
    seed: int | None
    versions: dict[str, str]
    source: str  # the file's name, without its folder
    fingerprint: str

    @classmethod
    def of(
        cls, observations: Observations | None, method: str, options: dict[str, Any], seed: int | None = None
    ) -> "Provenance":
        versions = dict(_versions())
        if observations is None:
            return cls(method, options, seed, versions, source="", fingerprint="")
        return cls(method, options, seed, versions, observations.table.source, observations.fingerprint)


@functools.cache
def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "pandas", "numba", "pymoo", "formulaic")}
    return {"paretolr": __version__, "python": platform.python_version(), **libraries}
