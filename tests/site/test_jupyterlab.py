"""A chapter in a real JupyterLab, as a reader runs it."""

from playwright.sync_api import expect

PATIENCE = 120_000
CHAPTER = """
record = Record("tiny")
figure, ax = plt.subplots()
ax.plot([0, 1], [1, 0])
record.figure("figure-1", figure, caption="At rate $x^2$.", alt="A falling line.")
frames = {rate: pd.DataFrame({"I": [0, rate]}) for rate in (1, 2)}
record.slider("rates", frames, label="rate", xlabel="t", ylabel="I", caption="Move it.")
"""
IMPORTS = """
import matplotlib.pyplot as plt
import pandas as pd
from malaria.replication import Record, opening
opening()
"""
CLAIM = 'record.at("Figure 1").number("end", "The end", "0", 0)\nrecord.finish("It holds.")'


def test_a_chapter_runs_and_a_cell_can_be_run_again(tiny_book, jupyterlab, browser, tmp_path):
    book = tiny_book()
    book.write("tiny", IMPORTS, CHAPTER, CLAIM)
    with (
        jupyterlab(tmp_path / "copy", book.root) as (address, token),
        browser.new_context(viewport={"width": 1280, "height": 2400}) as context,
    ):
        context.set_default_timeout(PATIENCE)
        context.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page = context.new_page()
        page.goto(f"{address}/lab/tree/notebooks/tiny.ipynb?token={token}")
        page.get_by_text("(malaria-book) | Idle").wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()

        expect(page.locator(".malaria-opening")).to_contain_text("It holds.", timeout=PATIENCE)
        expect(page.get_by_alt_text("A falling line.")).to_be_visible()
        page.locator("figcaption mjx-container").wait_for()
        line = page.locator(".scatterlayer .js-line")
        before = line.get_attribute("d")
        rail = page.locator(".slider-rail-touch-rect")
        rail.click(position={"x": rail.bounding_box()["width"] - 5, "y": 10}, force=True)
        expect(line).not_to_have_attribute("d", before, timeout=PATIENCE)

        page.locator(".jp-CodeCell .cm-content").last.click()
        page.keyboard.press("Control+Enter")
        page.get_by_text("[4]:").first.wait_for()
        expect(page.locator("table.claims tbody tr")).to_have_count(1, timeout=PATIENCE)
