"""The earlier homes of modules that have moved, so that a program which imports from one keeps working."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "phical.studies.achieved": "phical.pipeline.spec",
    "phical.studies.calibration": "phical.pipeline",
    "phical.studies.calibration.spec": "phical.pipeline.spec",
    "phical.studies.keys": "phical.studyfile.keys",
    "phical.studies.laws": "phical.studyfile.laws",
    "phical.studies.loading": "phical.studyfile",
    "phical.studies.rc_section": "phical.studyfile.rc_section",
    "phical.studies.spec": "phical.studyfile.spec",
}


class _Moved:
    """Finds and loads a module of `MOVED`, as a copy of the names in its present home."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = vars(import_module(MOVED[module.__name__]))
        vars(module).update({name: value for name, value in home.items() if not name.startswith("_")})


sys.meta_path.append(_Moved())  # type: ignore[arg-type]
