"""A guess at what a file is for, when several arrive together."""

from typing import Literal

from engine.errors import InputError
from engine.reading.assembly.geography import market_columns
from engine.reading.assembly.side_tables import open_side_table
from engine.reading.cells.packed import GZIP, is_zip_of_tables
from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.notation.kinds import NUMERIC, Sample
from engine.reading.notation.words import fold, heading_role
from engine.reading.read_settings import ReadSettings
from engine.reading.report import Report

FileRole = Literal["prices", "markets", "neighbours", "boundaries"]
_LARGEST_SIDE_TABLE = 1_000_000


def guess_role(name: str, content: bytes) -> FileRole:
    if content.startswith(GZIP) or is_zip_of_tables(content):
        return "prices"
    if name.casefold().endswith((".geojson", ".json", ".gpkg", ".zip")):
        return "boundaries"
    if len(content) > _LARGEST_SIDE_TABLE:
        return "prices"
    try:  # only headings matter here, so any encoding will do
        table = open_side_table(name, content, Report(ReadSettings(encoding="latin-1")))
    except InputError:
        return "prices"
    headings = list(table.headings.values())
    samples = [Sample.of_column(table.grid, table.rows, column) for column in table.headings]
    roles = {heading_role(heading)[0] for heading in headings}
    if roles & {*DATE_ROLES, "price"} or Sample(headings).kinds.keys() & {"year", "date", "month"}:
        return "prices"
    if any(sample.mostly("year", "date") for sample in samples[:2]):
        return "prices"
    if any(word in fold(" ".join([name, *headings])) for word in ("neighb", "nachbar", "voisin", "adjacen")):
        return "neighbours"
    if market_columns(table).keys() & {"latitude", "region"}:
        return "markets"
    names_only = len(samples) == 2 and all(sample and not sample.mostly(*NUMERIC) for sample in samples)
    return "neighbours" if names_only and set(samples[0].texts) & set(samples[1].texts) else "prices"
