"""How large a file may be. Each limit is checked before the memory that it guards is taken."""

from ...errors import InputError

MAX_FILE_BYTES = 64 * 2**20
MAX_ROWS = 250_000
MAX_LINE = 5_000_000  # characters, outside JSON
MAX_TOKENS = 2_000_000  # words and signs of a program; a run of numbers counts as one
MAX_VALUES = 4_000_000  # cells of a table, or values in JSON
MAX_FIELDS = 1000  # columns
MAX_NOTES = 10_000  # rows of a table that are comments, totals or other text
MAX_CLAIMS = 100_000
MAX_NESTING = 200
MAX_PROBLEMS = 10_000  # in one file
HEAD_ROWS, HEAD_CELLS = 200, 10_000  # how far into a table its header is looked for
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_WORKBOOK_MEMORY = 2**30
MAX_WORKBOOK_SECONDS = 60


def check_count(origin: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{origin} has more than {limit:,} {what}, which is the limit.")
