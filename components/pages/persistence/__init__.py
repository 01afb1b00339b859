"""How long did shocks last, and when did that change?"""

from components.frame.page import Page, Section
from components.pages.persistence import changes, markets, overview, parts
from components.pages.persistence.common import PageSettings

PAGE = Page(
    "/persistence",
    "Persistence",
    "How long did shocks last, and when did that change?",
    "speed",
    40,
    PageSettings,
    (
        Section("", overview.verdict_section),
        Section("Did shocks last longer in some epochs?", overview.epochs_section),
        Section("Did the level or the trend break?", changes.breaks_section),
        Section("In which years did shocks fade?", changes.regimes_section),
        Section("Did the series ever run away?", changes.explosive_section),
        Section("Were there cycles, or a long memory?", parts.cycles_section),
        Section("What were the trend, the seasons and the outliers?", parts.structural_section),
        Section("Where did shocks last longest?", markets.map_section),
        Section("What do all the series say together?", markets.pooled_section),
    ),
    rare=("bridge", "horizon", "step", "bandwidth", "draws"),
)
