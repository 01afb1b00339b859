"""Guided stories: a few linked views of one dataset, with words to lead from each to the next."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from dash import html

from components.frame.blocks import Block, Caution, Chart, Finding, Link, Table, Text
from components.frame.events import with_events
from components.frame.outline import outline
from components.frame.page import Page, Section
from components.frame.view import View, open_view
from components.link import Address, site_url
from components.pages.story_england import ENGLAND
from engine.core.settings import Date, Settings, setting

STORIES: list[dict[str, Any]] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))["story"]


class StorySettings(Settings):
    date: Date = setting(None, "Date on the map")


def _step(story: Mapping[str, Any], step: Mapping[str, Any], view: View[StorySettings]) -> Iterator[Block]:
    if "link" not in step:
        yield Text(step["text"])
        return
    address = Address.parse(step["link"]).changed({"data": story["dataset"], "events": story["events"]})
    if view.settings.date and "date" in address.parameters:  # the reader has moved the map's slider
        address = address.changed({"date": view.settings.date})
    target = open_view(address)
    source = outline(target, target.tab.indices[0])
    view.used |= source.view.used
    view.awaited |= source.view.awaited
    yield Text(step["text"])
    yield from [block for block in source.blocks if isinstance(block, Finding)][:1]
    yield from (block for block in source.blocks if isinstance(block, Caution))
    charts = [block for block in source.downloads if isinstance(block, Chart) and not step.get("table")]
    if step.get("table"):  # the whole one comes after any part of it
        yield from [block for block in source.downloads if isinstance(block, Table) and block.journal][-1:]
    for chart in charts[:1]:
        figure = with_events(chart.figure, source.view.events, source.view.panel)
        yield replace(chart, figure=figure, hint="")  # clicks lead to detail that a story does not show
    if "beside" in step:
        yield step["beside"](source.view.fresh())
    yield Link(f"Explore this on the {source.view.page.name} page", address.parameters, address.path)


def _declare(story: Mapping[str, Any]) -> Page:
    sections = tuple(Section(step["heading"], partial(_step, story, step)) for step in story["step"])
    return Page(
        story["path"],
        story["title"],
        story["question"],
        None,
        settings=StorySettings,
        sections=sections,
        dataset=story["dataset"],
    )


def layout(_parameters: Mapping[str, str]) -> Any:
    cards = [
        html.Article(
            [
                html.H2(story["title"]),
                html.P(story["summary"]),
                html.A("Read the story", href=site_url(story["path"]), className="button primary"),
            ],
            className="card",
        )
        for story in (*STORIES, ENGLAND)
    ]
    lead = "Each story follows one question through one dataset. Every figure in it is computed as you read."
    return [html.P(lead, className="finding"), html.Div(cards, className="cards")]


STORY_PAGES = [_declare(story) for story in (*STORIES, ENGLAND)]
PAGE = Page("/stories", "Stories", "What can prices tell a historian?", "data", 20, custom=layout)
