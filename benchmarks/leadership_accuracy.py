"""Size and power of the Leadership page's tests: `python -m benchmarks.leadership_accuracy`."""

from collections.abc import Callable, Iterator

import numpy as np
import scipy

from benchmarks.measure import print_table
from engine.core.result import OK
from engine.methods.cointegration import PEDRONI
from engine.methods.cointegration.gap_classes import VERDICTS, classify
from engine.methods.leadership import GRANGER, SHOCKS
from engine.methods.leadership.granger import FORMS, causality
from engine.methods.leadership.ravallion import TESTS, radial_tests
from engine.methods.leadership.shocks import variance_shares
from engine.models.relations.cointegration_tests import ResidualTests, johansen
from engine.models.relations.gapped_fit import Floats, Model
from engine.panel import Calendar, Panel

PAIRS, PANELS = 2000, 200
SAMPLES = {"100": (100, 0.0), "400": (400, 0.0), "400, 15% missing": (400, 0.15)}
MODEL = Model(1)
rng = np.random.default_rng(1986)
Prices = Callable[[int], tuple[Floats, Floats]]


def ar(root: float, shocks: Floats) -> Floats:
    return np.asarray(scipy.signal.lfilter([1], [1, -root], shocks))


def noise(periods: int, count: int = PAIRS) -> Floats:
    return 0.05 * rng.standard_normal((count, periods))


def holed(x: Floats, share: float) -> Floats:
    return np.where(rng.random(x.shape) < share, np.nan, x)


def rate(p: Floats) -> str:
    return f"{100 * np.mean(p[np.isfinite(p)] <= 0.05):.1f}"


def unrelated(periods: int, wild: bool = False) -> tuple[Floats, Floats]:
    """Random walks that share half their shocks and, if `wild`, their calm and wild spells."""
    shared, size = noise(periods), np.exp(4 * ar(0.95, noise(periods))) if wild else 1
    return ar(1, size * (shared + noise(periods))), ar(1, size * (shared + noise(periods)))


def sticky(periods: int) -> tuple[Floats, Floats]:
    """Independent random walks, each reported afresh in only half of the periods."""
    walks = ar(1, noise(periods, 2 * PAIRS))
    fresh = np.maximum.accumulate(np.arange(periods) * (rng.random(walks.shape) < 0.5), axis=1)
    reported = np.take_along_axis(walks, fresh, axis=1)
    return reported[:PAIRS], reported[PAIRS:]


def tied(periods: int, root: float = 0.8, slope: float = 1) -> tuple[Floats, Floats]:
    """The second price passes at once into the first, apart from a gap with this root."""
    centre = ar(1, noise(periods))
    return slope * centre + ar(root, noise(periods)), centre


def following(periods: int, speed: float = 0.2) -> tuple[Floats, Floats]:
    """The first price closes `speed` of last period's gap, and the second goes its own way."""
    leader = ar(1, noise(periods + 1))
    return ar(1 - speed, speed * leader[:, :-1] + noise(periods)), leader[:, 1:]


def cointegration_p(a: Floats, b: Floats) -> dict[str, Floats]:
    residual, system = ResidualTests(a, b, MODEL), johansen(a, b, MODEL)
    tests = [residual.engle_granger(), residual.phillips_ouliaris(), system.trace, system.largest]
    return {test.name: test.p for test in tests}


def rates(
    cases: dict[str, Prices], tests: Callable[[Floats, Floats], dict[str, Floats]]
) -> Iterator[list[str]]:
    for case, prices in cases.items():
        found = [tests(*(holed(x, share) for x in prices(periods))) for periods, share in SAMPLES.values()]
        yield from ([case, test, *(rate(p[test]) for p in found)] for test in found[0])


def verdict_shares() -> Iterator[list[str]]:
    gaps: dict[str, Callable[[int], Floats]] = {
        "steady, half-life 3": lambda n: 0.2 + ar(0.8, noise(n)),
        "steady, half-life 14": lambda n: 0.2 + ar(0.95, noise(n)),
        "narrowing by 0.4": lambda n: np.linspace(0.4, 0, n) + ar(0.8, noise(n)),
        "widening by 0.4": lambda n: np.linspace(0, 0.4, n) + ar(0.8, noise(n)),
        "random walk": lambda n: ar(1, noise(n)),
    }
    for case, gap in gaps.items():
        for sample, (periods, share) in {**SAMPLES, "800": (800, 0.0)}.items():
            found = classify(holed(gap(periods), share), MODEL, 24, np.full(PAIRS, OK, object)).verdict
            yield [case, sample, *(f"{100 * np.mean(found == verdict):.1f}" for verdict in VERDICTS[:4])]


def panel_of(logs: Floats, missing: float = 0) -> Panel:
    names = tuple(f"M{i}" for i in range(len(logs)))
    return Panel(Calendar("monthly"), 1800 * 12, np.exp(holed(logs, missing).T), names)


