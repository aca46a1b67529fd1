"""The `malaria` command."""

import argparse
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from . import parameters, regression, runner
from .errors import UserError
from .project import Project


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 for success, 1 for failure and 130 after an interruption."""
    options = _parser().parse_args(arguments)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return int(options.command(Project.find(), options))
    except UserError as error:
        print(f"malaria: {error}", file=sys.stderr)
    except OSError as error:
        print(f"malaria: {error.filename or 'error'}: {error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt as where:
        print(f"malaria: interrupted{f' in {where}' if str(where) else ''}.", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 1


def _run(project: Project, options: argparse.Namespace) -> int:
    notebook = project.notebook(options.name)
    given = {k: v for path in options.file for k, v in parameters.read_file(path).items()}
    with runner.staging(options.out) as stage:
        runner.execute([notebook], stage, given | dict(options.parameter))
        runner.publish(stage, options.out)
    print(f"The executed notebook and its figures are in {options.out / 'results' / notebook.stem}")
    return 0


def _check(project: Project, options: argparse.Namespace) -> int:
    return not regression.check(project, options.names, options.out, update=options.update)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("malaria", description="Run, check and build the book.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    out = argparse.ArgumentParser(add_help=False)
    out.add_argument(
        "--out", type=Path, default=Path("_build"), metavar="DIR", help="default: _build"
    )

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
    check.add_argument("--update", action="store_true", help="make the results the baselines")
    check.set_defaults(command=_check)
    return parser
