"""The largest input that is accepted. All lie well above real use, and are tested before the costly work."""

FILE_BYTES = 64_000_000
UNZIPPED_BYTES = 256_000_000
TABLE_ROWS = 500_000
SHEET_CELLS = 10_000_000
NESTING = 20
ALIASED_VALUES = 1_000_000
BILL_DEPTH = 100
JOBS = 1_000_000
LOTS_PER_ORDER = 10_000
SERVICE_RUNS = 200_000
FAULTS = 1000
