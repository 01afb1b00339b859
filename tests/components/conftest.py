import pytest

from app import create_app


@pytest.fixture
def serve(home, monkeypatch):
    """Builds the app with the given ONEPRICE_ settings and returns a client for it."""

    def build(**settings):
        for name, value in settings.items():
            monkeypatch.setenv(f"ONEPRICE_{name.upper()}", str(value))
        return create_app().server.test_client()

    return build
