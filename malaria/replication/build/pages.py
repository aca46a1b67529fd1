"""The parts of the site that are generated from the results: scorecard, findings and gallery."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from malaria.replication import markup
from malaria.replication.files import csv_bytes
from malaria.replication.markup import VERDICTS, badge, inline

_GRAVEST_FIRST = list(VERDICTS)[::-1]


@dataclass(frozen=True)
class Chapter:
    """An executed page with results. `page` is its path in the book, without a suffix."""

    page: str
    title: str
    results: dict[str, Any]

    @property
    def address(self) -> str:
        return escape(f"../{self.page}.html")

    @property
    def link(self) -> str:
        return f'<a href="{self.address}">{inline(self.title)}</a>'

    def file(self, name: str) -> str:
        return escape(f"../results/{self.results['name']}/{name}")

    def pictures(self) -> dict[str, dict[str, Any]]:
        return {f["id"]: f for f in self.results["figures"] if "interactive" not in f}


def scorecard(chapters: Sequence[Chapter]) -> str:
    """The number of claims by paper and verdict."""
    papers = [(c.link, c.results["claims"]) for c in chapters if c.results["claims"]]
    papers.append(("All papers", [claim for _, claims in papers for claim in claims]))
    rows = []
    for name, claims in papers:
        counts = Counter(claim["verdict"] for claim in claims)
        bar = "".join(
            f'<span class="{v}" style="flex:{counts[v]}"></span>' for v in VERDICTS if counts[v]
        )
        name += f'<div class="malaria-bar" aria-hidden="true">{bar}</div>'
        rows.append([name, *(str(counts[v]) for v in VERDICTS), str(len(claims))])
    return markup.table(["Paper", *map(badge, VERDICTS), "claims"], rows, "scorecard", "Scorecard")


def legend(chapters: Sequence[Chapter]) -> str:
    """What each verdict means."""
    items = "".join(f"<dt>{badge(v)}</dt><dd>{meaning}</dd>" for v, meaning in VERDICTS.items())
    return f'<dl class="malaria-legend">{items}</dl>'


def verdicts(chapters: Sequence[Chapter]) -> str:
    """The first paragraph of each paper's verdict."""
    return "".join(
        f'<div class="malaria-card"><p class="malaria-heading">{chapter.link}</p>'
        + markup.paragraphs(re.split(r"\n\s*\n", chapter.results["verdict"].strip())[0])
        + "</div>"
        for chapter in chapters
        if chapter.results["claims"]
    )


def findings(chapters: Sequence[Chapter], importance: str) -> str:
    """The claims of one importance that did not simply reproduce, the gravest verdict first."""
    parts = []
    for chapter in chapters:
        claims = [
            claim
            for claim in chapter.results["claims"]
            if claim["verdict"] != "reproduced" and claim["importance"] == int(importance)
        ]
        claims.sort(key=_gravity)
        if importance != "1":
            parts += [(_gravity(claim), _card(chapter, claim)) for claim in claims]
        elif claims:
            table = markup.claims_table(claims, chapter.address)
            parts.append((0, markup.folded(f"{chapter.title} ({len(claims)})", table)))
    return "".join(html for _, html in sorted(parts, key=lambda p: p[0])) or "<p>None.</p>"


def _gravity(claim: dict[str, Any]) -> int:
    return _GRAVEST_FIRST.index(claim["verdict"] or "reproduced")


def _card(chapter: Chapter, claim: dict[str, Any]) -> str:
    evidence = chapter.address + markup.anchor(claim["evidence"])
    # The verdict stands beside the paper's claim, never beside our finding.
    judged = f"{badge(claim['verdict'])} {inline(claim['what'])}"
    if finding := claim.get("finding"):
        judged = f"{inline(finding)}</p><p>The paper's claim: {judged}"
    return (
        f'<div class="malaria-card"><p class="malaria-heading">{judged}</p>{markup.pair(claim)}'
        f'{markup.paragraphs(markup.remark(claim))}<p class="malaria-source">'
        f'{inline(claim["where"])} · <a href="{evidence}">Evidence in “{inline(chapter.title)}”</a>'
        "</p></div>"
    )


def ledger_link(chapters: Sequence[Chapter]) -> str:
    """The link to the CSV of all claims."""
    count = sum(len(chapter.results["claims"]) for chapter in chapters)
    return f'<p><a href="../results/ledger.csv">Download all {count} claims (CSV)</a></p>'


def ledger(chapters: Sequence[Chapter]) -> bytes:
    """Every claim of every chapter as CSV."""
    keys = ["id", "where", "what", "printed", "computed", "verdict", "importance", "reason", "note"]
    later = ["hypotheses", "control", "survives"]
    rows = [
        [
            c.results["name"],
            *map(claim.get, keys),
            f"{c.page}.html{markup.anchor(claim['evidence'])}",
            *map(claim.get, later),
        ]
        for c in chapters
        for claim in c.results["claims"]
    ]
    return csv_bytes(["paper", *keys, "evidence", *later], rows)


def gallery(chapters: Sequence[Chapter], whose: str) -> str:
    """Thumbnails of the papers' own figures (`whose` is "papers") or of those we add."""
    parts = []
    for chapter in chapters:
        ids = [id for id in chapter.pictures() if bool(markup.title(id)) == (whose == "papers")]
        if whose == "papers":
            ids.sort(key=lambda id: int(id.removeprefix("figure-")))
        if ids:
            tiles = "".join(_figure(chapter, id, brief=True) for id in ids)
            parts.append(
                f'<section class="malaria-gallery"><h3>{chapter.link}</h3>{tiles}</section>'
            )
    return "".join(parts) or "<p>None.</p>"


def feature(chapters: Sequence[Chapter], name: str, id: str) -> str:
    """One figure of a chapter, with its caption."""
    for chapter in chapters:
        if chapter.results["name"] == name and id in chapter.pictures():
            return _figure(chapter, id, brief=False)
    raise ValueError(f"the results of {name} have no figure {id!r}")


def _figure(chapter: Chapter, id: str, *, brief: bool) -> str:
    figure = chapter.pictures()[id]
    caption = inline(figure["caption"])
    if not brief:
        caption += f" See {chapter.link}"
    elif markup.title(id):
        caption = f"<strong>{markup.title(id)}.</strong> {caption}"
    svg, data = chapter.file(f"{id}.svg"), chapter.file(f"{id}.csv")
    links = f'<a href="{svg}">SVG</a> · <a href="{data}">Data (CSV)</a>' if brief else ""
    return (
        f'<figure class="malaria-figure"><a href="{chapter.address}#{id}">'
        f'<img src="{svg}" alt="{escape(figure["alt"])}"></a>'
        f"<figcaption><div>{caption}</div>{links}</figcaption></figure>"
    )


#: The text of a `{results}` directive is one of these names and its arguments.
PARTS: dict[str, Any] = {
    "scorecard": scorecard,
    "legend": legend,
    "verdicts": verdicts,
    "findings": findings,
    "ledger": ledger_link,
    "gallery": gallery,
    "figure": feature,
}
