"""Terms explained for a historian, on hover wherever they appear and on the glossary page."""

import re
from typing import Any

from dash import html

# term: (a pattern for its forms, the explanation)
GLOSSARY: dict[str, tuple[str, str]] = {
    "Autocorrelation": ("autocorrelat(?:ion|ed)", "A pattern in which each value resembles the one before. Left in a model's errors, it means that the model has missed something, and more lags may help."),
    "Band of inaction": ("band of inaction|threshold model", "The range of price gaps too small to pay for carrying the goods. Inside it nobody trades and the gap drifts; outside it trade pulls the gap back."),
    "Bootstrap": ("bootstrap(?:ped)?", "Judging how uncertain a figure is by working it out again on many reshuffled versions of your own data."),
    "Break": ("structural breaks?", "A date at which the usual level or trend of a series changed for good."),
    "CD test": ("CD test", "A check of whether markets were hit by the same shocks. If they were, methods that treat each market as separate evidence overstate their case."),
    "CIPS": ("CIPS", "A test, over many markets at once and allowing for shared shocks, of whether prices were drawn back to their region's level. The more negative, the stronger the evidence that they were."),
    "Coefficient of variation": ("coefficient of variation", "How far prices typically lay from their average, as a share of that average. At 0.10, about 10% away."),
    "Cointegration": ("cointegrat(?:ion|ed)", "Two prices may each wander, yet never stray far from each other, as if on a leash."),
    "Common shock": ("common shocks?|shared shocks?", "Something that moves prices in many markets at once, such as a failed harvest. It makes them move together even with no trade between them."),
    "Critical value": ("critical values?", "The mark that a test statistic must pass before chance alone becomes an unlikely explanation."),
    "Dispersion": ("dispersion", "How far apart prices were across markets at one date. At 0.08, a typical market was about 8% from the average."),
    "Divergence": ("divergences|divergent transitions?", "Steps at which the fitting algorithm lost its way. More than a few mean that the fit may be biased."),
    "Effective sample": ("effective samples?(?: size)?", "How many independent draws a Bayesian fit is worth. Under about 100, its intervals are themselves unreliable."),
    "Error correction": ("error[- ]correction", "The pull by which a price that is out of line with another moves back towards it."),
    "False discovery": ("false[- ]discover(?:y|ies)(?: rate)?", "Among many tests, some pass by luck. Controlling false discoveries keeps the expected share of lucky ones among those shown below a chosen level."),
    "Fixed effects": ("fixed[- ]effects", "Allowing each pair and each year its own usual level, so that only changes within a pair, beyond what happened everywhere, count as evidence."),
    "Forecast-error decomposition": ("forecast[- ]error(?: variance)? decomposition", "How much of the surprise in one market's price, some periods ahead, came from each market's shocks."),
    "Fractional d": ("fractional d", "A dial for how long shocks last: at 0 they fade quickly, between 0 and 1 slowly, and at 1 never."),
    "Granger causality": ("Granger[- ]caus(?:ality|e[sd]?)", "One market's past prices help to predict another's. It shows who moved first, which need not be the cause."),
    "Half-life": ("half-li(?:fe|ves)", "The time it took for half of an unusual price gap between markets to disappear. Shorter means better connected."),
    "Harvest year": ("harvest[- ]years?", "A year counted from one harvest to the next, so that it holds the prices of one crop. It is named by the year in which it starts."),
    "Identified": ("(?:not|weakly|poorly) identified|unidentified", "A quantity is identified when the data can tell its possible values apart. When it is not, very different answers fit equally well."),
    "Impulse response": ("impulse responses?", "The path that a price follows, period by period, after one sudden shock."),
    "Interval": (r"(?:\d\d% |confidence |credible )intervals?", "The range of values that the data leave plausible. Quote it with the estimate: a wide one means that the data say little."),
    "Lag": ("lags?", "An earlier period. With two lags, a model lets this month's price change depend on the changes of the two months before."),
    "Latent price": ("latent prices?", "The model's estimate of the true price, behind errors of recording and through gaps."),
    "Loading": ("loadings?", "The share of last period's price gap that one market made up by moving its own price."),
    "Log price": ("log[- ](?:prices?|points?)", "A scale on which equal steps are equal percentages, whatever the money or measure. A difference of 0.05 is about 5%."),
    "Median": ("median", "The middle value: half are above and half below. A few extreme cases do not move it."),
    "Moran's I": ("Moran['’]s I", "How much a market's price resembled its neighbours'. Near 0, dear and cheap places were scattered at random; towards 1, they formed regions."),
    "p-value": ("p-values?", "How often chance alone would give evidence this strong. Under 0.05 is the usual mark. It is not the chance that a claim is true."),
    "Persistence profile": ("persistence profiles?", "How much of a shock to the price gap is left after one period, two periods and so on, from 1 (all) to 0 (none)."),
    "Power": ("(?:little|low|lacks?) power", "A test's ability to detect what is really there. With little power, as in short series, finding nothing proves nothing."),
    "R-hat": ("R-hat", "Compares separate runs of a Bayesian fit. Under 1.05 they agree; above it, the fit has not settled."),
    "Random walk": ("random walks?|unit[- ]roots?", "A series in which every shock lasts for ever: it has no usual level to return to."),
    "Shock": ("shocks?", "The part of a price change that earlier prices gave no warning of: news of a harvest, a war, a ship arriving."),
    "Standard error": ("standard errors?", "How far an estimate typically falls from the truth by chance. About two either side make a 95% interval."),
    "Stationary": ("stationar(?:y|ity)", "Returning to a usual level or trend after each shock."),
    "Transmission ratio": ("transmission ratios?", "The share of a price rise in one market that is passed on to another: 1 if they always trade, 0 if they never do."),
}  # fmt: skip

_EXPLANATIONS = [explanation for _, explanation in GLOSSARY.values()]
_ANY_TERM = re.compile(r"\b(?:" + "|".join(f"({forms})" for forms, _ in GLOSSARY.values()) + r")\b", re.I)


def explained(text: str, already: set[str]) -> list[Any]:
    """`text` with its terms marked. `already` collects those explained, so that each is marked once."""
    parts: list[Any] = []
    position = 0
    for match in _ANY_TERM.finditer(text):
        explanation = _EXPLANATIONS[(match.lastindex or 1) - 1]
        if explanation not in already:
            already.add(explanation)
            marks: dict[str, Any] = {"data-meaning": explanation, "aria-description": explanation}
            parts += [
                text[position : match.start()],
                html.Span(match[0], className="term", tabIndex=0, **marks),
            ]
            position = match.end()
    return [*parts, text[position:]]
