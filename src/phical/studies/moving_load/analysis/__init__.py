"""Each case followed along the span, and the sweep."""

from collections.abc import Mapping
from dataclasses import dataclass

from phical.errors import msg
from phical.progress import Announce, counting
from phical.studies.moving_load.analysis.crossing import Crossing, cross
from phical.studies.moving_load.analysis.structures import Structure, beam_structure, truss_structure
from phical.studies.moving_load.spec import Case, Loading, Spec, StructureName


@dataclass(frozen=True)
class Analysis:
    structures: Mapping[StructureName, Structure]
    cases: Mapping[Case, Crossing]
    sweep: tuple[Crossing, ...]


def analyse(spec: Spec, progress: Announce) -> Analysis:
    built: dict[StructureName, Structure] = {}
    if spec.beam:
        built["beam"] = beam_structure(spec.beam, spec.load, spec.strength.mean_mpa)
    if spec.truss:
        built["truss"] = truss_structure(spec.truss, spec.load, spec.strength.mean_mpa)
    cases, swept = {}, []
    random_cases = [case for case in spec.cases if case.v_w]
    progress = counting(progress, len(random_cases) + (len(spec.sweep.v_c) if spec.sweep else 0))
    for case in spec.cases:
        if case in random_cases:
            progress(msg("{case}: integrating and simulating the random load", case=case.label))
        cases[case] = cross(built[case.structure], spec.strength, case, spec.load.distribution)
    if sweep := spec.sweep:
        for v_c in sweep.v_c:
            progress(msg("sweep at v_c = {v_c:g}", v_c=v_c))
            for k_w in sweep.k_w:
                loading = Loading(k_w=k_w, v_c=v_c, v_w=sweep.v_w)
                swept.append(cross(built[sweep.structure], spec.strength, loading, spec.load.distribution))
    return Analysis(built, cases, tuple(swept))
