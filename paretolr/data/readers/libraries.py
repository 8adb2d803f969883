"""Reading through a library that may be missing, and that has its own family of errors."""

import contextlib
import importlib.util
from collections.abc import Iterator

from paretolr._errors import InputError


@contextlib.contextmanager
def reading(kind: str, library: str | None = None) -> Iterator[None]:
    extra = InputError(f'{kind} files need the formats extra. In the clone, run: pip install ".[formats]"')
    if library and importlib.util.find_spec(library) is None:
        raise extra
    try:
        yield
    except ImportError:
        raise extra from None
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"It is truncated, damaged, encrypted or not in {kind} format ({error}).") from None
