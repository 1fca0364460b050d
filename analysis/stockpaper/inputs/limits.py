"""Limits on size, well above real use. Input past one is refused before any work is done on it."""

TABLE_BYTES = 50_000_000
WORKBOOK_BYTES = 200_000_000
"""Of an xlsx file, unpacked."""
ROWS = 500_000
COLUMNS = 2_000
CELLS = 5_000_000
YEARS = 1_000
FLEETS = 500
"""Fleets or indices in one table."""
BINS = 1_000
NAME_LENGTH = 200
YAML_BYTES = 2_000_000
YAML_DEPTH = 40
YAML_ALIASES = 10_000
YAML_VALUES = 200_000
"""Keys and values, with every alias written out."""
RECORD_BYTES = 1_000_000_000
"""Of a file of catch and effort records, unpacked."""
RECORDS = 20_000_000
COEFFICIENTS = 5_000
"""Of one part of a CPUE model."""
