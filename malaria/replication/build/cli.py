"""The `malaria` command."""

import argparse
import io
import re
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from malaria.replication.build import lab, parameters, regression, runner, site
from malaria.replication.errors import UserError
from malaria.replication.project import Project


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 for success, 1 for failure and 130 after an interruption."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a report may quote what the locale cannot spell
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    # argparse takes -1e-3 for an option, unless a space comes first.
    words = sys.argv[1:] if arguments is None else arguments
    options, extra = parser.parse_known_args([re.sub(r"^(?=-\.?\d)", " ", w) for w in words])
    if extra and options.command is not _lab:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    options.extra = extra
    try:
        with runner.on_stop_signals(signal.default_int_handler):
            return int(options.command(Project.find(), options))
    except UserError as error:
        print(f"malaria: {error}", file=sys.stderr)
    except OSError as error:
        print(f"malaria: {error.filename or 'error'}: {error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt as where:
        print(f"malaria: interrupted{f' in {where}' if str(where) else ''}.", file=sys.stderr)
        return 130
    return 1


def _build(project: Project, options: argparse.Namespace) -> int:
    site.build(project, options.out)
    print(f"The book is ready: {(options.out / 'html' / 'index.html').resolve().as_uri()}")
    return 0


def _lab(project: Project, options: argparse.Namespace) -> int:
    lab.launch(project, options.folder, options.extra)
    return 0


def _run(project: Project, options: argparse.Namespace) -> int:
    notebook = project.notebook(options.name)
    given = {k: v for path in options.file for k, v in parameters.read_file(path).items()}
    # An ASCII locale hands over the bytes of UTF-8 undecoded.
    for pair in options.parameter:
        key, value = (w.encode(errors="surrogateescape").decode(errors="replace") for w in pair)
        given[key] = value
    with runner.staging(options.out) as stage:
        runner.execute([notebook], stage, given)
        runner.publish(stage, options.out)
    print(f"The executed notebook and its figures are in {options.out / 'results' / notebook.stem}")
    return 0


def _check(project: Project, options: argparse.Namespace) -> int:
    choices = {name: getattr(options, name) for name in ("update", "accept_wording", "baselines")}
    return not regression.check(project, options.names, options.out, **choices)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("malaria", description="Run, check and build the book.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    out = argparse.ArgumentParser(add_help=False)
    out.add_argument(
        "--out", type=Path, default=Path("_build"), metavar="DIR", help="default: _build"
    )

    build = commands.add_parser("build", parents=[out], help="run every notebook, make the site")
    build.set_defaults(command=_build)

    run = commands.add_parser("run", parents=[out], help="run one notebook")
    run.add_argument("name", metavar="NAME", help="a chapter, or the path of a notebook")
    run.add_argument(
        "-p", "--parameter", nargs=2, action="append", default=[], metavar=("KEY", "VALUE"),
        help="set a name of the parameters cell; overrides -f",
    )  # fmt: skip
    run.add_argument(
        "-f", "--file", type=Path, action="append", default=[], help="parameters in YAML or JSON"
    )
    run.set_defaults(command=_run)

    check = commands.add_parser("check", parents=[out], help="compare results with the baselines")
    check.add_argument("names", nargs="*", metavar="NAME", help="default: every chapter")
    accept = check.add_mutually_exclusive_group()
    accept.add_argument("--update", action="store_true", help="make the results the baselines")
    accept.add_argument(
        "--accept-wording", action="store_true", help="accept changed words, and no changed number"
    )
    check.add_argument(
        "--baselines", type=Path, metavar="DIR", help="your own baselines, in place of the book's"
    )
    check.set_defaults(command=_check)

    serve = commands.add_parser(
        "lab", help="open the notebooks in JupyterLab",
        epilog="Other options go to JupyterLab. Write them with '=', as in --port=8890.",
    )  # fmt: skip
    serve.add_argument(
        "folder", nargs="?", type=Path, metavar="DIR", help="work on a copy in this folder"
    )
    serve.set_defaults(command=_lab)
    return parser
