"""The largest input that is read. Each limit is far above real use, and is checked early."""

MEGABYTE = 2**20

CONFIG_BYTES = MEGABYTE
TABLE_BYTES = 64 * MEGABYTE  # routes, freighters, flights and the other tables beside hub.toml
FILE_BYTES = 1024 * MEGABYTE  # a file of volumes or invoices, or a timetable
UNPACKED_BYTES = 512 * MEGABYTE  # a workbook
SHEET_CELLS = 30_000_000  # from a sheet's first value to its last, blanks included
COLUMNS = 16_384

ROUTES = 5_000
FREIGHTERS = 5_000
FLIGHTS = 500_000  # rows; also of changes and freighter_routes
LOTS = 100_000  # on one date

FIGURE = 10**12  # money, a rate or a distance
KILOGRAMS = 10**12
MINUTES = 10_000
DIGITS = 40
