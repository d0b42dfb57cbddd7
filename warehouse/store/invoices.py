"""Bringing the stored invoice lines into line with a hub's folder.

A corrected file replaces all that it said. A removed file's lines stay, since it may only have been
archived, except where the folder bills the same carrier on the same date.
"""

import hashlib
from pathlib import Path

import polars as pl

from warehouse.config import HubConfig
from warehouse.problems import Problem
from warehouse.reading.findings import Findings
from warehouse.reading.invoices import invoice_files, read_invoice
from warehouse.reading.tables import HubTables
from warehouse.reading.volumes import reading_key
from warehouse.store import summaries
from warehouse.store.database import Connection, insert_arrow
from warehouse.store.sources import SourceFile, Survey, by_name


class InvoicesUpdate:
    """Reads what has changed. Nothing is written until `apply`."""

    def __init__(self, db: Connection, hub: Path, config: HubConfig, tables: HubTables) -> None:
        self._hub_code = config.code
        paths, self._unread = invoice_files(hub)
        settings = config.reading.of("invoices"), config.columns.get("invoices")
        key = hashlib.sha256(repr((reading_key(config, tables), settings)).encode()).hexdigest()
        self.survey = survey = Survey(db, config.code, "invoices", by_name(paths, hub), key)
        self._lines: dict[str, pl.DataFrame | None] = {}  # by file; None for a copy
        if not survey.has_news:
            return
        findings = Findings()
        originals: dict[str, str] = {}
        for name in sorted(survey.files, key=lambda name: (len(name), name)):
            file = survey.files[name]
            if (first := originals.setdefault(file.sha256, name)) != name:
                survey.record(name, (), [Problem(f"is a copy of {first}, so it counts once", name)])
                self._lines[name] = None
            elif not file.plan_dates:  # it is new or changed, or was a copy until now
                with findings.gathering():
                    lines, notices = read_invoice(survey.paths[name], hub, config, tables)
                    survey.record(name, lines["date"].unique(), notices)
                    self._lines[name] = lines
        findings.conclude()

    @property
    def notices(self) -> list[Problem]:
        return [*self._unread, *self.survey.notices]

    def apply(self, db: Connection) -> None:
        if not self.survey.has_news:
            return
        hub, files = self._hub_code, self.survey.files
        fresh = {name: lines for name, lines in self._lines.items() if lines is not None}
        db.execute(
            """
            DELETE FROM store.invoice_lines
            WHERE hub = ? AND (
                file IN (SELECT unnest(?::VARCHAR[])) OR sha256 IN (SELECT unnest(?::VARCHAR[]))
            )
            """,
            [hub, list(self._lines), [files[name].sha256 for name in fresh]],
        )
        if fresh:
            rows = pl.concat(_rows(lines, hub, files[name]) for name, lines in fresh.items())
            insert_arrow(db, "store.invoice_lines", rows.to_arrow())
        self.survey.remember(db)
        db.execute(
            """
            DELETE FROM store.invoice_lines AS archived
            WHERE hub = $hub AND sha256 NOT IN (SELECT unnest($present::VARCHAR[])) AND EXISTS (
                FROM store.invoice_lines AS present
                WHERE present.hub = $hub AND present.sha256 IN (SELECT unnest($present::VARCHAR[]))
                    AND present.plan_date = archived.plan_date
                    AND present.carrier = archived.carrier
            )
            """,
            {"hub": hub, "present": [file.sha256 for file in files.values()]},
        )
        summaries.refresh_findings(db, hub)


def _rows(lines: pl.DataFrame, hub_code: str, source: SourceFile) -> pl.DataFrame:
    return lines.select(
        *("carrier", "route"),
        hub=pl.lit(hub_code),
        plan_date="date",
        billed_kg="weight_kg",
        billed_amount="amount",
        file=pl.lit(source.file),
        sheet=pl.col("file").str.strip_prefix(source.file).str.extract(r"^ \[(.*)\]$"),
        file_row="row",
        sha256=pl.lit(source.sha256),
    )
