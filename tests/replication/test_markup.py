"""Text stays text, and the promised Markdown and maths still render."""

import pytest
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from malaria.replication import markup

PAGE = MarkdownIt("commonmark").use(dollarmath_plugin)


@pytest.fixture
def said(monkeypatch):
    shown = []
    monkeypatch.setattr(markup, "display", shown.append)
    return lambda text: markup.say(text) or shown[-1].data


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        "A <img src=x onerror=alert(1)> and <!-- more -->.",
        "One ` tick.\n\n<script>alert(1)</script>\n\nAnother ` tick.",
        "It costs $5.\n\n<img src=x>\n\nOr $6.",
    ],
)
def test_html_is_shown_as_text(said, text):
    html = PAGE.render(said(text))
    assert "&lt;" in html and not any(tag in html for tag in ("<script", "<img", "<!--"))


def test_a_raw_directive_is_shown_as_code(said):
    assert said("```{raw} html\n<b>x</b>\n```").startswith("```text")


@pytest.mark.parametrize(
    "text",
    [
        "**Bold**, *slanted*, `a<b*c*d`, a < b, [a link](page.md) and <https://example.org>.",
        "$x<y$ and $S^*I^*R$, or\n\n$$a*b*c<d$$\n\n- a list\n> a quotation",
    ],
)
def test_markdown_and_maths_are_left_alone(said, text):
    assert said(text) == text


@pytest.mark.parametrize("formula", ["beta*S*I", "(a + b)*c*(d + e)", "x**2 + y**2", "β*S*I"])
def test_a_product_keeps_its_asterisks(said, formula):
    assert markup.inline(f"{formula}, *slanted*") == f"{formula}, <em>slanted</em>"
    assert markup.paragraphs(formula) == PAGE.render(said(formula)) == f"<p>{formula}</p>\n"
