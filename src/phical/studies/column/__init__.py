"""The probability of failure and the partial factors of an RC column under axial force and bending."""

from phical.result import Result, Text
from phical.studies.column import figures, notes, tables
from phical.studies.column.analysis import analyse, require_capacity
from phical.studies.column.spec import Spec
from phical.studyfile.spec import Context
from phical.words import tr

__all__ = ["Spec", "check", "run"]


def check(spec: Spec, _context: Context) -> None:
    """Refuse an axial force that the section cannot carry."""
    require_capacity(spec)


def run(spec: Spec, context: Context) -> Result:
    """Solve every case by FORM, check it by importance sampling, and measure what each quantity moves."""
    require_capacity(spec)
    frame = analyse(spec, context)
    factors, sensitivity = tables.factors(frame), tables.sensitivity(spec, frame)
    drawn = list(figures.sweeps(spec, frame))
    found = list(notes.findings(spec, sensitivity.frame)) if sensitivity else []
    compared = frame[frame["cov_sampled"].notna()].assign(ratio=lambda rows: rows["pf_sampled"] / rows["pf"])
    if len(compared):
        drawn.append(figures.check(compared))
        found.append(notes.check(compared))
    return Result(
        tr("Partial factors of an RC column"),
        tables.headline(spec, factors),
        (sensitivity, factors) if sensitivity else (factors,),
        tuple(drawn) if context.report else (),
        (
            *found,
            *notes.cautions(spec, frame),
            *notes.assumptions(spec),
            *(remark.note() for remark in spec.remarks),
        ),
    )
