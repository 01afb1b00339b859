import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.common_settings import LagSettings, NeighbourSettings, PairChoice, PanelSettings
from engine.errors import SettingError
from tests.support import integrated_logs, make_panel


class Everything(PairChoice, NeighbourSettings, LagSettings, PanelSettings):
    pass


PANEL = make_panel(integrated_logs(60, 4, np.random.default_rng(0)), start="1650", neighbours=(("M2", "M3"),))


@given(
    st.lists(
        st.text(st.characters(codec="utf-8", min_codepoint=32), min_size=1).filter(lambda s: s == s.strip()),
        max_size=4,
    )
)
def test_any_market_names_survive_a_link(names):
    settings = Everything.parse({"exclude": names})
    assert Everything.parse(settings.as_text()) == settings


def test_resolving_spells_out_defaults_and_is_final():
    settings = Everything.parse({}).resolved(PANEL)
    wanted = {
        "start": "1650-01",
        "end": "1654-12",
        "frequency": "monthly",
        "a": "M2",
        "b": "M3",
        "neighbours": "given",
    }
    assert wanted.items() <= settings.as_text().items()
    assert Everything.parse(settings.as_text()).resolved(PANEL) == settings


@pytest.mark.parametrize(
    ("values", "name", "cause"),
    [
        ({"lags": "two"}, "lags", "whole number"),
        ({"lags": "9999"}, "lags", "60"),
        ({"radius": "nan"}, "radius", "finite"),
        ({"frequency": "weekly"}, "frequency", "are monthly"),
        ({"start": "1700"}, "start", "after the last price"),
        ({"start": "1652", "end": "1651"}, "end", "before the start"),
        ({"a": "M11"}, "a", "Did you mean “M1”"),
        ({"a": "M1", "exclude": "M1"}, "a", "no market"),
        ({"a": "M1", "b": "M1"}, "b", "different"),
        ({"exclude": "M0,M1,M2,M3"}, "exclude", "every market"),
        ({"neighbours": "delaunay"}, "neighbours", "coordinates"),
        ({"lag": "1"}, "lag", "no such setting"),
    ],
)
def test_a_refusal_names_the_setting_and_the_cause(values, name, cause):
    with pytest.raises(SettingError, match=cause) as refusal:
        Everything.parse(values).resolved(PANEL)
    assert refusal.value.name == name


def test_averaging_is_warned_of_only_when_it_happens():
    assert "biased" in Everything.parse({"sampling": "mean", "frequency": "annual"}).cautions(PANEL)[0]
    assert not Everything.parse({"sampling": "mean"}).cautions(PANEL)


@pytest.mark.parametrize("sampling", ["last", "mean"])
def test_markets_read_on_different_dates_are_warned_of(sampling):
    def warned(panel):
        settings = PanelSettings.parse({"frequency": "annual", "sampling": sampling})
        return [caution for caution in settings.cautions(panel) if "different dates" in caution]

    logs, winter = PANEL.logs.copy(), np.arange(60) % 12 >= 6
    logs[winter, 0] = np.nan
    assert "25%" in warned(make_panel(logs))[0]
    logs[winter] = np.nan  # all markets close together, so their dates still agree
    assert not warned(make_panel(logs)) and not warned(PANEL)
