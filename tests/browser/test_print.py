"""Charts for a journal, checked with readers that are not ours: Poppler and Pillow."""

import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageFilter
from playwright.sync_api import expect

from engine.datasets import save_upload
from tests.browser.driving import saved, visit
from tests.support import integrated_logs, make_panel, require

PRICES = "/prices?data=england-simulated&end=1772&a=Kent&b=Devon"


def offered(page, title, *choices):
    page.locator(".chart", has_text=title).first.get_by_role("button", name="Download picture").click()
    dialog = page.get_by_role("dialog", name="Download this picture")
    for choice in choices:
        dialog.get_by_label(choice).check()
    return dialog


def file_of(dialog, button, folder):
    return saved(dialog.page, dialog.get_by_role("button", name=button), folder)


def poppler(tool, *arguments):
    require(shutil.which(tool), "Poppler (poppler-utils)")
    done = subprocess.run([tool, *map(str, arguments)], capture_output=True, text=True, check=True)
    assert not done.stderr
    return done.stdout


def embedded_fonts(pdf):
    fonts = [line.split() for line in poppler("pdffonts", pdf).splitlines()[2:]]
    assert all(font[-5] == "yes" for font in fonts)
    return {font[0] for font in fonts}


def blurred(image, size):
    return np.asarray(image.convert("RGB").resize(size).filter(ImageFilter.GaussianBlur(3)), float)


@pytest.mark.parametrize(
    ("title", "label"), [("Prices through time", "Devon"), ("Prices on the map", "1770")]
)
def test_pdf_svg_and_image_are_one_picture_at_a_columns_width(site, page, tmp_path, title, label):
    visit(page, site.url + PRICES + "&date=1770-11-03" + "&tab=series" * ("time" in title))
    dialog = offered(page, title, "Column")
    pdf, svg, png, caption = (file_of(dialog, name, tmp_path) for name in ("PDF", "SVG", "PNG", "as text"))

    image, drawing = Image.open(png), ElementTree.parse(svg).getroot()
    assert image.width == round(85 / 25.4 * 600) and image.info["dpi"] == pytest.approx((600, 600), abs=0.01)
    assert drawing.get("width") == "85mm" and "240.945 x" in poppler("pdfinfo", pdf)
    written = " ".join("".join(text.itertext()) for text in drawing.iterfind(".//{*}text"))
    for words in (written, poppler("pdftotext", pdf, "-")):
        assert label in words and "SIMULATED" in words and title not in words and "Source" not in words
    assert embedded_fonts(pdf) == {"LiberationSans"}
    text = caption.read_text("utf-8")
    assert text.startswith(title) and "Source: " in text and "end=1772" in text and "lick" not in text

    poppler("pdftoppm", "-r", 150, "-png", "-singlefile", pdf, tmp_path / "pdf")
    printed = Image.open(tmp_path / "pdf.png")
    ours, theirs = blurred(image, printed.size), blurred(printed, printed.size)
    assert np.abs(ours - theirs).mean() < 0.25 * np.abs(ours - 255).mean()


def test_in_greyscale_lines_are_told_apart_and_the_page_keeps_its_colours(site, page, tmp_path):
    visit(page, site.url + PRICES + "&tab=series&lines=Essex,Norfolk")
    dialog = offered(page, "Prices through time", "Greyscale")
    pixels = np.asarray(Image.open(file_of(dialog, "PNG", tmp_path)).convert("RGB"), np.int16)
    assert pixels.shape[1] == round(170 / 25.4 * 600) and np.ptp(pixels[::3, ::3], axis=2).max() <= 1
    keys = ElementTree.parse(file_of(dialog, "SVG", tmp_path)).iterfind(
        ".//{*}g[@class='legendlines']/{*}path"
    )
    styles = [key.get("style") for key in keys if "stroke-width: 0" not in key.get("style")]
    assert len(set(styles)) == len(styles) >= 5
    page.keyboard.press("Escape")
    expect(page.locator(".chart .js-line[style*='rgb(0, 114, 178)']")).not_to_have_count(0)


def test_european_names_stay_text_and_right_to_left_ones_stand_where_the_browser_put_them(
    site, page, tmp_path, monkeypatch
):
    monkeypatch.setenv("ONEPRICE_HOME", str(site.home))
    names = ("Łódź", "Αθήνα", "Нижний", "القاهرة", "ירושלים")
    panel = make_panel(integrated_logs(60, 5, np.random.default_rng(0)), markets=names)
    visit(page, f"{site.url}/prices?data={save_upload(panel, {}, {}, 'owner')}&lines={','.join(names)}")
    dialog = offered(page, "Prices through time", "Page")
    pdf, png = (file_of(dialog, name, tmp_path) for name in ("PDF", "PNG"))
    words = poppler("pdftotext", pdf, "-")
    assert embedded_fonts(pdf) == {"LiberationSans"} and all(name in words for name in names[:3])
    poppler("pdftoppm", "-r", 600, "-png", "-singlefile", pdf, tmp_path / "pdf")
    ours, theirs = (
        np.asarray(Image.open(path).convert("L"))[:250, :4000] < 128 for path in (png, tmp_path / "pdf.png")
    )
    # In the legend, the last name is right to left. Its ink ends at the same place, to half a millimetre.
    assert abs(np.flatnonzero(ours.any(axis=0))[-1] - np.flatnonzero(theirs.any(axis=0))[-1]) < 12


def test_download_picture_pressed_while_the_chart_is_drawn_waits_for_it(site, page):
    held = []
    page.route("**/plotly-*.js", lambda route: held.append(route))
    page.goto(site.url + PRICES + "&tab=series")
    chart = page.locator(".chart", has_text="Prices through time").first
    chart.get_by_role("button", name="Download picture").dblclick()
    while not held:
        page.wait_for_timeout(50)
    held[0].continue_()
    expect(page.locator("dialog.print .preview img")).to_have_attribute(
        "src", re.compile("Devon"), timeout=60_000
    )
