"""Every section of every page, on a small invented dataset with holes, places and regions."""

from dataclasses import replace

import numpy as np

from components.frame.blocks import File
from components.frame.outline import outline
from components.frame.page import pages
from components.frame.view import open_view
from components.link import Address
from components.sharing.downloads import numbers_of
from engine.datasets import save_upload
from engine.panel import About
from tests.support import integrated_logs, make_panel, with_gaps


def small_dataset():
    rng = np.random.default_rng(3)
    logs = integrated_logs(300, 8, rng) + rng.normal(0, 0.1, 8)
    logs[140:152] += 0.7  # a dearth
    names = [f"M{n}" for n in range(8)]
    places = {name: (50 + rng.uniform(0, 2), 8 + n / 2) for n, name in enumerate(names)}
    regions = {name: "West" if n < 4 else "East" for n, name in enumerate(names)}
    panel = make_panel(with_gaps(logs, 0.01, rng), places=places, regions=regions)
    return save_upload(
        replace(panel, about=About(title="Rye", unit="pence", same_unit=True)), {}, {}, "owner"
    )


def sections_of(page, dataset, patience=0):
    view = replace(open_view(Address(page.path, {"data": dataset})), patience=patience)
    return [outline(view, index) for index in range(len(page.sections))]


def pages_with_data():
    return [page for page in pages().values() if page.sections and not page.dataset]


def every_section():
    dataset = small_dataset()
    return [section for page in pages_with_data() for section in sections_of(page, dataset, patience=120)]


def every_table(section):
    yield from ((b.title, numbers_of(b)) for b in section.downloads if not isinstance(b, File))
    yield from (item for _, result in section.used for item in result.tables.items())
