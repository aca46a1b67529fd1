"""The built site in Chromium, served on loopback with every other request blocked."""

import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
PAGES = sorted(
    f"{path.parent.name}/{path.stem}.html"
    for pattern in ("book/*.md", "book/*.ipynb", "notebooks/*.ipynb")
    for path in ROOT.glob(pattern)
)
PATIENCE = 120_000
PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 900}

# Text that still holds TeX after MathJax has run.
RAW_MATHS = r"""() => {
    const article = document.querySelector("article").cloneNode(true);
    article.querySelectorAll("pre, code, script, style, mjx-container").forEach(e => e.remove());
    return article.textContent.match(/.{0,30}(\$|\\[a-zA-Z(\[]).{0,30}/g) || [];
}"""
BROKEN_IMAGES = "[...document.images].filter(i => !i.naturalWidth).map(i => i.src)"
# A number that is cut off, in its cell or with its table, would read as another number.
CLIPPED = """[...document.querySelectorAll(".claims td + td, .claims td + td mjx-container")]
    .filter(e => [e.closest("td"), e.closest(".malaria-scroll")].some(
        box => e.getBoundingClientRect().right > box.getBoundingClientRect().right + 1))
    .map(e => e.textContent)"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def visit(built, browser):
    """Opens a page, and on leaving requires that nothing failed or left the machine."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=built / "html"))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    home = f"http://127.0.0.1:{server.server_port}/"

    @contextmanager
    def open_page(path, viewport=DESKTOP, **options):
        problems = []

        def block(route):
            problems.append(f"outside request: {route.request.url}")
            route.abort()

        with browser.new_context(viewport=viewport, **options) as context:
            context.set_default_timeout(PATIENCE)
            context.route(lambda url: not url.startswith(home), block)
            page = context.new_page()
            page.on("response", lambda r: r.status >= 400 and problems.append(r.url))
            page.on("pageerror", lambda error: problems.append(error.message))
            page.goto(home + path)
            yield page
        # The theme declares this name twice, to no harm.
        assert [problem for problem in problems if "THEBE_JS_URL" not in problem] == []

    yield open_page
    server.shutdown()
    server.server_close()


@pytest.mark.parametrize("path", PAGES)
def test_a_page_renders_and_fits_a_phone(visit, path):
    with visit(path) as page:
        page.wait_for_function("window.MathJax?.startup?.promise")
        page.evaluate("MathJax.startup.promise.then(() => null)")
        assert page.locator("mjx-merror").all_inner_texts() == []
        # An unknown command is no error to MathJax: it is printed in red.
        assert page.locator("mjx-mtext[style*='color: red']").count() == 0
        assert page.evaluate(RAW_MATHS) == []
        assert page.evaluate(BROKEN_IMAGES) == []
        assert page.evaluate(OVERFLOW) == 0
        assert page.evaluate(CLIPPED) == []

        for plot in page.locator(".malaria-slider").all():
            assert len({drawn_after_click(plot, end) for end in (0.02, 0.98)}) == 2

        page.set_viewport_size(PHONE)
        page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        page.wait_for_function(f"{OVERFLOW} === 0", timeout=PATIENCE / 4)


def drawn_after_click(plot, position):
    rail = plot.locator(".slider-rail-touch-rect")
    rail.click(position={"x": position * rail.bounding_box()["width"], "y": 10}, force=True)
    plot.page.evaluate("new Promise(r => requestAnimationFrame(() => requestAnimationFrame(r)))")
    return tuple(line.get_attribute("d") for line in plot.locator(".scatterlayer .js-line").all())


def test_the_menu_works_on_a_phone(visit):
    with visit("book/index.html", PHONE) as page:
        link = page.locator("nav.bd-links").get_by_role("link", name="Gallery")
        expect(link).not_to_be_in_viewport()
        page.locator("button.primary-toggle:visible").click()
        link.click()
        page.wait_for_url("**/gallery.html")


def test_the_root_leads_to_the_front_page_and_search_finds_a_chapter(visit):
    with visit("") as page:
        page.wait_for_url("**/book/index.html")
        page.locator(".search-button__button:visible").click()
        page.locator("input[type=search]:visible").fill("quasi-stationary")
        page.keyboard.press("Enter")
        page.locator("#search-results a[href*='vector_bias.html']").first.wait_for()


def test_figures_keep_their_ground_and_tables_their_contrast_in_the_dark(visit):
    with visit("notebooks/vector_bias.html", color_scheme="dark") as page:
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")
        picture = page.locator(".malaria-figure img").first
        expect(picture).to_have_css("background-color", "rgb(255, 255, 255)")
        expect(picture).to_have_css("filter", "none")
        prose = page.locator("article p").first.evaluate("e => getComputedStyle(e).color")
        expect(page.locator(".malaria-table td").first).to_have_css("color", prose)
