"""Comparing results with the baselines."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .digest import difference
from .errors import UserError, unknown
from .files import write_atomically
from .project import FORMAT, Project


def load(path: Path) -> dict[str, Any]:
    """A results or baseline file."""
    try:
        content = json.loads(path.read_bytes())
    except ValueError as error:
        raise UserError(f"{path} is damaged ({error}). Make it again.") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise UserError(f"{path} is not in format {FORMAT}. Make it again with this version.")
    return content


def baseline(results: dict[str, Any]) -> dict[str, Any]:
    """The guarded part of the results, as one flat mapping. Wording and style are not in it."""
    kept = {"format": results["format"]}
    kept |= {f"parameter {name}": value for name, value in results["parameters"].items()}
    for entry in results["figures"] + results["tables"]:
        kept |= {f"{entry['id']} / {name}": value for name, value in entry["guarded"].items()}
    for claim in results["claims"]:
        # A statement's printed text is our paraphrase, and may be reworded.
        printed = [] if claim["kind"] == "statement" else [claim["printed"]]
        kept[f"claim {claim['id']}"] = [claim["verdict"], *printed]
        kept |= {f"claim {claim['id']} / {name}": v for name, v in claim["guarded"].items()}
    return kept


def differences(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    """What moved between two baselines, one line each."""
    found = [f"{key}: missing from the results" for key in old if key not in new]
    for key, value in new.items():
        if key not in old:
            found.append(f"{key}: not in the baseline")
        elif all(isinstance(v, dict) and "rtol" in v for v in (old[key], value)) and " / " in key:
            if moved := difference(old[key], value):
                found.append(f"{key}: {moved}")
        elif key.endswith("(text)") and isinstance(value, list) and len(old[key]) == len(value):
            rows = enumerate(zip(old[key], value, strict=True), start=1)
            found += [f"{key}, row {n}: was {a}, now {b}" for n, (a, b) in rows if a != b]
        elif old[key] != value:
            found.append(f"{key}: was {old[key]}, now {value}")
    return found


def check(project: Project, names: Sequence[str], out: Path, *, update: bool = False) -> bool:
    """Report what moved in `out/results`, and return whether nothing did or it was accepted."""
    if update and project.installed:
        raise UserError("installed baselines cannot be updated. Work in a clone of the project.")
    folder = out / "results"
    known = {path.stem for path in project.baselines.glob("*.json")} | {
        name
        for name, path in project.notebooks.items()
        if path.parent.name == "notebooks" or (folder / f"{name}.json").exists()
    }
    for name in names:
        if name not in known:
            raise unknown("chapter", name, known)
    if not any((folder / f"{name}.json").exists() for name in known):
        raise UserError(f"there are no results in {folder}. Run 'malaria build' first.")
    passed, accepted = True, {}
    for name in names or sorted(known):
        path, stored = folder / f"{name}.json", project.baselines / f"{name}.json"
        if not path.exists():
            print(f"{name}: no results in {folder}. Run 'malaria run {name}'.")
            passed = False
            continue
        results = load(path)
        new = baseline(results)
        try:
            moved = differences(load(stored), new) if stored.exists() else ["there is no baseline"]
        except UserError as damaged:
            moved = [str(damaged)]
        lost = _lost_files(results, folder / name)
        if results["changed"]:
            changed = ", ".join(results["changed"])
            lost, moved = [f"this run changed the paper's {changed}. Run it again without."], []
        if update and moved and not lost:
            accepted[stored], state = new, "updating the baseline"
        elif moved or lost:
            passed, state = False, "does not match the baseline"
        else:
            counts = [(len(results[f"{kind}s"]), kind) for kind in ("claim", "figure", "table")]
            listed = ", ".join(f"{n} {kind}{'s' * (n != 1)}" for n, kind in counts)
            state = f"matches the baseline ({listed})"
        print(f"{name}: {state}", *lost, *moved, sep="\n  ")
    if passed:
        for stored, new in accepted.items():
            write_atomically(stored, _one_entry_a_line(new).encode())
    elif update:
        print("No baseline was changed.")
    return passed


def _lost_files(results: dict[str, Any], folder: Path) -> list[str]:
    names = [f"{entry['id']}.csv" for entry in results["figures"] + results["tables"]]
    names += [f"{entry['id']}.svg" for entry in results["figures"] if "interactive" not in entry]
    return [f"{name}: missing from {folder}" for name in names if not (folder / name).exists()]


def _one_entry_a_line(entries: dict[str, Any]) -> str:
    lines = (json.dumps({key: value}, ensure_ascii=False)[1:-1] for key, value in entries.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
