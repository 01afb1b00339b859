"""Studies through the routes that the browser uses."""

import io
import re
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import oneprice
from components.command_line import main
from components.frame.view import open_view
from components.link import Address
from components.pages.study.importing import after_saving
from components.server import own_work
from components.sharing import backup, exports, replication
from components.studies import exhibits
from engine.core import kept
from engine.core.attachments import save_attachment
from engine.core.result import Result
from engine.datasets import (
    all_uploads,
    export_dataset,
    holds_originals,
    import_dataset,
    load_dataset,
    save_upload,
)
from engine.datasets.deleting import ANYBODY
from engine.datasets.studies import store
from engine.datasets.studies.opening import open_study
from engine.errors import InputError
from tests.server import draw_request, rest_request
from tests.support import integrated_logs, make_panel, with_about

LOGS = integrated_logs(72, 4, np.random.default_rng(0))
SECRET = b"a private sheet"


class Author:
    """A browser tab. It follows the study from one revision to the next."""

    def __init__(self, client, data=None):
        self.client = client
        client.get("/")
        self.token = client.get_cookie("oneprice-owner").value
        self.data = data or self.upload(LOGS[:, :3])

    def upload(self, logs, title="Rye", replaces=None, markets="ABCD", **options):
        panel = with_about(
            make_panel(logs, markets=markets[: logs.shape[1]], **options), title=title, unit="pence per peck"
        )
        return save_upload(panel, {"a.csv": SECRET}, {}, self.token, replaces=replaces)

    def post(self, action, query="", path="/prices", tables=None, **values):
        body = {"link": f"{path}?data={self.data}&{query}", "values": values, "tables": tables or {}}
        return self.client.post(f"/api/studies/{action}", json=body)

    def do(self, action, query="", **more):
        response = self.post(action, query, **more)
        assert response.status_code == 200, response.text
        self.data = response.json.get("changes", {}).get("data", self.data)
        return response.json

    def sees(self, path="/study", query=""):
        return self.client.post(
            "/_dash-update-component", json=draw_request(f"{path}?data={self.data}&{query}")
        ).text

    def takes_up(self, dataset_id, replaces):
        with self.client.application.test_request_context(headers={"Cookie": f"oneprice-owner={self.token}"}):
            self.data = Address.parse(after_saving(dataset_id, replaces, None)).parameters["data"]

    @property
    def study(self):
        return store.read_study(self.data)

    @property
    def panel(self):
        return load_dataset(self.data)


@pytest.fixture
def ann(serve):
    return Author(serve())


def stranger(author):
    return Author(author.client.application.test_client(), author.data)


def test_the_first_edit_makes_a_study_whose_numbers_are_those_of_the_long_link(ann):
    edits = "corrections=A,1801-02,1801-02,0.1,slip&convert=B,,,2&events=1802:Fair"
    before, source = open_view(Address.parse(f"/prices?data={ann.data}&{edits}")), ann.data
    changes = ann.do("edits", edits)["changes"]
    after = open_view(Address("/prices", {"data": ann.data}))
    assert changes == {
        "data": ann.data,
        **dict.fromkeys(["data_version", "corrections", "convert", "events"]),
    }
    np.testing.assert_array_equal(after.panel.prices, before.panel.prices)
    assert after.events == before.events and "Fair" not in str(after.pinned)
    assert after.dataset.about.changes == before.dataset.about.changes
    spelled = Address.parse(
        ann.client.post("/api/studies/summary", json={"link": str(after.pinned)}).json["spelled"]
    )
    again = open_view(spelled)
    assert spelled.parameters["data"] == source and (again.events, again.notices) == (before.events, ())
    np.testing.assert_array_equal(again.panel.prices, before.panel.prices)


def test_undo_goes_back_step_by_step_and_old_links_keep_their_numbers(ann):
    counts, links = [ann.panel.nobs], []
    for year in (1801, 1802):
        ann.do("edits", f"corrections=A,{year},{year},aside")
        counts, links = [*counts, ann.panel.nobs], [*links, ann.data]
    ann.do("go-back", seen="3")
    assert ann.post("go-back", seen="3").status_code == 400, "a second click undoes nothing more"
    assert ann.data == links[0] and load_dataset(links[1]).nobs == counts[2]
    ann.do("go-back", seen="4")
    assert ann.panel.nobs == counts[0] == counts[2] + 24


