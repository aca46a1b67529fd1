"""The record of one run of a chapter: its parameters, claims, figures and tables."""

import base64
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from html import escape
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import display, update_display
from matplotlib.figure import Figure

from . import exhibits, markup
from .artists import figure_data
from .claims import Claim, Place
from .digest import RTOL
from .files import csv_bytes, write_atomically
from .project import FORMAT, RUN_FOLDER
from .slider import slider_figure

_ID = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")


class Record:
    """Collects what a notebook finds, shows it, and writes it for the site and the regression.

    `name` is the notebook's. `parameters` are the values of this run and `paper` the paper's own;
    if any of those differs, claims carry no verdict. Settings that the paper does not fix, such
    as the seed, belong in `parameters` alone.
    """

    def __init__(
        self,
        name: str,
        parameters: Mapping[str, Any] | None = None,
        paper: Mapping[str, Any] | None = None,
    ) -> None:
        if not re.fullmatch(r"\w[\w -]*", name):
            raise ValueError(f"a record takes its notebook's name, without a folder: not {name!r}")
        self.name = name
        self._parameters, theirs = _plain(parameters or {}), _plain(paper or {})
        if missing := [key for key in theirs if key not in self._parameters]:
            raise ValueError(f"{missing[0]!r} is in paper= but not in parameters=")
        self._changed = [key for key in theirs if self._parameters[key] != theirs[key]]
        self._entries: dict[str, dict[str, Any]] = {"claims": {}, "figures": {}, "tables": {}}
        self._files: dict[str, bytes] = {}
        self._executions: dict[tuple[bool, str], int | None] = {}

    def at(self, where: str, evidence: str | None = None) -> Place:
        """A place in the paper, such as "Table 2", on which to make claims.

        `evidence` is the id of a figure or table, or the text of a heading, in this chapter. It
        may be left out when `where` starts with "Figure N" or "Table N".
        """
        if evidence is None:
            if not (match := re.match(r"(Figure|Table) (\d+)", where)):
                raise ValueError(
                    f"say which figure, table or heading is the evidence for {where!r}"
                )
            evidence = f"{match[1].lower()}-{match[2]}"
        return Place(where, evidence, self._keep_claim)

    def figure(
        self,
        id: str,
        figure: Figure,
        *,
        caption: str,
        alt: str,
        data: pd.DataFrame | None = None,
        rtol: float = RTOL,
        atol: float = 0.0,
        roundoff: Mapping[str, str] | None = None,
    ) -> None:
        """Show a figure, and keep it as SVG with the numbers that it draws.

        A diagram gives its content as `data`. `roundoff` maps the label of a series that varies
        between machines to the reason, and keeps that series out of the regression.
        """
        plt.close(figure)
        with _naming(id):
            if data is None:
                data = figure_data(figure)
                series = exhibits.plotted_series(data, roundoff or {})
            else:
                data = exhibits.flat(data)
                series = exhibits.tabled_series(data, roundoff or {})
            self._keep("figures", id, data, exhibits.digests(series, rtol, atol), caption, alt=alt)
        picture = self._files[f"{id}.svg"] = exhibits.svg(figure)
        embedded = "data:image/svg+xml;base64," + base64.b64encode(picture).decode()
        address = self._address(f"{id}.svg")
        width, height = re.findall(rb'(?:width|height)="([\d.]+)pt"', picture)[:2]
        size = f'width="{float(width) * 1.5:.0f}" height="{float(height) * 1.5:.0f}"'
        image = f'<img alt="{escape(alt)}" {size} style="max-width:100%;height:auto" src='
        on_site = f'<a href="{address}">{image}"{address}"></a>'
        self._show(id, caption, f'{image}"{embedded}">', on_site)

    def table(
        self,
        id: str,
        frame: pd.DataFrame,
        *,
        caption: str,
        digits: int | Mapping[str, int] = 4,
        rtol: float = RTOL,
        atol: float = 0.0,
        roundoff: Mapping[str, str] | None = None,
    ) -> None:
        """Show a table of numbers, Markdown and SymPy objects, and keep it as CSV.

        `digits` is the number of significant digits shown, for all columns or by column.
        `roundoff` maps a column that varies between machines to the reason.
        """
        with _naming(id):
            frame = exhibits.flat(frame)
            guarded = exhibits.digests(exhibits.tabled_series(frame, roundoff or {}), rtol, atol)
            html = exhibits.table_html(frame, digits, markup.title(id) or "Table")
            self._keep("tables", id, frame, guarded, caption)
        self._show(id, caption, html, html)

    def slider(
        self,
        id: str,
        frames: Mapping[Any, pd.DataFrame],
        *,
        label: str,
        xlabel: str,
        ylabel: str,
        caption: str,
        start: Any = None,
        log_y: bool = False,
        styles: Mapping[str, Mapping[str, Any]] | None = None,
        rtol: float = RTOL,
        atol: float = 0.0,
    ) -> None:
        """Show lines that a slider moves, with no need of a kernel.

        `frames` maps each value of the slider to a frame whose index is x and whose columns are
        the lines. `styles` gives a column its `color` and `linestyle`, as in matplotlib.
        """
        with _naming(id):
            labels = {"label": label, "xlabel": xlabel, "ylabel": ylabel}
            plot = slider_figure(frames, **labels, start=start, log_y=log_y, styles=styles or {})
            data = exhibits.flat(pd.concat(frames, names=[label, xlabel]))
            guarded = exhibits.digests(exhibits.tabled_series(data, {}), rtol, atol)
            self._keep("figures", id, data, guarded, caption, interactive=True)
        config = {"displayModeBar": False, "responsive": True}
        html = plot.to_html(
            config, include_plotlyjs=False, include_mathjax=False, full_html=False,
            div_id=f"{id}-plot", default_height="440px",
        )  # fmt: skip
        bundle = {"application/vnd.plotly.v1+json": json.loads(plot.to_json()) | {"config": config}}
        display(bundle, raw=True, metadata={markup.SITE: ""})
        self._show(id, caption, "", f'<div class="malaria-slider">{html}</div>')

    def finish(self, verdict: str = "") -> None:
        """Show the table of claims and write the results.

        `verdict` is our answer in a few sentences of Markdown. It fills the place that `opening`
        kept at the top of the chapter.
        """
        claims = list(self._entries["claims"].values())
        shown = self._entries["figures"] | self._entries["tables"]
        for claim in claims:
            if _ID.fullmatch(claim["evidence"]) and claim["evidence"] not in shown:
                raise ValueError(
                    f"claim {claim['id']!r}: its evidence {claim['evidence']!r} is not a figure "
                    "or table of this record"
                )
        results = {
            "format": FORMAT,
            "name": self.name,
            "parameters": self._parameters,
            "changed": self._changed,
            "verdict": "" if self._changed else verdict,
        } | {kind: list(entries.values()) for kind, entries in self._entries.items()}
        text = json.dumps(results, indent=1, ensure_ascii=False, allow_nan=False)
        folder = Path(os.environ.get(RUN_FOLDER, "_build/results"))
        for filename, content in self._files.items():
            write_atomically(folder / self.name / filename, content)
        write_atomically(folder / f"{self.name}.json", text.encode())

        if self._changed:
            summary = markup.paragraphs(
                f"This run changes the paper's `{'`, `'.join(self._changed)}`, so the claims carry "
                "no verdict, and the text may not describe the figures."
            )
            tally = summary
        else:
            tally = markup.tally(claims) if claims else ""
            summary = markup.paragraphs(verdict) + tally
        if get_ipython():
            box = f'<div class="malaria-opening">{summary}</div>'
            update_display({"text/html": box}, raw=True, display_id=markup.OPENING)
        if claims:
            _display(*(tally + markup.claims_table(claims, site=site) for site in (False, True)))

    def _keep_claim(self, claim: Claim) -> None:
        self._reserve(claim.id, is_claim=True)
        if self._changed:
            claim.verdict, claim.reason, claim.note = None, "", ""
        self._entries["claims"][claim.id] = asdict(claim)

    def _keep(
        self, kind: str, id: str, data: pd.DataFrame, guarded: Any, caption: str, **more: Any
    ) -> None:
        if not _ID.fullmatch(id):
            raise ValueError("an id is lower-case words joined by hyphens, such as 'figure-3'")
        if not caption.strip() or not more.get("alt", "none needed").strip():
            raise ValueError("the caption and the alt text may not be empty")
        self._reserve(id, is_claim=False)
        self._entries[kind][id] = {"id": id, "caption": caption, **more, "guarded": guarded}
        self._files[f"{id}.csv"] = csv_bytes(list(data), data.itertuples(index=False))

    def _reserve(self, id: str, *, is_claim: bool) -> None:
        # A reader who runs a cell again replaces its entries; any other repeat is a mistake.
        shell = get_ipython()
        execution = shell.execution_count if shell and RUN_FOLDER not in os.environ else None
        if self._executions.get((is_claim, id), -1) == execution:
            raise ValueError(f"the id {id!r} is used twice")
        self._executions[is_claim, id] = execution

    def _address(self, filename: str) -> str:
        return escape(f"../results/{self.name}/{filename}")

    def _show(self, id: str, caption: str, in_lab: str, on_site: str) -> None:
        number = f"<strong>{markup.title(id)}.</strong> " if markup.title(id) else ""
        download = f' <a class="malaria-data" href="{self._address(f"{id}.csv")}">Data (CSV)</a>'

        def wrap(body: str, link: str) -> str:
            text = f"<figcaption>{number}{markup.inline(caption)}{link}</figcaption>"
            parts = text + body if id in self._entries["tables"] else body + text
            return f'<figure class="malaria-figure" id="{id}">{parts}</figure>'

        _display(wrap(in_lab, ""), wrap(on_site, download))


def _display(in_lab: str, on_site: str) -> None:
    if get_ipython():
        display({"text/html": in_lab}, raw=True, metadata={markup.SITE: on_site})


def _plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values as they read back from JSON, so that a tuple equals a list."""
    text = json.dumps(
        dict(values), default=lambda v: v.tolist() if hasattr(v, "tolist") else str(v)
    )
    return dict(json.loads(text))


@contextmanager
def _naming(id: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{id}: {error}") from None
