"""Tables as people save them: CSV, aligned text or xlsx, with columns found by their headings."""

from estimation.formats.table.layout import MissingColumn
from estimation.formats.table.reader import Table, read_table, station_name

__all__ = ["MissingColumn", "Table", "read_table", "station_name"]
