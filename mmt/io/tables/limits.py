"""How much input is accepted. Anything larger is refused before it fills the memory."""

MEGABYTE = 1_000_000

MAX_FILE_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_CELLS = 13_000_000
MAX_WORKBOOK_CELLS = 6_000_000
MAX_WORKBOOK_SECONDS = 60

MAX_ROWS = {
    "depots": 500,
    "recipients": 50_000,
    "orders": 100_000,
    "vehicles": 1000,
    "fleet": 30_000,
    "tariffs": 200_000,
    "distances": 2_500_000,
    "timetable": 50_000,
}
MAX_LINES = MAX_ROWS["distances"] + 100_000
MAX_MEASURES = 16  # with pallets and kg
MAX_NESTING = 32  # of the sections and lists in mmt.toml

MAX_MONEY = 1e9
MAX_KG = 1e9
MAX_PALLETS = 1e7
MAX_KM = 1e7
MAX_MINUTES = 1e7
MAX_COUNT = 1e9
