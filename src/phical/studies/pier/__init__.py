"""The seismic reliability of RC piers, and the resistance factor that reaches a target β."""

from dataclasses import replace

from phical.errors import AnalysisError
from phical.result import Result, Text
from phical.studies.pier import figures, notes, tables
from phical.studies.pier.analysis import analyse, capacity
from phical.studies.pier.spec import Spec
from phical.studyfile.spec import Context
from phical.words import tr

__all__ = ["Spec", "check", "run"]

_USUAL_TARGET = 2.0


def check(spec: Spec, _context: Context) -> None:
    """Refuse a section that has no ductility at its nominal strengths."""
    for pier in spec.by_section:
        for motion in pier.motions:
            capacity(pier, motion)


def run(spec: Spec, context: Context) -> Result:
    """Return β and φ of every pier, and their means."""
    outcomes = list(analyse(spec, context))
    if not any(each.phi for each in outcomes):
        reasons = (
            f"{each.pier.name}, type {each.motion}, is {tables.REASONS[each.status].en}." for each in outcomes
        )
        raise AnalysisError("\n".join(reasons) + " Give the piers by section.")
    beta, phi = tables.betas(outcomes), tables.factors(spec, outcomes)
    means = tables.means(spec, beta.frame, phi.frame)
    shown = [beta, phi, tables.factors_across(spec, phi), means]
    drawn = [figures.betas(beta.frame), *figures.factors(means.frame)]
    if spec.by_section:
        shown += [tables.sections(spec), tables.moment_curvature(spec)]
        drawn.append(figures.moment_curvature(shown[-1].frame))
    target = min(spec.targets, key=lambda target: abs(target - _USUAL_TARGET))
    return Result(
        tr("Seismic reliability of RC piers"),
        replace(means, name="headline", frame=means.frame[means.frame["beta_t"] == target]),
        tuple(shown),
        tuple(drawn) if context.report else (),
        (
            *notes.findings(beta.frame),
            *notes.cautions(spec, outcomes),
            *notes.assumptions(spec),
            *(remark.note() for remark in spec.remarks),
        ),
    )
