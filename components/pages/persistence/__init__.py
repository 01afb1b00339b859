"""How long did shocks last, and when did that change?"""

from components.frame.page import Page, Section
from components.pages.persistence import changes, markets, overview, parts
from components.pages.persistence.link import PageSettings

PAGE = Page(
    "/persistence",
    "Persistence",
    "How long did shocks last, and when did that change?",
    "speed",
    40,
    PageSettings,
    (
        Section(
            "",
            overview.verdict_section,
            "Did shocks fade?",
            ahead=1,
            methods=("Unit-root tests (ADF, KPSS)", "Cochrane's variance ratio"),
        ),
        Section(
            "Did that change?", overview.epochs_section, tab="epochs", methods=("Changes in persistence",)
        ),
        Section("Were there breaks?", changes.breaks_section, tab="breaks", methods=("Structural breaks",)),
        Section("In which years did shocks fade?", changes.regimes_section, tab="epochs"),
        Section(
            "Did it run away?", changes.explosive_section, tab="runaway", methods=("Explosive episodes",)
        ),
        Section(
            "Any cycles?",
            parts.cycles_section,
            tab="cycles",
            methods=("Spectrum", "Long memory", "Beveridge-Nelson split"),
        ),
        Section(
            "What was the trend?", parts.structural_section, tab="trend", methods=("Structural time series",)
        ),
        Section("Where did they last?", markets.map_section, tab="markets"),
        Section(
            "What do all the series say together?",
            markets.pooled_section,
            tab="markets",
            methods=("Panel unit-root tests",),
        ),
    ),
    rare=("bridge", "horizon", "step", "bandwidth", "draws"),
    inline_seconds=5,
)
