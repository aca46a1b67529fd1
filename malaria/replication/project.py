"""Where the book's sources are: in a checkout, or inside the installed package."""

from dataclasses import dataclass
from pathlib import Path

from malaria.replication.errors import UserError, unknown

FORMAT = 2
# The runner tells a notebook through this variable where to write its results.
RUN_FOLDER = "MALARIA_RESULTS"
# And through this one where its source lies, so that it finds the claims file beside it.
SOURCE_FOLDER = "MALARIA_SOURCE"
# An output's metadata holds, under this key, the HTML that replaces it on the site.
SITE = "malaria_site"
# An invisible separator on each side of a number keeps it out of the regression.
ROUNDOFF = "\u2063"

_PACKAGE = Path(__file__).resolve().parents[1]
_SHIPPED = _PACKAGE / "_book"


@dataclass(frozen=True)
class Project:
    """A folder with `_config.yml`, `_toc.yml`, `book/`, `notebooks/` and `tests/baselines/`."""

    root: Path

    @classmethod
    def find(cls) -> "Project":
        """The book that the current folder is in, or else the one that came with the package."""
        here = Path.cwd()
        return cls.of_the_package(unless_in=(here, *here.parents))

    @classmethod
    def of_the_package(cls, unless_in: tuple[Path, ...] = ()) -> "Project":
        """The book that came with the package."""
        for folder in (*unless_in, _SHIPPED, _PACKAGE.parent):
            if all(
                (folder / part).exists() for part in ("_toc.yml", "notebooks", "tests/baselines")
            ):
                return cls(folder)
        raise UserError("the book's sources were not found. Install malaria-book again.")

    @property
    def installed(self) -> bool:
        """Whether the sources are in site-packages, where nothing may be written."""
        return self.root == _SHIPPED

    @property
    def baselines(self) -> Path:
        return self.root / "tests" / "baselines"

    @property
    def notebooks(self) -> dict[str, Path]:
        """Every notebook by name: the papers, then the other executed pages."""
        found: dict[str, Path] = {}
        for folder in ("notebooks", "book"):
            for path in sorted((self.root / folder).glob("[!.]*.ipynb")):
                if found.setdefault(path.stem, path) != path:
                    raise UserError(f"{path} and {found[path.stem]} share a name. Rename one.")
        return found

    def notebook(self, name: str) -> Path:
        """The notebook with this name, or at this path."""
        if name.endswith(".ipynb") and Path(name).is_file():
            return Path(name).resolve()
        name = name.removesuffix(".ipynb")
        if name not in self.notebooks:
            raise unknown("notebook", name, self.notebooks)
        return self.notebooks[name]
