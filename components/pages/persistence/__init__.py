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
        Section("", overview.verdict_section),
        Section("Did shocks last longer in some epochs?", overview.epochs_section, "Epochs"),
        Section("Did the level or the trend break?", changes.breaks_section, "Breaks"),
        Section("In which years did shocks fade?", changes.regimes_section, "Stretches"),
        Section("Did the series ever run away?", changes.explosive_section, "Runaways"),
        Section("Were there cycles, or a long memory?", parts.cycles_section, "Cycles"),
        Section("What were the trend, the seasons and the outliers?", parts.structural_section, "Parts"),
        Section("Where did shocks last longest?", markets.map_section, "Map"),
        Section("What do all the series say together?", markets.pooled_section, "All series"),
    ),
    rare=("bridge", "horizon", "step", "bandwidth", "draws"),
    inline_seconds=5,
)
