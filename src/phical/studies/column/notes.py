"""What a column study found, warns of and assumes."""

from collections.abc import Iterator

import pandas as pd
from scipy.special import ndtri

from phical.result import Note, Text, say
from phical.studies.column.spec import Spec
from phical.studies.column.tables import SWEPT
from phical.studyfile.laws import LAW_NAMES
from phical.words import tr

_BETA_GAP = 0.2


def findings(spec: Spec, sensitivity: pd.DataFrame) -> Iterator[Note]:
    """Say what each quantity moves, and whether a published finding holds."""
    for row in sensitivity.to_dict("records"):
        en, ja = (say(SWEPT[row["swept"]].heading, lang) for lang in ("en", "ja"))
        alone, count = row["only_gamma_m"], row["sweeps"]
        # Three figures, written out in full below a billion.
        times = format(float(format(row["factor_pf"], ".3g")), ",.9g")
        en += (
            f": in the median sweep P_f changes by a factor of {times}, γ_M by {row['change_gamma_m']:.0%} and the "
            f"other factors by up to {row['change_others']:.0%} (in the worst sweep, {row['largest_change_others']:.0%})."
        )
        ja += (
            f"：全系列の中央値で、P_f は {times} 倍に、γ_M は {row['change_gamma_m']:.0%} 変化する。"
            f"他の係数の変化は {row['change_others']:.0%} 以下である（最も大きい系列では {row['largest_change_others']:.0%}）。"
        )
        if row["swept"] in spec.printed.moves_only_gamma_m:
            but, only = ("", "") if 2 * alone > count else ("only ", "のみ")
            en += f" The published finding that γ_M alone moves much holds in {but}{alone} of {count} sweeps."
            ja += f"「大きく変化するのは γ_M のみ」という原典の結論は、{count} 系列中 {alone} 系列で{only}成り立つ。"
        yield Note("finding", Text(en, ja))


def check(compared: pd.DataFrame) -> Note:
    """Say how near importance sampling comes to FORM, as a warning if it is far."""
    gap = (ndtri(compared["pf_sampled"]) + compared["beta"]).abs().max()
    low, high, cov = compared["ratio"].min(), compared["ratio"].max(), compared["cov_sampled"].max()
    en = (
        f"In {len(compared)} cases, importance sampling gives {low:.2f} to {high:.2f} times FORM's P_f, with a CoV of at most "
        f"{cov:.1%}. β differs by at most {gap:.2f}."
    )
    ja = (
        f"重点サンプリングによる P_f は、{len(compared)} ケースで FORM の {low:.2f}〜{high:.2f} 倍である（変動係数は最大 {cov:.1%}）。"
        f"β の差は最大 {gap:.2f} である。"
    )
    if gap > _BETA_GAP:
        return Note(
            "warning",
            Text(
                f"{en} Where they differ, use the sampled P_f.",
                f"{ja}差が大きいケースではサンプリングの値を用いること。",
            ),
        )
    return Note("finding", Text(en, ja))


def cautions(spec: Spec, frame: pd.DataFrame) -> Iterator[Note]:
    """Warn of cases that were not solved, and of factors that are no basis for a design."""
    total = len(frame)
    if count := (frame["fault"] != "").sum():
        text = tr(
            "In {count} of {total} cases FORM or its check found no answer. Their cells are blank, and the column fault of "
            "factors.csv says why.",
            count=count,
            total=total,
        )
        yield Note("warning", text)
    if count := (frame["beta"] < 0).sum():
        text = tr(
            "In {count} of {total} cases the column is more likely to fail than not. Their factors are no basis for a design.",
            count=count,
            total=total,
        )
        yield Note("warning", text)
    if count := (frame["alpha_n"] * (0.5 - spec.axial.fractile) < 0).sum():
        text = tr(
            "In {count} of {total} cases N_k lies on the favourable side of the mean. Set axial.fractile to 0.95 where more "
            "compression weakens the section, and to 0.05 where it strengthens it.",
            count=count,
            total=total,
        )
        yield Note("warning", text)


def assumptions(spec: Spec) -> Iterator[Note]:
    """State the model."""
    concrete, steel, theta = spec.concrete, spec.steel, spec.model_error
    fc, fy, error = (LAW_NAMES[part.distribution] for part in (concrete, steel, theta))
    fractiles = ", ".join(f"{100 * part.fractile:g} %" for part in (concrete, steel, spec.axial, spec.moment))
    texts = [
        tr(
            "The section fails when M exceeds θ M_u(f_c, f_y, N), bending one way. N and M are independent; slenderness and shear "
            "are not checked."
        ),
        tr(
            "Concrete follows a parabola to {peak_ratio:g} f_c at a strain of 0.002, crushes at {ultimate_strain:g} and carries no "
            "tension. Bars are elastic-perfectly plastic, with E_s = {es_mpa:,.0f} MPa.",
            peak_ratio=concrete.peak_ratio,
            ultimate_strain=concrete.ultimate_strain,
            es_mpa=spec.section.es_mpa,
        ),
        tr(
            "f_c is {fc}, f_y {fy}, θ {error} and N normal. The characteristic values of f_c, f_y, N and M are the fractiles "
            "{fractiles}.",
            fc=fc,
            fy=fy,
            error=error,
            fractiles=fractiles,
        ),
    ]
    yield from (Note("assumption", text) for text in texts)
