"""Stage 5: checks on the evidence and the factors. Each returns its findings as data, and none changes a factor."""

from typing import NamedTuple

from phical.pipeline.checks import achieved, audit, cautions, curves, diagnostics, doubts, formats, marks


class Findings(NamedTuple):
    """What each check found."""

    doubts: list[doubts.Doubt]
    marks: list[marks.Mark]
    cautions: cautions.Cautions
    unmet: formats.Unmet
    audits: list[audit.Audit]
    curves: list[curves.Pooled]
    fits: list[curves.Fitted | curves.Unfitted]
    diagnoses: list[diagnostics.Diagnosis]
    betas: list[achieved.Achieved]
