"""UPU S9 receptacle ids, which carry a bag's destination office, subclass and weight."""

import polars as pl

from warehouse.reading.columns import EXACT_KG
from warehouse.reading.lookup import Lookup
from warehouse.reading.names import fold
from warehouse.reading.table import Table

_S9 = r"^[A-Z]{2}[A-Z0-9]{4}[A-Z]{2}[A-Z0-9]{4}[A-Z]{2}[A-Z0-9][0-9]{14}$"
_NO_WEIGHT = ("0000", "9999")  # 9999 means "over 999.8 kg"


def bag_ids(table: Table) -> pl.Series:
    """Ids in capitals and without spaces, so that a rescan is seen however it was keyed."""
    ids = table.cells["bag"]
    if not ids.str.contains(r"^[0-9A-Z][-0-9A-Z_]+$").all():
        tidy = ids.str.normalize("NFKC").str.replace_all(r'[\s\p{Cf}"=]', "").str.to_uppercase()
        is_damaged = tidy.str.contains(r"^\d(?:[.,]\d+)?E\+\d+$|^#")
        table.refuse("bag", is_damaged, "is an id that a spreadsheet has spoilt; export it as text")
        ids = tidy.replace(["", "-", "N/A", "NULL", "NOREAD", "0"], None)
    return ids


class Receptacles:
    """What the ids say, for a table that has no column of its own to say it."""

    def __init__(self, table: Table, ids: pl.Series) -> None:
        self._table, self._ids = table, ids
        self.is_valid = ids.str.contains(_S9).fill_null(False)

    def routes(self, route_of: Lookup | None) -> pl.Series:
        def route(office: str) -> str:
            if route_of is None:
                return office
            # A two-letter route id or name is not a country.
            found = route_of.get(office) or route_of.get(office[:5]) or route_of.listing(office[:2])
            if found:
                return found
            hint = f" of {near}" if (near := route_of.get(office[2:5])) else ""
            raise ValueError(
                f"goes to an office of no route; add it to the offices{hint} in routes"
            )

        self._require("route")
        return self._part(6, 6).parse("bag", route, pl.Categorical)

    def weights(self, needed: pl.Series | None = None) -> pl.Series:
        if needed is None:
            self._require("weight_kg")
        tenths = self._ids.str.slice(25).set(~self.is_valid, None)
        is_unknown = tenths.is_in(_NO_WEIGHT).fill_null(False)
        message = "gives no weight (9999 means over 999.8 kg); put it in a column weight_kg"
        self._table.refuse("bag", is_unknown if needed is None else is_unknown & needed, message)
        return tenths.cast(pl.Int32).cast(EXACT_KG) / 10

    def classes(self, default: str) -> pl.Series:
        """By the setting s9_classes, whose keys are a subclass or its first letter."""
        names = {fold(key): n for key, n in self._table.config.reading.volumes.s9_classes.items()}

        def mail_class(subclass: str) -> str:
            return names.get(fold(subclass)) or names.get(fold(subclass[0]), default)

        return self._part(13, 2).parse("bag", mail_class, pl.String, default)

    def _require(self, what: str) -> None:
        if self.is_valid.any():
            message = "is not a UPU S9 id of 29 characters, and the row gives no route or weight"
            self._table.refuse("bag", ~self.is_valid, message)
        elif len(self._ids):
            fix = f'add one, or name its heading in hub.toml: [columns.volumes] {what} = "..."'
            message = f"holds no UPU S9 ids, and there is no column {what}; {fix}"
            self._table.refuse_column("bag", message)

    def _part(self, start: int, length: int) -> Table:
        part = self._ids.str.slice(start, length).set(~self.is_valid, None)
        return self._table.with_cells(self._table.cells.with_columns(bag=part))
