"""Released import paths of modules that now live elsewhere. Each imports as its successor."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_RECORD = ("artists", "claims", "exhibits", "slider")
_BUILD = ("cli", "extension", "lab", "pages", "parameters", "regression", "runner", "site")
SUCCESSORS = {
    "analysis.common": ["model.refusals", "model.formulas", "model.graphs", "errors"],
    "checks": ["model.validation", "model.ranges", "model.refusals", "model.formulas", "errors"],
    "diagram": ["plotting.diagram"],
    "display": ["model.equations"],
    "distributions": ["model.distributions"],
    "expressions": ["model.formulas"],
    "solvers.results": ["model.results", "solvers.seeds", "solvers.exits"],
    **{f"analysis.{n}": [f"analysis.chain.{n}"] for n in ("factors", "forward", "state_space")},
    **{f"diagram.{name}": [f"plotting.{name}"] for name in ("labels", "shapes")},
    **{f"replication.{name}": [f"replication.record.{name}"] for name in _RECORD},
    **{f"replication.{name}": [f"replication.build.{name}"] for name in _BUILD},
}


class Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        moved = name.startswith("malaria.") and name.removeprefix("malaria.") in SUCCESSORS
        return ModuleSpec(name, self, is_package=name == "malaria.diagram") if moved else None

    def exec_module(self, module: ModuleType) -> None:
        names = SUCCESSORS[module.__name__.removeprefix("malaria.")]
        parts = [import_module(f"malaria.{name}") for name in names]
        if len(parts) == 1 and not hasattr(module, "__path__"):
            sys.modules[module.__name__] = parts[0]
            return
        for part in parts:
            vars(module).update({k: v for k, v in vars(part).items() if not k.startswith("__")})
