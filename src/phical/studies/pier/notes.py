"""What a pier study found, left out and assumes."""

from collections.abc import Iterator, Sequence

import pandas as pd

from phical.mechanics.concrete import MAX_HOOP_RATIO
from phical.result import Note, Text
from phical.studies.pier.analysis import Outcome
from phical.studies.pier.spec import Spec
from phical.studies.pier.tables import REASONS
from phical.words import tr

_WIDE = 0.2


def findings(beta: pd.DataFrame) -> Iterator[Note]:
    """Name the least reliable pier, and say what the independence of eq. 8 and any printed values change."""
    rows = beta.dropna(subset="beta")
    for motion, own in rows.groupby("motion"):
        least = own.sort_values("beta").iloc[0]
        en = f"Under type {motion} motion the least β is {least['beta']:.2f}, of {least['pier']}."
        ja = f"タイプ {motion} 地震動に対する β の最小値は {least['pier']} の {least['beta']:.2f} である。"
        if "printed_beta" in own and len(miss := (own["beta"] - own["printed_beta"]).dropna()):
            en += f" Against the printed β, the difference runs from {miss.min():+.2f} to {miss.max():+.2f}, and averages {miss.mean():+.2f}."
            ja += f"β の計算値と原典の値の差は {miss.min():+.2f}〜{miss.max():+.2f}、平均 {miss.mean():+.2f} である。"
        yield Note("finding", Text(en, ja))
    shift = (rows["beta_paired"] - rows["beta"]).abs().max()
    text = tr(
        "δ_u and δ_r share their materials but are taken as independent. Pairing the samples moves β by at most {shift:.2f}.",
        shift=shift,
    )
    yield Note("warning" if shift > _WIDE else "finding", text)


def cautions(spec: Spec, outcomes: Sequence[Outcome]) -> Iterator[Note]:
    """Say which piers are undetermined, and where a result needs care."""
    for each in outcomes:
        en, ja = f"{each.pier.name}, type {each.motion}", f"{each.pier.name}（タイプ {each.motion}）"
        if reason := REASONS.get(each.status):
            yield Note(
                "exclusion",
                Text(
                    f"{en}, is {reason.en}. It is in no mean.", f"{ja}は{reason.ja}のため、平均に含めない。"
                ),
            )
            continue
        if (width := each.values["beta_high"] - each.values["beta_low"]) > _WIDE:
            text = Text(
                f"{en}: the rounding of its margins leaves β uncertain by {width:.2f}.",
                f"{ja}：余裕度の丸め誤差により β に {width:.2f} の幅がある。",
            )
            yield Note("warning", text)
        if each.values["beta"] < 0:
            text = Text(
                f"{en}, is more likely than not to pass its ultimate displacement.",
                f"{ja}は、応答変位が終局変位を超える確率が 0.5 を上回る。",
            )
            yield Note("warning", text)
        if each.values["mu_r"] < 1:
            text = Text(
                f"{en}, stays elastic. The equal-energy rule then overstates δ_r; check the units of its load.",
                f"{ja}は弾性域にとどまり、エネルギー一定則は δ_r を過大に評価する。荷重の単位を確認すること。",
            )
            yield Note("warning", text)
    for pier in spec.by_section:
        if (ratio := pier.build().hoops.ratio) > MAX_HOOP_RATIO:
            text = tr(
                "{name}: the hoop ratio of {ratio:.4f} counts only up to {max_hoop_ratio}.",
                name=pier.name,
                ratio=ratio,
                max_hoop_ratio=MAX_HOOP_RATIO,
            )
            yield Note("warning", text)


def assumptions(spec: Spec) -> Iterator[Note]:
    """State the model."""
    grounds = ", ".join(dict.fromkeys(pier.ground or spec.ground for pier in spec.piers))
    texts = [
        tr(
            "The check is φ δ_u ≥ δ_r, with δ_r by the equal-energy rule. Each displacement is fitted with a lognormal law to "
            "{samples:,} samples, and the error of δ_r is that of ground type {grounds}.",
            samples=spec.samples,
            grounds=grounds,
        ),
        tr(
            "The pier fails in bending at its base. Shear, residual displacement, bar buckling, the foundation and P-Δ are not "
            "checked."
        ),
    ]
    if spec.by_section:
        texts.append(
            tr(
                "The confined concrete law, ultimate strain and hinge length are recalled from the 1996 highway bridge specification, "
                "not checked against its text. E_c follows the cube root of the concrete's strength, and the hoops' strength the bars'."
            )
        )
        texts.append(
            tr(
                "The whole section is confined and carries one axial force up the pier. Crushed concrete carries nothing, and the bars "
                "do not harden."
            )
        )
    for like in dict.fromkeys(pier.like for pier in spec.by_margins):
        names = ", ".join(pier.name for pier in spec.by_margins if pier.like == like)
        borrowed = tr(
            "{names}: the margins fix the ductilities. The materials change P_a, δ_y and δ_u in the same proportions as in {like}.",
            names=names,
            like=like,
        )
        bare = tr(
            "{names}: the margins fix the ductilities. With no `like`, the materials keep their nominal strengths and only the "
            "formulas scatter.",
            names=names,
        )
        texts.append(borrowed if like else bare)
    yield from (Note("assumption", text) for text in texts)
