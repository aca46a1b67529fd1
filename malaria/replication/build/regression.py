"""`malaria check`: results against their baselines, and accepting what has moved."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from malaria.replication.build.baselines import PAGE, Changes, baseline, compare, completed
from malaria.replication.errors import UserError, unknown
from malaria.replication.files import write_atomically
from malaria.replication.project import FORMAT, Project


def load(path: Path) -> dict[str, Any]:
    """A results or baseline file, of this format or an earlier one."""
    try:
        content = json.loads(path.read_bytes())
    except ValueError as error:
        raise UserError(f"{path} is damaged ({error}). Make it again.") from None
    if not isinstance(content, dict) or content.get("format") not in range(1, FORMAT + 1):
        raise UserError(f"{path} is not in format 1 to {FORMAT}. Make it again with this version.")
    return content


def check(
    project: Project,
    names: Sequence[str],
    out: Path,
    *,
    update: bool = False,
    accept_wording: bool = False,
    baselines: Path | None = None,
) -> bool:
    """Report what moved in `out/results`, and return whether nothing did or it was accepted."""
    if (update or accept_wording) and project.installed and baselines is None:
        raise UserError(
            "installed baselines cannot be updated. Work in a clone of the project, or keep your "
            "own with --baselines DIR."
        )
    folder = out / "results"
    passed, accepted = True, {}
    for name in _chapters(project, names, folder, baselines):
        stored = (baselines or project.baselines) / f"{name}.json"
        if not (folder / f"{name}.json").exists():
            print(f"{name}: no results in {folder}. Run 'malaria run {name}'.")
            passed = False
            continue
        results = load(folder / f"{name}.json")
        faults = _faults(results, folder / name)
        new, changes, remark = _against(stored, baseline(results))
        if results["changed"] or results.get("rerun"):
            changes = Changes()
        state = f"matches the baseline ({_counts(results)})"
        if update and not faults:
            if changes.numbers or changes.wording or changes.reworded["format"] < new["format"]:
                accepted[stored], state, remark = new, "updating the baseline", ""
        elif faults or changes.numbers or (changes.wording and not accept_wording):
            passed, state = False, "does not match the baseline"
        if accept_wording and changes.wording and not faults:
            _store(stored, changes.reworded)
            state = (
                f"accepted the wording; {'the numbers do not' if changes.numbers else 'all'} match"
            )
        print(f"{name}: {state}", *faults, *filter(None, [remark]), sep="\n  ")
        for kind, lines in (("Numbers", changes.numbers), ("Wording", changes.wording)):
            if lines:
                print(f"  {kind} changed:", *lines, sep="\n    ")
        if changes.wording and not (update or accept_wording):
            print(f"  To accept the wording alone: malaria check {name} --accept-wording")
    if passed:
        for stored, new in accepted.items():
            _store(stored, new)
    elif update:
        print("No baseline was changed.")
    return passed


def _chapters(project: Project, names: Sequence[str], folder: Path, own: Path | None) -> list[str]:
    finished = {path.stem for path in folder.glob("*.json")}
    known = {path.stem for path in (own or project.baselines).glob("*.json")}
    if own:
        known |= finished
    else:
        pages = project.notebooks.items()
        known |= {n for n, path in pages if path.parent.name == "notebooks" or n in finished}
    names = [Path(name).stem if name.endswith(".ipynb") else name for name in names]
    for name in names:
        if name not in known | finished:
            raise unknown("chapter", name, known | finished)
    if not finished & (known | set(names)):
        raise UserError(f"there are no results in {folder}. Run 'malaria build' first.")
    return names or sorted(known)


def _against(stored: Path, new: dict[str, Any]) -> tuple[dict[str, Any], Changes, str]:
    if not stored.exists():
        return new, Changes(["there is no baseline"]), ""
    try:
        old = load(stored)
    except UserError as damaged:
        return new, Changes([str(damaged)]), ""
    new, remark = completed(new, old)
    if old["format"] < new["format"]:
        remark = "The baseline is in format 1, which holds numbers only. --update adds the rest."
    return new, compare(old, new), remark


def _faults(results: dict[str, Any], folder: Path) -> list[str]:
    """What is wrong with a run whatever its baseline says, and so can never be accepted."""
    if changed := results["changed"]:
        return [f"this run changed the paper's {', '.join(changed)}. Run it again without."]
    if changed := results.get("rerun"):
        return [f"this run changed {', '.join(changed)} from the value in the Record's settings."]
    exhibits = results["figures"] + results["tables"]
    names = [f"{entry['id']}.csv" for entry in exhibits]
    names += [f"{entry['id']}.svg" for entry in results["figures"] if "interactive" not in entry]
    lost = [f"{name}: missing from {folder}" for name in names if not (folder / name).exists()]
    return lost + [f"{e['id']}: {fault}" for e in exhibits for fault in e.get("misshown", [])]


def _counts(results: dict[str, Any]) -> str:
    counts = [(len(results[f"{kind}s"]), kind) for kind in ("claim", "figure", "table")]
    return ", ".join(f"{n} {kind}{'s' * (n != 1)}" for n, kind in counts)


def _store(path: Path, entries: dict[str, Any]) -> None:
    """Write one entry, or one paragraph of the page, a line, so that a diff can be read."""
    lines = (
        json.dumps({key: value}, ensure_ascii=False, indent=0 if key == PAGE else None)[1:-1]
        for key, value in entries.items()
        if value != "" or key.startswith("parameter")
    )
    write_atomically(path, ("{\n" + ",\n".join(line.strip() for line in lines) + "\n}\n").encode())