def pedroni_rates() -> Iterator[list[str]]:
    for case, root, missing in [
        ("unrelated", 1, 0),
        ("unrelated, 15% missing", 1, 0.15),
        ("gap root 0.9", 0.9, 0),
    ]:
        found = []
        for seed in range(PANELS):
            centre, own = ar(1, noise(100, 1)), ar(root, noise(100, 7))
            logs = np.vstack([centre, centre + own])
            found.append(PEDRONI.run(panel_of(logs, missing), a="M0", lags=1, draws=99, seed=seed).table.p)
        yield [case, *(rate(p) for p in np.transpose(found))]


def hub_and_spokes(periods: int, spokes: int) -> Floats:
    """M0 is a random walk. The others take half of its shock at once, and 0.3 of the gap a period."""
    shocks = noise(periods + 1, 1)
    hub = ar(1, shocks)
    return np.vstack([hub[:, 1:], ar(0.7, 0.3 * hub[:, :-1] + 0.5 * shocks[:, 1:] + noise(periods, spokes))])


def network_rates() -> Iterator[list[str]]:
    transition, impact = 0.7 * np.eye(5), np.eye(5)
    transition[:, 0], impact[1:, 0] = [1, 0.3, 0.3, 0.3, 0.3], 0.5
    true_net = 100 * (variance_shares(transition, impact @ impact.T, 12).sum(axis=0) - 1)
    for sample, (periods, missing) in {**SAMPLES, "400, 15% missing": (400, 0.03)}.items():
        rows = []
        for seed in range(PANELS):
            panel = panel_of(hub_and_spokes(periods, 4), missing)
            group = SHOCKS.run(panel, group=panel.markets, lags=1, draws=99, seed=seed)
            nets, graph = group.table.sort_values("market"), group.tables["graph"]
            leaders = GRANGER.run(panel, lags=1).tables["markets"]
            links = GRANGER.run(panel_of(ar(1, noise(periods, 1) + noise(periods, 5)), missing), lags=1).table
            spoke = graph.market_a == "M0"
            rows.append(
                [
                    leaders.market[0] == "M0" and leaders.net_gain[0] > 0,
                    links.leads[links.form == "toda_yamamoto"].any(),
                    group.table.market[0] == "M0",
                    np.mean((nets.net_low <= true_net) & (true_net <= nets.net_high)),
                    np.mean(graph.p[~spoke] <= 0.05),
                    np.mean(graph.p[spoke] <= 0.05),
                ]
            )
        yield [sample.replace("15%", "3%"), *(f"{100 * share:.1f}" for share in np.mean(rows, axis=0))]


def main() -> None:
    header = ["Prices", "Test", *(f"T = {sample}" for sample in SAMPLES)]
    print(f"Per cent rejected at 5%, of {PAIRS:,} pairs, with one lag.\n")
    cases: dict[str, Prices] = {
        "unrelated (size)": unrelated,
        "unrelated, wild spells (size)": lambda n: unrelated(n, wild=True),
        "unrelated, stale reports (size)": sticky,
        "gap root 0.8 (power)": tied,
    }
    print_table(header, rates(cases, cointegration_p))
    slopes: dict[str, Prices] = {"slope 1 (size)": tied, "slope 0.7 (power)": lambda n: tied(n, slope=0.7)}
    print_table(header, rates(slopes, lambda a, b: {"one_to_one": johansen(a, b, MODEL).one_to_one_p}))
    cases = {name: cases[name] for name in list(cases)[:3]} | {"the source follows (size)": following}
    cases["the source leads (power)"] = lambda n: following(n)[::-1]
    print_table(header, rates(cases, lambda a, b: {f: causality(f, a, b, MODEL)["p"] for f in FORMS}))
    wild: dict[str, Prices] = {"wild spells, classical errors (size)": lambda n: unrelated(n, wild=True)}
    classical = Model(1, robust=False)
    print_table(header, rates(wild, lambda a, b: {FORMS[0]: causality(FORMS[0], a, b, classical)["p"]}))
    radial: dict[str, Prices] = {
        "independent (size of segmented)": lambda n: (ar(1, noise(n)), ar(1, noise(n))),
        "full and at once (size of the others)": lambda n: tied(n, root=0),
        "0.7 in the long run (power)": lambda n: tied(n, slope=0.7),
    }

    def ravallion_p(a: Floats, b: Floats) -> dict[str, Floats]:
        table = radial_tests(a, b, MODEL)
        return {test: table[f"{test}_p"].to_numpy() for test in TESTS}

    rows = rates(radial, ravallion_p)
    print_table(header, (row for row in rows if "independent" not in row[0] or row[1] == "segmented"))
    print("Per cent of pairs in each class, when the slowest half-life that counts is 24 periods.\n")
    print_table(["Gap", "T", *VERDICTS[:4]], verdict_shares())
    print(f"Pedroni: per cent rejected at 5%, of {PANELS} panels of 8 markets that share shocks, T = 100.\n")
    tests = ["panel v", "panel rho", "panel PP", "panel ADF", "group rho", "group PP", "group ADF"]
    print_table(["Prices", *tests], pedroni_rates())
    print(f"A hub and four followers: per cent of {PANELS} panels.\n")
    columns = ["Hub ranked first", "Any arrow when none leads", "Hub sends most", "Net interval covers"]
    print_table(["T", *columns, "Graph size", "Graph power"], network_rates())


if __name__ == "__main__":
    main()