def test_two_tabs_lose_nothing(ann):
    ann.do("edits", "corrections=A,1800,1800,aside&events=1800:Old")
    other = Author(ann.client, ann.data)
    ann.do("edits", "corrections=B,1801,1801,aside&events=1800:Old,1801:Fire")
    ann.do("take-back", corrections="A,1800,1800,aside")
    other.do("edits", "corrections=C,1802,1802,aside&events=1800:Old,1802:Flood")
    other.do("describe", name="Both")
    assert sorted(a.market for a in other.study.amendments) == ["B", "C"]
    assert other.study.settings == {"events": "1800:Old,1801:Fire,1802:Flood"}
    assert [history.name for history in store.histories(ann.token)] == ["Both"]


def test_only_its_owner_changes_or_deletes_a_study_and_a_colleague_carries_on_in_a_copy(ann):
    ann.do("edits", "events=1801:Fire")
    bob, key = stranger(ann), ann.study.key
    assert "somebody else" in bob.sees() and "Began with" not in bob.sees(query="tab=history")
    for action, values in {"delete": {"id": key}, "purge": {"id": key}, "go-back": {"seen": "2"}}.items():
        assert bob.post(action, **values).status_code == 400
    bob.do("edits", "corrections=A,1801,1801,aside")
    assert bob.study.key != key and bob.study.settings == ann.study.settings
    assert store.history_of(key).latest.id == ann.data
    refusal = ann.post("delete", id=ann.study.sources[0].data).text
    assert "the study “Rye” and 1 study of other people" in refusal


def test_a_read_only_host_keeps_edits_in_the_link(serve):
    guest = Author(serve(read_only=1), "england-simulated")
    assert guest.post("edits", "events=1801:Fire").status_code == 403 and not store.histories(ANYBODY)


def test_one_bad_correction_in_a_link_spares_the_others(ann):
    query = "corrections=A,1801,1801,aside;Nowhere,1801,1801,2;B,1801,1801,x;C,1802,1802,aside"
    view = open_view(Address.parse(f"/prices?data={ann.data}&{query}"))
    assert [edit.market for edit in view.dataset.about.edits] == ["A", "C"] and "Nowhere" in view.notices[0]
    assert ann.do("edits", query) == {"changes": {}}


def test_a_corrected_file_carries_each_decision_over_or_lists_it(ann):
    first = ann.data
    ann.do("edits", "corrections=A,1801-01,1801-01,0.1;B,1801-01,1801-01,0.1;C,1800-01,1800-01,aside")
    logs = LOGS.copy()
    logs[12, 0] -= np.log(10)  # that slip was mended in the file
    logs[0, 2] = np.nan
    ann.takes_up(ann.upload(logs, replaces=first), first)
    np.testing.assert_allclose(ann.panel.prices[12], np.exp(LOGS[12]) * [0.1, 0.1, 1, 1])
    assert [decision.market for decision in open_study(ann.data).lapsed] == ["A", "C"]
    assert "2 decisions do not apply" in ann.sees()
    ann.do("lapsed")
    assert [a.market for a in ann.study.amendments] == ["B"]


def test_a_correction_stays_with_its_own_source_and_month_when_others_are_joined(ann):
    ann.do("edits", "corrections=A,1801-03,1801-03,0.1&same_unit=true")
    yearly = ann.upload(np.zeros((6, 1)), "Yearly", frequency="annual")
    ann.do("add-source", source=yearly)
    ann.do("match", pairs="Rye,A,Yearly,A", how="merge")
    months = np.exp(LOGS[12:24, 0]) * np.where(np.arange(12) == 2, 0.1, 1)
    assert (
        ann.panel.prices[1, 0] == pytest.approx(np.sqrt(months.mean()))
        and "same_unit" not in ann.study.settings
    )
    ann.do("edits", "corrections=A,1803,1803,aside")
    assert np.isnan(ann.panel.prices[3, 0])


def test_bad_rows_are_refused_each_by_its_place_and_nothing_is_saved(ann):
    money = [
        {"name": "pence", "value": "2", "end": "Oct 1802"},
        {"name": "pence", "value": "1", "start": "1802"},
    ]
    reply = ann.do("convert", tables={"money": [*money, {"name": "pence", "value": "0"}]})
    assert list(reply["rows"]) == ["1", "2"] and not store.histories(ANYBODY)
    money[1]["start"] = "1802-11"
    ann.do("convert", tables={"money": money})
    np.testing.assert_allclose(ann.panel.prices[33:35], np.exp(LOGS[33:35, :3]) * [[2], [1]])


