"""Running notebooks under papermill, each in a process of its own."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import psutil
import yaml

from malaria.replication import files, wording
from malaria.replication.build import parameters
from malaria.replication.errors import UserError
from malaria.replication.project import RUN_FOLDER, SOURCE_FOLDER

_KERNEL = "malaria-book"


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    """A scratch folder inside `out`, where work stays until all of it has succeeded."""
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".malaria-", dir=out.resolve()) as folder:
        yield Path(folder)


@contextmanager
def on_stop_signals(handler: Any) -> Iterator[None]:
    """Give Ctrl-C, `kill` and a closed terminal this handler for a while."""
    stops = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP")]
    # A signal that is ignored already, as under nohup, stays ignored.
    previous = {
        s: signal.signal(s, handler) for s in stops if signal.getsignal(s) != signal.SIG_IGN
    }
    try:
        yield
    finally:
        for number, earlier in previous.items():
            signal.signal(number, earlier)


def read_notebook(path: Path) -> Any:
    """The notebook at `path`."""
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise UserError(f"{path} is not a notebook that can be read: {error}") from None


def kernel_environment(folder: Path, name: str = _KERNEL) -> dict[str, str]:
    """Variables under which the kernel `name` is this Python, whatever else is installed."""
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": command, "display_name": "Python 3 (malaria-book)", "language": "python"}
    files.write_atomically(folder / "kernels" / name / "kernel.json", json.dumps(spec).encode())
    search = filter(None, [str(folder), os.environ.get("JUPYTER_PATH")])
    return os.environ | {"JUPYTER_PATH": os.pathsep.join(search)}


def without_colour(log: str) -> str:
    """The text without a terminal's colour codes."""
    return re.sub(r"\x1b\[[\d;]*m", "", log)


def stop(process: subprocess.Popen) -> None:
    """End a process that we started, and the kernel that it started."""
    if process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            for child in psutil.Process(process.pid).children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    child.kill()
        process.kill()
        process.wait()


