import gzip
import io
import zipfile

import pytest

from engine.errors import InputError
from engine.reading import limits, read
from engine.reading.assembly.file_roles import guess_role

PRICES = b"date,market,price\n" + b"".join(
    b"%d,%s,%d.5\n" % (year, town, year % 7 + 9) for year in range(1800, 1830) for town in (b"Ely", b"Diss")
)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


PACKED = {
    "rye.csv.gz": gzip.compress(PRICES),
    "rye.zip": zipped({"a/rye.csv": PRICES, "__MACOSX/a/._rye.csv": b"\0\5", "a/README.txt": b"Of rye."}),
}


@pytest.mark.parametrize("name", PACKED)
def test_packed_prices_read_as_the_plain_file_does(name):
    packed, plain = (read([file], {}).panel for file in ((name, PACKED[name]), ("rye.csv", PRICES)))
    assert (packed.fingerprint, packed.about.title) == (plain.fingerprint, plain.about.title)
    assert guess_role(name, PACKED[name]) == "prices"


def test_the_files_of_a_zip_name_their_markets():
    series = b"year,price\n" + b"".join(b"%d,%d.5\n" % (year, year % 7 + 9) for year in range(1800, 1830))
    towns = zipped({"Ely.csv": series, "Diss.csv": series.replace(b".5", b".25")})
    assert set(read([("towns.zip", towns)], {}).panel.markets) == {"Ely", "Diss"}


def test_a_zipped_shapefile_is_still_a_map():
    assert guess_role("areas.zip", zipped({"areas.shp": b"", "areas.csv": PRICES})) == "boundaries"


@pytest.mark.parametrize("name", PACKED)
def test_unpacking_stops_at_the_limit(monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_PATH_BYTES", len(PRICES) - 1)
    with pytest.raises(InputError, match="unpacks to more than"):
        read([(name, PACKED[name])], {})


def test_a_gzip_that_was_cut_short_is_refused():
    with pytest.raises(InputError, match=r"rye\.csv\.gz” cannot be unpacked"):
        read([("rye.csv.gz", PACKED["rye.csv.gz"][:-20])], {})