def test_an_exhibit_follows_the_data_and_tells_what_moved(ann):
    first = ann.data
    ann.do("keep", "start=1800-01&end=1805-12", caption="Prices")
    key = ann.study.exhibits[0].key
    fingerprint = ann.panel.fingerprint
    ann.do("change-exhibit", key=key, caption="All prices")
    assert ann.panel.fingerprint == fingerprint and not ann.do("moved", key=key)["rows"]
    ann.takes_up(ann.upload(np.vstack([LOGS, LOGS[:12]]), replaces=first), first)
    rows = ann.do("moved", key=key)["rows"]
    assert ["Markets", "3", "4"] in rows and ["Prices", "216", "336"] in rows
    ann.do("change-exhibit", key=key, do="accept")
    assert not ann.do("moved", key=key)["rows"]


def test_an_outside_series_is_drawn_beside_time_charts(ann):
    ann.do("add-outside", file=save_attachment(b"year,wages\n1800,2\n1801,3\n1802,4\n"), name="w.csv")
    rest = rest_request(f"/prices?data={ann.data}&beside=wages")
    rest["inputs"][0]["value"]["later"] = [0]  # the chart follows the finding
    assert "wages (dashed)" in ann.client.post("/_dash-update-component", json=rest).text
    assert "50%" in ann.sees(query="tab=outside")


def test_a_study_travels_as_one_file_without_giving_away_originals(ann, tmp_path, monkeypatch):
    ann.do(
        "add-outside", "corrections=A,1801,1801,aside", file=save_attachment(b"year,wages\n1800,2\n1801,3\n")
    )
    content, source, prices = (
        export_dataset(ann.data, originals=False),
        ann.study.sources[0].data,
        ann.panel.prices,
    )
    inner = zipfile.ZipFile(io.BytesIO(zipfile.ZipFile(io.BytesIO(content)).read(f"data/{source}.oneprice")))
    assert not any(SECRET in inner.read(name) for name in inner.namelist())
    assert import_dataset(content, "thief") == ann.data and not holds_originals(source, "thief")
    (file := tmp_path / "rye.oneprice").write_bytes(content)
    monkeypatch.setenv("ONEPRICE_HOME", str(tmp_path / "elsewhere"))
    np.testing.assert_array_equal(oneprice.load(file).prices, prices)
    assert oneprice.run("dispersion", file, deflate="wages").table["markets"].max() == 3
    assert import_dataset(content, "colleague") == ann.data and ann.panel.about.outside.names == ("wages",)


def test_deleting_is_undone_within_thirty_days_and_purging_finds_a_joined_studys_fits(ann, home, monkeypatch):
    source = ann.data
    ann.do("add-source", source=ann.upload(LOGS[:, 3:], "Other", markets="Z"))
    kept.note_made_from(fit := "a" * 40, ann.panel.about.made_from)
    kept.keep(fit, Result({"fit": pd.DataFrame({"x": [1]})}, 1).to_bytes())
    ann.do("delete", id=source, despite="1")
    with pytest.raises(InputError, match="bring it back"):
        load_dataset(ann.data)
    assert "It is missing" in ann.sees()
    own_work.purge_expired()
    ann.do("bring-back", id=source)
    assert ann.panel.markets == tuple("ABCZ") and kept.kept_path(fit).exists()
    key = ann.study.key
    ann.do("delete", id=source, despite="1")
    ann.do("delete", id=key)
    monkeypatch.setattr(own_work, "KEPT_DAYS", 0)
    own_work.purge_expired()
    assert not [
        path
        for path in home.rglob("*")
        if path.is_file() and source.encode() in bytes(path) + path.read_bytes()
    ]
    assert not list((home / "results").iterdir()) and ann.post("bring-back", id=key).status_code == 400


def test_a_backup_keeps_studies_versions_and_dates(ann, tmp_path, monkeypatch):
    first = ann.data
    ann.do("edits", "events=1801:Fire")
    ann.takes_up(ann.upload(LOGS, replaces=first), first)
    uploads, (history,) = all_uploads(), store.histories(ANYBODY)
    assert main(["backup", str(file := tmp_path / "b.zip")], None) == 0
    ann.do("describe", name="Later")
    assert main(["restore", str(file)], None) == 0 and store.history_of(history.key).name == "Later"
    monkeypatch.setenv("ONEPRICE_HOME", str(tmp_path / "elsewhere"))
    assert backup.restore(file, "new", trusted=False).whole
    assert all_uploads() == uploads and uploads[0].version == 2
    assert [replace(found, owner=history.owner) for found in store.histories("new")] == [history]


