"""How much One Price reads. Past a limit it refuses before it allocates."""

from engine.errors import InputError

MAX_FILE_BYTES = 100_000_000
MAX_PATH_BYTES = 300_000_000  # a file named on the command line or in Python, which nobody had to upload
MAX_UNPACKED_BYTES = 10 * MAX_FILE_BYTES  # xlsx and ods files are zipped XML
MAX_FILES = 2_000
MAX_SHEET_CELLS = 50_000_000  # rows × columns of a text file, empty cells included
MAX_WORKBOOK_CELLS = 20_000_000  # the same for a workbook, where a cell costs more memory
MAX_COLUMNS = 50_000
MAX_PRICES = 5_000_000
MAX_MARKETS = 2_000
MAX_PANEL_CELLS = 20_000_000  # markets × periods
MAX_NAME_LENGTH = 200
MAX_GOODS = 200


def check_file(name: str, content: bytes) -> None:
    if len(content) > MAX_PATH_BYTES:
        raise InputError(
            f"“{name}” is {len(content) / 1e6:,.1f} MB, and the limit is {MAX_PATH_BYTES / 1e6:,.0f} MB "
            "a file. Remove the columns or commodities that you do not need."
        )
    if not content or content.isspace():
        raise InputError(f"“{name}” is empty.")


def check_extent(name: str, rows: int, columns: int, cells: int) -> None:
    if rows * columns > cells or columns > MAX_COLUMNS:
        raise InputError(
            f"“{name}” reaches to row {rows:,} and column {columns:,}; the limit is {cells:,} cells and "
            f"{MAX_COLUMNS:,} columns. Look for a stray cell far from the table."
        )


def check_cells(count: int) -> None:
    if count > 2 * MAX_SHEET_CELLS:
        raise InputError(f"Together the files hold over {2 * MAX_SHEET_CELLS:,} cells, the limit.")


def check_prices(count: int) -> None:
    if count > MAX_PRICES:
        raise InputError(f"There are {count:,} prices or more, and the limit is {MAX_PRICES:,}.")


def check_goods(cells: int) -> None:
    if cells > 2 * MAX_PANEL_CELLS:
        raise InputError(
            f"Together the goods have over {2 * MAX_PANEL_CELLS:,} markets × periods, the limit. Choose one "
            "commodity, or keep only some years."
        )


def check_markets(count: int) -> None:
    if count > MAX_MARKETS:
        raise InputError(
            f"There are {count:,} markets, and the limit is {MAX_MARKETS:,}. "
            "Check that the right column was taken for the market."
        )
