"""What an analysis returns, and its stored form."""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.errors import InputError
from engine.export import cell_text, to_csv
from engine.gis.layers import MAX_FEATURES, Ground, as_layer, is_mappable

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

OK = "ok"  # the `status` of a row that could be estimated
FORMAT_VERSION = 1
ROWS_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Tidy tables, the main one first. A row that cannot be estimated stays; its `status` says why."""

    tables: Mapping[str, pd.DataFrame]
    nobs: int  # observations used
    notes: tuple[str, ...] = ()  # how to read the tables
    warnings: tuple[str, ...] = ()  # what weakens the numbers
    summary: Mapping[str, Any] = field(default_factory=dict)  # headline figures, as JSON values
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # bulk numbers, such as posterior draws
    preliminary: bool = False
    mark: str = ""  # a warning so grave that it stands on every chart and download, such as "NOT CONVERGED."
    # Filled in by Analysis.run:
    analysis: str = ""
    settings: Mapping[str, str] = field(default_factory=dict)
    ground: Ground = field(default_factory=Ground)  # where the markets are; not stored

    @property
    def table(self) -> pd.DataFrame:
        """The main table."""
        return next(iter(self.tables.values()))

    def _captions(self) -> tuple[str, list[str], list[str]]:
        """A heading, what must be read before the main table, and what may be read after it."""
        name, *others = self.tables
        heading = f"{self.analysis or 'Result'}: {name}, from {self.nobs:,} observations"
        before = ["PRELIMINARY." * self.preliminary, self.mark, *(f"Warning: {w}" for w in self.warnings)]
        after = [
            *self.notes,
            f"Also in .tables: {', '.join(others)}." if others else "",
            "Settings: " + ", ".join(f"{k}={v}" for k, v in self.settings.items()) if self.settings else "",
        ]
        return heading, list(filter(None, before)), list(filter(None, after))

    def __repr__(self) -> str:
        heading, before, after = self._captions()
        table = self.table.to_string(index=False, max_rows=ROWS_SHOWN, float_format=cell_text)
        return "\n".join([heading, *before, table, *after])

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        heading, before, after = self._captions()
        with pd.option_context("display.max_colwidth", None):
            table = self.table.to_html(
                index=False,
                max_rows=ROWS_SHOWN,
                float_format=cell_text,
                na_rep="",
                show_dimensions="truncate",
            )
        above = "".join(f"<p>{escape(line)}</p>" for line in before)
        below = "".join(f"<p><small>{escape(line)}</small></p>" for line in after)
        return f"<div><p><b>{escape(heading)}</b></p>{above}{table}{below}</div>"

    def named_table(self, name: str | None) -> pd.DataFrame:
        if name is not None and name not in self.tables:
            raise InputError(f"There is no table “{name}”. This result has: {', '.join(self.tables)}.")
        return self.table if name is None else self.tables[name]

    def to_csv(self, table: str | None = None) -> str:
        """The main table, or a named one, at full precision."""
        return to_csv(self.named_table(table))

    def to_geodataframe(self, table: str | None = None) -> "GeoDataFrame":
        """The main table, or a named one, in EPSG:4326: markets as areas or points, and pairs as lines."""
        found = self.named_table(table)
        others = [name for name, other in self.tables.items() if is_mappable(other, self.ground)]
        if others and not is_mappable(found, self.ground):
            raise InputError(
                f"The table “{table or next(iter(self.tables))}” cannot be put on a map: a layer needs "
                f"markets or pairs, in at most {MAX_FEATURES:,} rows. These can: {', '.join(others)}."
            )
        return as_layer(found, self.ground)

    def to_bytes(self) -> bytes:
        """A zip of JSON, Arrow and NumPy files. Nothing is pickled, and every member has a checksum."""
        header = {
            "format": FORMAT_VERSION,
            "tables": list(self.tables),
            "arrays": list(self.arrays),
            "nobs": self.nobs,
            "notes": self.notes,
            "warnings": self.warnings,
            "summary": dict(self.summary),
            "preliminary": self.preliminary,
            "mark": self.mark,
            "analysis": self.analysis,
            "settings": dict(self.settings),
        }
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr("result.json", json.dumps(header, default=lambda value: value.tolist()))
            for index, table in enumerate(self.tables.values()):
                member = io.BytesIO()
                table.reset_index(drop=True).to_feather(member)
                archive.writestr(f"table-{index}.arrow", member.getvalue())
            for index, array in enumerate(self.arrays.values()):
                member = io.BytesIO()
                np.save(member, array, allow_pickle=False)
                archive.writestr(f"array-{index}.npy", member.getvalue())
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Result":
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            header = json.loads(archive.read("result.json"))
            if header.pop("format") > FORMAT_VERSION:
                raise InputError("This result was stored by a newer One Price. Upgrade to open it.")
            header["tables"] = {
                name: pd.read_feather(io.BytesIO(archive.read(f"table-{index}.arrow")))
                for index, name in enumerate(header["tables"])
            }
            header["arrays"] = {
                name: np.load(io.BytesIO(archive.read(f"array-{index}.npy")), allow_pickle=False)
                for index, name in enumerate(header["arrays"])
            }
        return cls(**{**header, "notes": tuple(header["notes"]), "warnings": tuple(header["warnings"])})
