"""The laws that a study assumes, as the analysis takes them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from phical.result import Column, Table
from phical.studies.code.spec import Member, Spec
from phical.studies.code.spec.laws import Quantity, Random
from phical.studyfile.laws import LAW_NAMES
from phical.words import tr

_ROLES = {
    "resistance": tr("resistance"),
    "permanent": tr("permanent load"),
    "variable": tr("variable load, maximum"),
    "companion": tr("variable load, as companion"),
    "error": tr("model error"),
    "effect_error": tr("model error of the load effect"),
}


def table(spec: Spec) -> Table:
    """Return the study's laws, and then each member's own."""
    rows = [("", "", "effect_error", spec.effect_error), *(("", *law) for law in _loads(spec))]
    for member in spec.members:
        given = member.resistance or member.tests
        own = [("", "resistance", member.resistance), ("", "error", given.error if given else None)]
        rows += [(member.name, *law) for law in (*own, *_loads(member))]
    frame = pd.DataFrame(
        [(*place, *_figures(law)) for *place, law in rows if law],
        columns=["member", "load", "role", "distribution", "mean", "cov", "characteristic"],
    )
    columns = {
        "member": Column(tr("Member")),
        "load": Column(tr("Load")),
        "role": Column(tr("Variable")),
        "distribution": Column(tr("Distribution")),
        "mean": Column(tr("Mean")),
        "cov": Column(tr("CoV")),
        "characteristic": Column(tr("Characteristic value")),
    }
    words = {**_ROLES, **LAW_NAMES, **{member.name: member.label for member in spec.members if member.label}}
    return Table("laws", tr("The laws assumed"), frame, columns, words=words)


def _loads(owner: Spec | Member) -> Iterator[tuple[str, str, Random | None]]:
    for name, permanent in owner.permanent.items():
        yield from ((name, "permanent", permanent), (name, "error", permanent.error))
    for name, load in owner.variable.items():
        yield from (
            (name, "variable", load),
            (name, "companion", load.companion),
            (name, "error", load.error),
        )


def _figures(law: Random) -> tuple[str, float, float, float]:
    _, mean, sd = law.law()
    return law.distribution, mean, sd / mean, law.x_k() if isinstance(law, Quantity) else np.nan