def execute(notebooks: Sequence[Path], stage: Path, given: dict[str, Any] | None = None) -> None:
    """Run the notebooks, one to a core, leaving results and executed copies in `stage/results`."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    environment = kernel_environment(stage / "jupyter") | {
        RUN_FOLDER: str(stage / "results"),
        "MALARIA_PROGRESS": "0",
        "PYTHONHASHSEED": "0",
        # The matrices are small, and idle BLAS threads spin on the cores of the other notebooks.
        "OPENBLAS_NUM_THREADS": "1",
    }
    environment.pop("MPLBACKEND", None)
    waiting, running = list(notebooks), list[_Run]()
    try:
        while waiting or running:
            while waiting and len(running) < (cores or 1):
                running.append(_Run.start(waiting.pop(0), stage, given or {}, environment))
            time.sleep(0.05)
            for run in [run for run in running if run.process.poll() is not None]:
                run.collect(stage / "results")
                running.remove(run)
    except KeyboardInterrupt:
        raise KeyboardInterrupt("; ".join(run.position() for run in running)) from None
    finally:
        for run in running:
            stop(run.process)


def publish(stage: Path, out: Path, html: Path | None = None) -> None:
    """Move the staged results, and the site if there is one, to `out`: all of them or none."""
    for record in (stage / "results").glob("*.json"):
        record.with_suffix("").mkdir(exist_ok=True)
    runs = [path for path in (stage / "results").glob("*") if path.is_dir()]
    folders = {run: out / "results" / run.name for run in runs}
    records = {Path(f"{new}.json"): Path(f"{old}.json") for new, old in folders.items()}
    if html:
        folders[html] = out / "html"
    for new, old in folders.items():
        files.check_replaceable(new, old)
    for old in records.values():
        if old.exists() and not re.match(rb'\{\s*"format":', old.read_bytes()):
            files.refuse(old)
    with on_stop_signals(signal.SIG_IGN):
        for new, old in folders.items():
            files.replace_folder(new, old)
        for new, old in records.items():
            if new.exists():
                files.write_atomically(old, new.read_bytes())
            else:
                old.unlink(missing_ok=True)


@dataclass
class _Run:
    source: Path
    folder: Path
    process: subprocess.Popen
    started: float
    cells_before_values: int  # papermill adds the given values as a cell of its own

    @classmethod
    def start(
        cls, source: Path, stage: Path, given: dict[str, Any], environment: dict[str, str]
    ) -> "_Run":
        notebook = read_notebook(source)
        values = parameters.for_notebook(given, notebook)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs = []  # an error saved with the notebook is not this run's
        folder = stage / "work" / source.stem
        folder.mkdir(parents=True)
        # papermill reads braces in a path as placeholders, so it is given fixed, relative names.
        nbformat.write(notebook, folder / "in.ipynb")
        (folder / "values.yml").write_text(yaml.safe_dump(values), "utf-8")
        command = [sys.executable, "-m", "papermill", "in.ipynb", "out.ipynb", "-f", "values.yml"]
        command += ["-k", _KERNEL, "-l", "python", "--no-progress-bar", "--start-timeout", "300"]
        # Saving after every cell is slow, so the log says which cell is running.
        command += ["--no-request-save-on-cell-execute", "--log-output"]
        # As in JupyterLab, the notebook reads and writes beside itself.
        command += [f"--cwd={source.parent}"]
        environment = environment | {SOURCE_FOLDER: str(source.parent)}
        with (folder / "log").open("wb") as log:
            process = subprocess.Popen(
                command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=log,
                stderr=log, start_new_session=True,
            )  # fmt: skip
        tagged = ["parameters" in cell.metadata.get("tags", []) for cell in notebook.cells]
        before = tagged.index(True) + 1 if values else len(tagged)
        return cls(source, folder, process, time.monotonic(), before)

    def collect(self, results: Path) -> None:
        name = self.source.stem
        if self.process.returncode:
            raise UserError(self._failure())
        notebook = read_notebook(self.folder / "out.ipynb")
        record = results / f"{name}.json"
        if record.exists():
            found = json.loads(record.read_bytes()) | {"page": wording.passages(notebook)}
            _check_evidence(self.source, notebook, found)
            files.write_atomically(record, json.dumps(found, indent=1, ensure_ascii=False).encode())
        elif any("Record(" in cell.source for cell in notebook.cells if cell.cell_type == "code"):
            raise UserError(
                f"{self.source.name} wrote no results. It needs Record({name!r}, ...), with its "
                "own name, and record.finish() in its last cell."
            )
        notebook.metadata.kernelspec = {
            "name": "python3", "display_name": "Python 3", "language": "python",
        }  # fmt: skip
        files.write_atomically(results / name / f"{name}.ipynb", nbformat.writes(notebook).encode())
        print(f"ran {name} in {time.monotonic() - self.started:.0f} s", flush=True)

    def _log(self) -> str:
        return (self.folder / "log").read_text("utf-8", "replace")

    def position(self) -> str:
        """The last cell that was started, counted among the author's own cells."""
        started = re.findall(r"^Executing Cell (\d+)-{30}", self._log(), re.MULTILINE)
        if not started:
            return self.source.name
        number = int(started[-1])
        return f"{self.source.name}, cell {number - (number > self.cells_before_values)}"

    def _failure(self) -> str:
        saved = self.folder / "out.ipynb"
        cells = read_notebook(saved).cells if saved.exists() else []
        errors = [o for cell in cells for o in cell.get("outputs", []) if o.output_type == "error"]
        if not errors:
            # IPython reports an unknown or misused magic on stderr, and not as an error.
            if misuse := re.search(r"^UsageError: (.*)", self._log(), re.MULTILINE):
                return f"{self.position()}: {misuse[1]} Correct the magic, or load its extension."
            lines = self._log().strip().splitlines()
            last = [line for line in lines if not re.match(r"(Executing|Ending) Cell", line)][-1:]
            return f"{self.position()}: the kernel stopped. {''.join(last)}"
        error = errors[-1]
        trace = without_colour("\n".join(error.traceback))
        line = re.search(r"^-+> *(\d+) (.*)", trace, re.MULTILINE)
        place = f", line {line[1]}\n    {line[2].strip()}" if line else ""
        message = f"{self.position()}{place}\n{error.ename}: {error.evalue}"
        # These two are how the package refuses input; any other is a fault in the code.
        return message if error.ename in ("ValueError", "SolverError") else f"{message}\n\n{trace}"


def _check_evidence(source: Path, notebook: Any, results: dict[str, Any]) -> None:
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    targets = re.findall(r"^#+ +(.*?) *$", text, re.MULTILINE)
    targets += [entry["id"] for entry in results["figures"] + results["tables"]]
    for claim in [claim for claim in results["claims"] if claim["verdict"]]:
        if claim["evidence"] and targets.count(claim["evidence"]) != 1:
            raise UserError(
                f"{source.name}: the evidence for claim {claim['id']!r} is {claim['evidence']!r}, "
                "which must be the id of a figure or table or the text of exactly one heading."
            )
