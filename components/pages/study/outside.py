"""Outside series: wages, a price index, rainfall, freight rates."""

from typing import Any

import pandas as pd
from dash import html

from components.figures.records import study as figures
from components.frame.rendering import caution, plot
from components.pages.study import forms
from components.pages.study.shown import Shown
from engine.core.attachments import load_attachment
from engine.core.wording import listed
from engine.datasets.studies.opening import OUTSIDE_FILE
from engine.datasets.studies.tables import read_outside

DRAWN = 4


def tab(shown: Shown) -> list[Any]:
    panel = shown.built.panel
    outside, rows, charts, notes = panel.about.outside, [], list[Any](), list[str]()
    for file in shown.study.outside:
        series, said = read_outside([(OUTSIDE_FILE, load_attachment(file))], panel.markets_of_all_goods)
        notes += said
        for name in series.names:
            values = pd.DataFrame(outside.values(name, panel))
            covered = (values.notna().to_numpy() & panel.observed).sum() / panel.nobs
            uses = forms.row(
                html.A("Draw it beside prices", href=shown.url("/prices", beside=name)),
                html.A("Divide prices by it", href=shown.url("/prices", deflate=name)),
            )
            others = " file" if len(series.names) > 1 else ""
            remove = forms.form("remove-outside", f"Remove{others}", look="plain", file=file)
            rows.append(
                [
                    name,
                    "each market" if outside.by_market(name) else "all markets",
                    f"{covered:.0%}",
                    uses,
                    remove,
                ]
            )
            if len(charts) < DRAWN:
                title = name + ", mean of markets" * outside.by_market(name)
                charts.append(
                    plot(f"study-{len(charts)}", figures.series(panel, values.mean(axis=1), name), title)
                )
    return [
        html.P(
            f"The study has {listed(outside.names)}."
            if rows
            else "Add wages, a price index, rainfall or freight rates.",
            className="finding",
        ),
        html.P(
            "Send a table with a column of dates, a column for each series and, if they differ by place, a "
            "column of markets. Then More settings draws one beside any time chart or divides prices by it, "
            "and Drivers can use it."
        ),
        forms.form("add-outside", "", [{"kind": "file", "name": "file", "label": "Add a table of series…"}]),
        html.Div(list(map(caution, notes))),
        forms.table(["Series", "For", "Prices covered", "Use", "Remove"], rows, "Outside series")
        if rows
        else None,
        html.Div(charts, className="columns"),
    ]
