"""The earlier homes of modules that have moved, so that a program which imports from one keeps working."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "phical.studies.achieved": "phical.pipeline.spec.loads",
    "phical.studies.calibration": "phical.pipeline",
    "phical.studies.calibration.spec": "phical.pipeline.spec",
    "phical.studies.keys": "phical.studyfile.keys",
    "phical.studies.laws": "phical.studyfile.laws",
    "phical.studies.loading": "phical.studyfile",
    "phical.studies.plate.beta": "phical.studies.plate.analysis.beta",
    "phical.studies.plate.margin": "phical.studies.plate.analysis.beta",
    "phical.studies.plate.sensitivity": "phical.studies.plate.analysis.sensitivity",
    "phical.studies.rc_section": "phical.studyfile.rc_section",
    "phical.studies.spec": "phical.studyfile.spec",
}
SPLIT = {
    "phical.studies.achieved": "phical.pipeline.report.achieved",
    "phical.studies.plate.sensitivity": "phical.studies.plate.report.sensitivity",
}
"""The second home of a module that has been cut in two."""


class _Moved:
    """Finds and loads a module of `MOVED`, as its present home or, for a package or a split, a copy of the names."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        homes = [import_module(table[old]) for table in (MOVED, SPLIT) if old in table]
        if len(homes) == 1 and not hasattr(homes[0], "__path__"):
            sys.modules[old] = homes[0]
        for home in homes:
            vars(module).update(
                {name: value for name, value in vars(home).items() if not name.startswith("_")}
            )


sys.meta_path.append(_Moved())
