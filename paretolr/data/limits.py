"""The largest inputs that paretolr accepts. Each is checked before the memory is asked for."""

from paretolr._errors import InputError

MAX_ROWS = 20_000_000
MAX_TERMS = 5_000
MAX_CELLS = 500_000_000
MAX_FILE_BYTES = 4_000_000_000
MAX_CLASSES = 20


def check_size(rows: int, terms: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"The table has {rows:,} rows; the limit is {MAX_ROWS:,}. Use a sample or weights.")
    if terms > MAX_TERMS:
        raise InputError(f"The model has {terms:,} terms; the limit is {MAX_TERMS:,}. Use drop= or a formula.")
    if rows * terms > MAX_CELLS:
        raise InputError(
            f"{rows:,} rows by {terms:,} terms need {rows * terms * 8 / 1e9:.1f} GB for one copy; "
            f"the limit is {MAX_CELLS * 8 / 1e9:.0f} GB. Use fewer rows or terms."
        )


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"It holds more than the limit of {MAX_FILE_BYTES / 1e9:g} GB.")