def test_a_backup_names_what_is_damaged_and_never_replaces_a_better_one(ann, home, tmp_path, capsys):
    good, file = ann.upload(LOGS, "Oats"), tmp_path / "b.zip"
    assert main(["backup", str(file)], None) == 0
    whole, stored = file.read_bytes(), home / "uploads" / f"{ann.data}.zip"
    stored.write_bytes(stored.read_bytes()[:300] + b"x" + stored.read_bytes()[301:])
    capsys.readouterr()
    assert main(["backup", str(file)], None) == 2 and file.read_bytes() == whole
    printed = capsys.readouterr()
    assert (
        "Backed up 1 dataset" in printed.out
        and f"“Rye” ({ann.data}" in printed.err
        and good not in printed.err
    )
    assert "Its file is damaged" in ann.sees("/work")
    assert main(["restore", str(file)], None) == 0 and "damaged" not in ann.sees("/work")


def test_a_damaged_history_hides_no_version(ann, home):
    ann.do("edits", "events=1801:Fire")
    (home / "studies" / f"{ann.study.key}.history").write_text("{")
    assert store.histories(ANYBODY)[0].latest.id == ann.data


def exported(export, tmp_path):
    exports.write(export, file := io.BytesIO(), tmp_path)
    return file.getvalue()


def test_the_report_and_the_zip_are_made_of_the_exhibits_and_state_each_rule_once(ann, tmp_path):
    money = [
        {"name": "pence", "value": f"1.{n}", "start": f"{1800 + n // 12}-{n % 12 + 1:02d}"} for n in range(72)
    ]
    ann.do(
        "convert",
        "corrections=A,1801,1801,aside,torn",
        tables={"money": [{**row, "end": row["start"]} for row in money]},
    )
    ann.do("keep", "only=A,B&start=1802", caption="Two <towns>")
    ann.do("keep", "tab=corrections", path="/health")
    ann.do("keep", path="/pairs", caption="Pairs")
    made_of = {"links": list(map(str, exhibits.links(ann.data))), "captions": exhibits.labels(ann.data)}
    page = exported(exports.Export(kind="report", **made_of), tmp_path).decode()
    text = re.sub("(?s)<script.*?</script>", "", page)
    assert re.findall("<h2>(.*?)</h2>", text)[:3] == [
        "Exhibit 1. Two &lt;towns&gt;",
        "Exhibit 2. Can these prices be trusted?",
        "Exhibit 3. Pairs",
    ]
    assert "Rye: only A and B (2 of 3 markets), January 1802 to December 1805" in text
    assert text.count("pence in 1803-02, 1.37") == 1 and text.count("Prices were corrected") == 1
    assert not re.search(r"Click |Drag |Choose ", text)
    content = exported(exports.Export(kind="replication", **made_of), tmp_path)
    assert any(
        name.startswith("charts/exhibit-3") for name in zipfile.ZipFile(io.BytesIO(content)).namelist()
    )
    lines = list(replication.reproduce(content))
    assert len(lines) > 3 and not any(line.startswith("DIFFERENT") for line in lines)


def test_a_new_study_takes_the_links_choices_with_it(ann):
    ann.do("edits", "events=1801:Fire&grouping=One:A,B;Two:C", names="events")
    assert ann.study.settings == {"events": "1801:Fire", "grouping": "One:A,B;Two:C"}


def test_groups_are_saved_in_ones_own_study_and_an_exhibit_keeps_those_it_was_made_with(ann):
    ann.do("keep", path="/compare")
    assert "as they were" in ann.do("moved", key=ann.study.exhibits[0].key)["said"]
    ann.do("edits", "grouping=One:A,B;Two:C", path="/compare", names="grouping")
    kept_before, held = exhibits.links(ann.data)[0], Address("/compare", {"data": ann.data})
    assert [open_view(link).settings.grouping for link in (kept_before, held)] == ["all", "One:A,B;Two:C"]
    assert oneprice.run("comparison", ann.data, grade=False).settings["grouping"] == "One:A,B;Two:C"
    bob = stranger(ann)
    bob.do("edits", "grouping=all", path="/compare", names="grouping")
    ann.do("edits", "grouping=all", path="/compare", names="")
    assert bob.data == ann.data == held.parameters["data"]
