"""A log axis with ticks at round numbers, which Plotly's own gives only over whole decades."""

import numpy as np

from components.figures import charts


def log_axis(title: str, low: float, high: float, sparse: bool = False) -> charts.Axis:
    steps = (
        (1, 3)
        if high / low > (20 if sparse else 300)
        else (1, 2, 5)
        if high / low > (4 if sparse else 20)
        else (1, 1.5, 2, 3, 5, 7)
    )
    ticks = [round(step * 10.0**power, 6) for power in range(-3, 6) for step in steps]
    ticks = [tick for tick in ticks if low <= tick <= high]
    marked = {"tickvals": ticks, "ticktext": [f"{tick:,g}" for tick in ticks]} if len(ticks) > 2 else {}
    return charts.axis(title, log=True, range=np.log10([low, high]).tolist(), showgrid=True, **marked)
