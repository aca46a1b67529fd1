"""JupyterLab on the book's notebooks."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from malaria.replication import files
from malaria.replication.build import runner
from malaria.replication.project import Project


def copy_notebooks(project: Project, folder: Path) -> None:
    """Copy the notebooks, their claims and the pages they link to. A file already there is kept."""
    others = [*project.root.glob("book/*.md"), *project.root.glob("notebooks/claims/*.yml")]
    for source in [*project.notebooks.values(), *others]:
        target = folder / source.relative_to(project.root)
        if not os.path.lexists(target):
            files.write_atomically(target, source.read_bytes())
        elif source.suffix != ".md" and target.read_bytes() != source.read_bytes():
            print(f"Keeping your {target}. Delete it to get the book's version again.")


def launch(project: Project, folder: Path | None, options: Sequence[str]) -> None:
    """Serve the notebooks, or a copy of them in `folder`, with this Python as the kernel."""
    from jupyterlab.labapp import LabApp

    if folder is None and project.installed:
        folder = Path("malaria-notebooks")
    if folder is not None:
        copy_notebooks(project, folder)
    os.chdir(folder or project.root)
    with tempfile.TemporaryDirectory() as kernels:
        os.environ.update(runner.kernel_environment(Path(kernels), "python3"))
        LabApp.launch_instance(["--FileContentsManager.preferred_dir=notebooks", *options])
