"""The largest input that is accepted."""

MAX_JOBS = 10_000_000
MAX_MACHINES = 10**12
MAX_FLEET = 1_000_000  # machines that are listed one by one, or that `allowed` chooses among
MAX_PERMITS = 10**8  # different allowed lists times machines
# Due dates and the totals of durations and of weights stay below this, so any two can be added.
VALUE_LIMIT = 2**62
NO_DUE_DATE = 2**63 - 1
MAX_FILE_BYTES = 300_000_000
MAX_ENTRIES = 1_000_000  # in a table of changeovers, of rates or of links
MAX_STOPS = 100_000  # rows of downtime
SHEET_ROWS = 1_048_576  # in an .xlsx file
MAX_COLUMNS = 16_384  # as in a spreadsheet
LONGEST_CELL = 32_767  # characters, in a sheet
