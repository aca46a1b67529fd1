"""Building the whole book: every notebook, then the website."""

import os
import re
import subprocess
import sys
from pathlib import Path

from malaria.replication.build import runner
from malaria.replication.errors import UserError
from malaria.replication.project import RUN_FOLDER, Project


def build(project: Project, out: Path) -> None:
    """Make `out/results` and `out/html`. Neither changes unless everything succeeds."""
    with runner.staging(out) as stage:
        runner.execute(list(project.notebooks.values()), stage)
        print("building the site", flush=True)
        runner.publish(stage, out, render(project, stage / "results", stage))


def render(project: Project, results: Path, scratch: Path) -> Path:
    """Run Jupyter Book on finished results, with warnings as errors; return the site's folder."""
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    command += [str(project.root), "--path-output", str(scratch), "-W", "--keep-going", "-q"]
    environment = os.environ | {RUN_FOLDER: str(results), "PYTHONUTF8": "1"}
    process = subprocess.Popen(
        command, cwd=scratch, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
        encoding="utf-8", errors="replace", start_new_session=True,
    )  # fmt: skip
    try:
        log = runner.without_colour(process.communicate()[1])
    finally:
        runner.stop(process)
    if process.returncode:
        # Jupyter Book ends with a traceback of its own, which says only that Sphinx failed.
        cause = re.split(r"^Traceback .*", log, flags=re.MULTILINE)[0].strip() or log
        raise UserError(f"the site was not built:\n{cause}")
    return scratch / "_build" / "html"
