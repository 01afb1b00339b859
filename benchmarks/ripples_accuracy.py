"""Recovery of known parameters from prices simulated on Finland's map, at Finland's size."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from benchmarks.measure import print_table
from benchmarks.ripples_simulation import FINNISH_SCALARS, simulate
from engine import load
from engine.methods.ripples import RIPPLES, ripple_from
from engine.panel.neighbours import adjacency


def recovery(name: str, table: pd.DataFrame, column: str, truth: ArrayLike) -> list[object]:
    truth = np.ravel(truth)
    covered = ((table.low <= truth) & (truth <= table.high)).mean()
    error = np.sqrt(((table[column] - truth) ** 2).mean())
    return [name, len(table), f"{covered:.0%}", float(np.corrcoef(table[column], truth)[0, 1]), float(error)]


def main() -> None:
    finland = load("finland-rye")
    links = adjacency(finland, "given")
    truth = simulate(links, len(finland.prices), FINNISH_SCALARS, 0.0, np.random.default_rng(0))
    panel = replace(finland, prices=np.where(finland.observed, np.exp(truth.logs), np.nan))
    fit = RIPPLES.run(panel, draws=5000)
    print_table(
        ["parameter", "truth", "mean", "95% from", "to", "covered", "R-hat", "effective sample"],
        (
            [
                row.parameter,
                true,
                row.mean,
                row.low,
                row.high,
                row.low < true < row.high,
                f"{row.r_hat:.3f}",
                round(row.ess),
            ]
            for row, true in zip(fit.table.itertuples(), FINNISH_SCALARS.values(), strict=True)
        ),
    )
    missing, row = ~panel.observed.ravel(), panel.dates.index("1868-07")
    latent = fit.tables["prices"][["latent", "low", "high"]].apply(np.log)
    paths, true_paths = [], []
    for column, origin in enumerate(panel.markets):  # each market's neighbours, six months after its shock
        table = ripple_from(fit, origin, ["1868-07"], 6).tables["paths"]
        paths.append(table[table.periods_after == 6][links[column]])
        true_paths.append(truth.ripple(column, row, 6)[-1, links[column]])
    print_table(
        ["quantity", "values", "inside the 95% interval", "correlation with the truth", "RMS error"],
        [
            recovery("latent log prices", latent, "latent", truth.latent),
            recovery("those with no record", latent[missing], "latent", truth.latent.ravel()[missing]),
            recovery("trend α", fit.tables["trend"], "alpha", truth.trend),
            recovery("exposures λ", fit.tables["markets"], "exposure", truth.exposure),
            recovery("short-run effects β", fit.tables["short_run"], "beta", truth.b[links]),
            recovery("speeds -γ", fit.tables["speeds"], "speed", -truth.gamma[:, links]),
            recovery("ripples to neighbours (%)", pd.concat(paths), "response", np.concatenate(true_paths)),
        ],
    )
    print("Converged." if fit.summary["converged"] else fit.warnings[0])


if __name__ == "__main__":
    main()
