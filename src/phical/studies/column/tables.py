"""The tables of a column study."""

from dataclasses import replace

import pandas as pd

from phical.result import Column, Label, Table, symbol
from phical.studies.column.spec import Spec
from phical.studyfile.laws import LAW_NAMES
from phical.words import tr

SWEPT = {
    "steel_ratio": Column(tr("Steel ratio"), ".2%"),
    "n_kn": Column(tr("Mean N (kN)"), ".0f"),
    "m_law": Column(tr("Law of M")),
    "v_m": Column(tr("CoV of M"), "g"),
    "v_fy": Column(tr("CoV of f_y"), "g"),
}
GAMMAS = {"gamma_mc": "γ_mc", "gamma_ms": "γ_ms", "gamma_n": "γ_N", "gamma_m": "γ_M"}
DOMINANCE = 2
"""A sweep moves γ_M alone if it changes it this many times as much as any other factor."""


def factors(frame: pd.DataFrame) -> Table:
    """Return P_f and the partial factors of every case."""
    columns = SWEPT | {
        "beta": Column(symbol("β"), "z.2f"),
        "pf": Column(symbol("P_f"), ".2e"),
        "pf_sampled": Column(tr("P_f, sampled"), ".2e"),
        **{name: Column(symbol(heading)) for name, heading in GAMMAS.items()},
    }
    note = tr(
        "The factors make M_u(f_ck/γ_mc, f_yk/γ_ms, N_k/γ_N) = γ_M M_k at FORM's design point, so they belong to each case's "
        "own β, not to a target. γ_M includes the model error, and a material's factor is below 1 where its scatter matters "
        "little. N is positive in compression; the steel ratio is all bars over the gross area."
    )
    title = tr("Probability of failure and partial factors")
    return Table(
        "factors",
        title,
        frame,
        columns,
        tuple(SWEPT),
        LAW_NAMES,
        (note,),
        results=("beta", *GAMMAS),
        probabilities=("pf", "pf_sampled"),
    )


def headline(spec: Spec, every: Table) -> Table:
    """Return the first case, and the cases that differ from it in one quantity."""
    differences = pd.DataFrame(
        {name: every.frame[name] != values[0] for name, values in spec.levels.items()}
    ).sum(axis=1)
    columns = {name: column for name, column in every.columns.items() if name != "pf_sampled"}
    title = tr("The first case, and one change at a time")
    return replace(
        every,
        name="headline",
        title=title,
        frame=every.frame.loc[differences <= 1, list(columns)],
        columns=columns,
    )


def sensitivity(spec: Spec, frame: pd.DataFrame) -> Table | None:
    """Return how far each quantity moves P_f and the factors while the others are held, if any is swept."""
    rows = []
    for name, values in spec.levels.items():
        others = [other for other in SWEPT if other != name]
        whole = frame.groupby(others).filter(lambda sweep: sweep["beta"].notna().all())
        if len(values) < 2 or whole.empty:
            continue
        sweeps = whole.groupby(others)[["pf", *GAMMAS]]
        spread = sweeps.max() / sweeps.min().where(lambda least: least > 0)
        change = spread[list(GAMMAS)] - 1
        rest = change.drop(columns="gamma_m").max(axis=1)
        rows.append(
            {
                "swept": name,
                "sweeps": len(spread),
                "factor_pf": spread["pf"].median(),
                **change.median().add_prefix("change_"),
                "change_others": rest.median(),
                "largest_change_others": rest.max(),
                "only_gamma_m": int((change["gamma_m"] > DOMINANCE * rest).sum()),
            }
        )
    columns = {
        "swept": Column(tr("Swept")),
        "factor_pf": Column(tr("P_f, times"), ".3g"),
        **{f"change_{name}": Column(symbol(heading), ".1%") for name, heading in GAMMAS.items()},
        "sweeps": Column(tr("Sweeps")),
        "only_gamma_m": Column(tr("Of them, moving γ_M alone")),
    }
    note = tr(
        "A sweep varies one quantity and holds the others. Each change is the largest value over the least, as the median of "
        "the sweeps. A sweep moves γ_M alone if it changes it over {dominance} times as much as any other factor.",
        dominance=DOMINANCE,
    )
    words: dict[str, Label] = {name: column.heading for name, column in SWEPT.items()}
    title = tr("What moves the factors")
    return (
        Table("sensitivity", title, pd.DataFrame(rows), columns, words=words, notes=(note,)) if rows else None
    )
