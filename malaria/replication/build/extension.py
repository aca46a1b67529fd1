"""The Sphinx extension that puts executed notebooks and results into the site.

Sphinx reads the committed notebooks, which have no outputs; this swaps in the executed ones.
`malaria build` has run them already. Under a plain `jupyter-book build .` they are run here.
"""

import os
import re
import shutil
from html import escape
from importlib import resources
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from malaria.replication import files
from malaria.replication.build import pages, regression, runner
from malaria.replication.errors import UserError, unknown
from malaria.replication.project import RUN_FOLDER, SITE, Project

_logger = logging.getLogger(__name__)


class _Book:
    """The state of one build, and its handlers of Sphinx's events."""

    def start(self, app: Sphinx) -> None:
        project, out = Project(Path(app.srcdir)), Path(app.outdir).parent
        self.results = Path(os.environ.get(RUN_FOLDER) or out / "results")
        self.foreign = files.foreign_files(Path(app.outdir))
        if RUN_FOLDER not in os.environ:
            try:
                with runner.staging(out) as stage:
                    runner.execute(list(project.notebooks.values()), stage)
                    runner.publish(stage, out)
            except UserError as error:
                raise SphinxError(str(error)) from None
        self.notebooks = {
            f"{path.parent.name}/{name}": runner.read_notebook(self.results / name / path.name)
            for name, path in project.notebooks.items()
        }
        self.chapters = []
        # In the order of the table of contents, which does not list pages that a glob brings in.
        for page in dict.fromkeys([*app.config.external_site_map, *self.notebooks]):
            record = self.results / f"{Path(page).name}.json"
            if page in self.notebooks and record.exists():
                title = _title(self.notebooks[page]) or record.stem
                self.chapters.append(pages.Chapter(page, title, regression.load(record)))

    def outdated(self, app: Sphinx, environment: Any, *_: Any) -> set[str]:
        # Any page may show results, and Sphinx cannot see that they have changed.
        return set(environment.found_docs)

    def read(self, app: Sphinx, page: str, source: list[str]) -> None:
        if page in self.notebooks:
            source[0] = nbformat.writes(_for_the_site(page, self.notebooks[page]))

    def decorate(self, app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
        if 'class="malaria-slider"' in context.get("body", ""):
            app.add_js_file("plotly.min.js")

    def finish(self, app: Sphinx, error: Exception | None) -> None:
        html = Path(app.outdir)
        if error is None and app.builder.format == "html":
            for chapter in self.chapters:
                name = chapter.results["name"]
                (html / "results" / name).mkdir(parents=True, exist_ok=True)
                shutil.copy(self.results / f"{name}.json", html / "results")
                for entry in chapter.results["figures"] + chapter.results["tables"]:
                    for path in (self.results / name).glob(f"{entry['id']}.*"):
                        shutil.copy(path, html / "results" / name)
            files.write_atomically(html / "results" / "ledger.csv", pages.ledger(self.chapters))
            plotly = resources.files("plotly") / "package_data" / "plotly.min.js"
            files.write_atomically(html / "_static" / "plotly.min.js", plotly.read_bytes())
        files.write_manifest(html, files.listing(html) - self.foreign)


def _title(notebook: Any) -> str:
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    match = re.search(r"^# +(.*)", text, re.MULTILINE)
    return match[1] if match else ""


def _for_the_site(page: str, notebook: Any) -> Any:
    cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.get("tags", [])]
    for number, cell in enumerate(cells, start=1):
        if "solution" in cell.metadata.get("tags", []):
            prompts = {"code_prompt_show": "Show solution", "code_prompt_hide": "Hide solution"}
            cell.metadata["mystnb"] = prompts
        if cell.cell_type != "code":
            continue
        for output in cell.outputs:
            if output.get("name") == "stderr":
                _logger.warning(f"cell {number} wrote to stderr: {output.text}", location=page)
            if SITE in output.get("metadata", {}):
                output.data = {"text/html": output.metadata[SITE]}
        cell.outputs = [o for o in cell.outputs if o.get("data") != {"text/html": ""}]
    download = (
        f'<p class="malaria-source"><a download href="../_sources/{escape(page)}.ipynb">Download '
        "this page as a notebook</a>. It runs wherever the package is installed.</p>"
    )
    notebook.cells = [*cells, nbformat.v4.new_markdown_cell(download)]
    notebook.nbformat_minor = 5
    return notebook


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the `{results}` directive and the handlers."""
    book = _Book()

    class Results(SphinxDirective):
        required_arguments = 1
        optional_arguments = 2

        def run(self) -> list[nodes.Node]:
            part, *arguments = self.arguments
            if part not in pages.PARTS:
                raise self.error(str(unknown("part", part, pages.PARTS)))
            try:
                return [nodes.raw("", pages.PARTS[part](book.chapters, *arguments), format="html")]
            except ValueError as error:
                raise self.error(str(error)) from None

    app.add_directive("results", Results)
    # Sphinx loads MathJax only where it sees maths, and it does not look into generated HTML.
    app.set_html_assets_policy("always")
    app.connect("builder-inited", book.start)
    app.connect("env-get-outdated", book.outdated)
    app.connect("source-read", book.read)
    app.connect("html-page-context", book.decorate)
    app.connect("build-finished", book.finish, priority=900)
    return {"parallel_read_safe": True}
