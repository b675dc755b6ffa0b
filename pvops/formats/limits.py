"""How large a file may be. Together these bound the memory and the time that reading takes."""

MB = 10**6

FILE_BYTES = 200 * MB
UNPACKED_BYTES = 2000 * MB
PACKING_RATIO = 300  # a table of nothing but zeros and stamps packs about 50 to 1
ARCHIVE_MEMBERS = 5000
ARCHIVE_DEPTH = 3

# Workbooks, JSON and XML cannot be streamed, so their limits are lower.
WORKBOOK_BYTES = 600 * MB
SHEET_CELLS = 20_000_000
DOCUMENT_BYTES = 100 * MB

LINE_CHARACTERS = 1_000_000
COLUMNS = 5000
ROWS = 10_000_000
CELLS = 100_000_000
DISTINCT_CELLS = 15_000_000

REGISTER_ROWS = 100_000
FAULT_ROWS = 20_000
REPORTED_ROWS = 100_000  # Further bad rows are counted, but not listed.
