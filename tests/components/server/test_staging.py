from components.server import own_work
from components.server.hosting import staging
from tests.components.server.test_own_work import ORIGINAL, upload


def test_one_visitors_delete_spares_anothers_unfinished_import_of_the_same_file(serve, home):
    ann = serve()
    bob = ann.application.test_client()
    _, his = (visitor.post("/api/files", data=ORIGINAL).json["id"] for visitor in (ann, bob))
    cookie = ann.get_cookie("oneprice-owner").value
    with ann.application.test_request_context(headers={"Cookie": f"oneprice-owner={cookie}"}):
        own_work.delete(hers := upload("Hers", cookie))
        own_work.purge(hers)
    assert [path.name for path in (home / "staging").iterdir()] == [his] and staging.staged(his) == ORIGINAL
