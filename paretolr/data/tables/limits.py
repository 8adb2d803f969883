"""The largest inputs that paretolr accepts. Each is checked before the memory is asked for."""

from paretolr._errors import InputError

MAX_ROWS = 20_000_000
MAX_TERMS = 5_000
MAX_CELLS = 500_000_000
MAX_FILE_BYTES = 4_000_000_000
MAX_CLASSES = 20
MAX_SHEET_COLUMNS = 18_278  # column ZZZ, beyond which no spreadsheet program goes

CELL_BYTES = 8  # the least that a value takes in memory, also in a list


def check_size(rows: int, terms: int) -> None:
    if terms > MAX_TERMS:
        raise InputError(f"The model has {terms:,} terms; the limit is {MAX_TERMS:,}. Use drop= or a formula.")
    check_cells(rows, terms)


def check_cells(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"The table has {rows:,} rows; the limit is {MAX_ROWS:,}. Use a sample or weights.")
    if rows * columns > MAX_CELLS:
        needed_gb = rows * columns * CELL_BYTES / 1e9
        limit_gb = MAX_CELLS * CELL_BYTES / 1e9
        raise InputError(
            f"{rows:,} rows by {columns:,} columns need {needed_gb:.1f} GB for one copy; "
            f"the limit is {limit_gb:.0f} GB. Use fewer rows or columns."
        )


def check_sheet_width(columns: int) -> None:
    if columns > MAX_SHEET_COLUMNS:
        raise InputError(f"The sheet has {columns:,} columns; the limit is {MAX_SHEET_COLUMNS:,}. Use fewer columns.")


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"It holds more than the limit of {MAX_FILE_BYTES / 1e9:g} GB.")
