"""Reading text as people save it; writing so that nothing is lost and no spreadsheet runs code."""

import codecs
import csv
import io
import os
import re
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from malaria.replication.errors import UserError

MANIFEST = ".made-by-malaria"
_NUMBER = re.compile(r"[+-]?[\d.]+([eE][+-]?\d+)?%?")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """A file's text, in the encoding that it marks or in UTF-8. Undecodable bytes are U+FFFD."""
    content = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    # Bytes of another code page do no harm in a comment, and are refused in a value.
    return content.decode(encoding, errors="replace").rstrip("\x1a\0")


def for_yaml(text: str) -> str:
    """The text with the plain spaces and line ends that YAML needs."""
    return re.sub("[\t\u00a0]", " ", re.sub("\r+\n|\r", "\n", text))


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` in one step: a reader sees the old content or the new."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def csv_bytes(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> bytes:
    """CSV that a spreadsheet opens as UTF-8 and in which no text becomes a formula."""

    def safe(cell: Any) -> Any:
        if isinstance(cell, float) and cell != cell:
            return ""
        if isinstance(cell, int | float | None):
            return cell
        text = str(cell)
        risky = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
        return f"'{text}" if risky else text

    buffer = io.StringIO()
    csv.writer(buffer).writerows([safe(cell) for cell in row] for row in [header, *rows])
    return buffer.getvalue().encode("utf-8-sig")


def listing(folder: Path) -> set[str]:
    """Every file and link under `folder`, relative to it."""
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {path.relative_to(folder).as_posix() for path in paths} - {MANIFEST}


def foreign_files(folder: Path) -> set[str]:
    """The files under `folder` that no run or build made."""
    manifest = folder / MANIFEST
    made = os.fsdecode(manifest.read_bytes()).splitlines() if manifest.exists() else []
    return listing(folder) - set(made)


def write_manifest(folder: Path, made: set[str]) -> None:
    """Note which files of `folder` a later build may replace or delete."""
    write_atomically(folder / MANIFEST, os.fsencode("\n".join(sorted(made))))


def check_replaceable(new: Path, old: Path) -> None:
    """Refuse if putting the folder `new` in place of `old` would overwrite somebody's file."""
    if old.exists() and not old.is_dir():
        refuse(old)
    for name in sorted(foreign_files(old)):
        path = new / name
        if path.exists() or any(parent.is_file() for parent in path.parents):
            refuse(old / name)


def refuse(path: Path) -> None:
    """Stop because `path` is in the way."""
    raise UserError(f"{path} is in the way and malaria did not make it. Move it, or change --out.")


def replace_folder(new: Path, old: Path) -> None:
    """Put the folder `new` in place of `old`, keeping the files there that we did not make."""
    old = old.resolve()
    check_replaceable(new, old)
    write_manifest(new, listing(new))
    for name in foreign_files(old):
        (new / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(old / name, new / name, follow_symlinks=False)
    old.parent.mkdir(parents=True, exist_ok=True)
    # Both are brought beside `old` first, so that the swap is two renames on one file system.
    incoming, retired = (old.with_name(f".{old.name}.{os.getpid()}.{s}") for s in ("new", "old"))
    try:
        shutil.move(new, incoming)
        if old.exists():
            old.rename(retired)
        incoming.rename(old)
    finally:
        if retired.exists() and not old.exists():
            retired.rename(old)
        shutil.rmtree(retired, ignore_errors=True)
        shutil.rmtree(incoming, ignore_errors=True)
