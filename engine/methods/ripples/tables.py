"""A fit's tables. `low` and `high` bound the 95% posterior interval."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.methods.ripples.diagnostics import effective_size, r_hat
from engine.methods.ripples.draws import INTERVAL, Draws, pooled
from engine.methods.ripples.model import SCALARS
from engine.methods.ripples.sample import Sample

MEANINGS = {
    "sigma_y": "error in a recorded price (standard deviation, in logs)",
    "sigma_mu": "local shock to a price (standard deviation, in logs)",
    "phi": "share of the common trend that carries into the next period",
    "sigma_alpha": "shock to the common trend (standard deviation, in logs)",
    "sigma_gamma": "change in an adjustment speed per period (standard deviation, in logits)",
    "sigma_lambda": "spread of markets' exposures to the common trend",
}
NO_KIND = "market"
MAX_KINDS = 3


def _median_and_interval(name: str, draws: NDArray[Any]) -> dict[str, NDArray[Any]]:
    """Columns with one row for each element after chains × draws, in blocks to bound memory."""
    flat = draws.reshape(draws.shape[0] * draws.shape[1], -1)
    blocks = np.array_split(flat, 1 + flat.shape[1] // 10_000, axis=1)
    columns = np.hstack(
        [np.quantile(np.ascontiguousarray(b.T, float), (0.5, *INTERVAL), axis=1) for b in blocks]
    )
    return dict(zip((name, "low", "high"), columns, strict=True))


def kinds_of(sample: Sample) -> NDArray[Any]:
    """Each fitted market's kind. Beyond the commonest few they are "other", as pairs of kinds multiply."""
    given = sample.panel.geography.kinds
    kinds = pd.Series([given.get(market, "") for market in sample.panel.markets])
    common = kinds[kinds != ""].value_counts().index[:MAX_KINDS]
    return kinds.where(kinds.isin(common), "other" if len(common) else NO_KIND).to_numpy(object)


def parameters(draws: Draws) -> pd.DataFrame:
    values = pooled(draws.scalars)
    low, high = np.quantile(values, INTERVAL, axis=0)
    return pd.DataFrame(
        {
            "parameter": SCALARS,
            "mean": values.mean(axis=0),
            "sd": values.std(axis=0, ddof=1),
            "low": low,
            "high": high,
            "r_hat": r_hat(draws.scalars),
            "ess": effective_size(draws.scalars),
            "meaning": [MEANINGS[name] for name in SCALARS],
        }
    )


def markets(sample: Sample, draws: Draws) -> pd.DataFrame:
    """Exposure λ to the common trend. Markets that were left out keep their row."""
    fitted = pd.DataFrame(
        {
            "kind": kinds_of(sample),
            "neighbours": pd.array(np.diff(sample.network.starts), "Int64"),
            **_median_and_interval("exposure", draws.exposure),
            "r_hat": r_hat(draws.exposure),
        },
        index=list(sample.panel.markets),
    )
    table = fitted.reindex(list(sample.statuses)).rename_axis("market").reset_index()
    return table.assign(status=list(sample.statuses.values()))


def trend(sample: Sample, draws: Draws) -> pd.DataFrame:
    """α, dated by the period in which it moves prices."""
    return pd.DataFrame({"date": sample.panel.dates[1:], **_median_and_interval("alpha", draws.trend)})


def prices(sample: Sample, draws: Draws) -> pd.DataFrame:
    panel = sample.panel
    return pd.DataFrame(
        {
            "date": np.repeat(panel.dates, len(panel.markets)),
            "market": np.tile(panel.markets, len(panel.dates)),
            "observed": panel.prices.ravel(),
            **{name: np.exp(logs) for name, logs in _median_and_interval("latent", draws.logs).items()},
        }
    )


def _links(sample: Sample) -> pd.DataFrame:
    names, kinds, network = np.array(sample.panel.markets, object), kinds_of(sample), sample.network
    return pd.DataFrame(
        {
            "market": names[network.market],
            "neighbour": names[network.neighbour],
            "market_kind": kinds[network.market],
            "neighbour_kind": kinds[network.neighbour],
        }
    )


def short_run(sample: Sample, draws: Draws) -> pd.DataFrame:
    return _links(sample).assign(**_median_and_interval("beta", draws.beta), r_hat=r_hat(draws.beta))


def speeds(sample: Sample, draws: Draws) -> pd.DataFrame:
    """The share of its gap to a neighbour that a market closes in the next period: the paper's -γ."""
    links, dates = _links(sample), sample.panel.dates
    return pd.DataFrame(
        {
            "date": np.repeat(dates, len(links)),
            "market": np.tile(links.market, len(dates)),
            "neighbour": np.tile(links.neighbour, len(dates)),
            **_median_and_interval("speed", draws.speed),
        }
    )


def speeds_by_kind(sample: Sample, draws: Draws) -> pd.DataFrame:
    """The average speed over the links of each kind, averaged within each draw so that it has an interval."""
    parts = []
    for (kind, towards), links in _links(sample).groupby(["market_kind", "neighbour_kind"]).indices.items():
        average = np.stack([chain[..., links].mean(axis=-1, dtype=float) for chain in draws.speed])
        labels = {"market_kind": kind, "neighbour_kind": towards, "links": len(links)}
        parts.append(
            pd.DataFrame({"date": sample.panel.dates, **labels, **_median_and_interval("speed", average)})
        )
    return pd.concat(parts, ignore_index=True)
