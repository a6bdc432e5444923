"""What a pier study found, left out and assumes."""

from collections.abc import Iterator, Sequence

import pandas as pd

from phical.mechanics.concrete import MAX_HOOP_RATIO
from phical.result import Note, Text
from phical.studies.pier.analysis import Outcome
from phical.studies.pier.spec import Spec
from phical.studies.pier.tables import REASONS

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
    text = Text(
        f"δ_u and δ_r share their materials but are taken as independent. Pairing the samples moves β by at most {shift:.2f}.",
        f"δ_u と δ_r は材料強度を共有するが、独立として扱っている。標本を対にして求めた β との差は最大 {shift:.2f} である。",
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
            text = Text(
                f"{pier.name}: the hoop ratio of {ratio:.4f} counts only up to {MAX_HOOP_RATIO}.",
                f"{pier.name}：横拘束筋の体積比 {ratio:.4f} は、上限の {MAX_HOOP_RATIO} までしか考慮しない。",
            )
            yield Note("warning", text)


def assumptions(spec: Spec) -> Iterator[Note]:
    """State the model."""
    grounds = ", ".join(dict.fromkeys(pier.ground or spec.ground for pier in spec.piers))
    texts = [
        Text(
            f"The check is φ δ_u ≥ δ_r, with δ_r by the equal-energy rule. Each displacement is fitted with a lognormal law "
            f"to {spec.samples:,} samples, and the error of δ_r is that of ground type {grounds}.",
            f"照査式は φ δ_u ≥ δ_r で、δ_r はエネルギー一定則による。各変位には {spec.samples:,} 個の標本から対数正規分布を当てはめ、"
            f"δ_r の推定誤差には {grounds} 種地盤の値を用いる。",
        ),
        Text(
            "The pier fails in bending at its base. Shear, residual displacement, bar buckling, the foundation and P-Δ are not checked.",
            "橋脚は基部で曲げ破壊するものとする。せん断、残留変位、鉄筋の座屈、基礎および P-Δ 効果は照査しない。",
        ),
    ]
    if spec.by_section:
        texts.append(
            Text(
                "The confined concrete law, ultimate strain and hinge length are recalled from the 1996 highway bridge "
                "specification, not checked against its text. "
                "E_c follows the cube root of the concrete's strength, and the hoops' strength the bars'.",
                "横拘束コンクリートの応力–ひずみ関係、終局ひずみおよび塑性ヒンジ長は平成 8 年道路橋示方書の式によるが、原文とは照合していない。"
                "E_c はコンクリート強度の立方根に、帯鉄筋の強度は軸方向鉄筋の強度に比例させる。",
            )
        )
        texts.append(
            Text(
                "The whole section is confined and carries one axial force up the pier. Crushed concrete carries nothing, "
                "and the bars do not harden.",
                "全断面を横拘束コンクリートとし、軸力は高さ方向に一定とする。圧壊したコンクリートは応力を負担せず、鉄筋のひずみ硬化は考えない。",
            )
        )
    for like in dict.fromkeys(pier.like for pier in spec.by_margins):
        names = ", ".join(pier.name for pier in spec.by_margins if pier.like == like)
        borrowed = Text(
            f"{names}: the margins fix the ductilities. The materials change P_a, δ_y and δ_u in the same proportions as in {like}.",
            f"{names}：塑性率は余裕度から逆算する。材料強度による P_a、δ_y、δ_u の変化率は {like} と同じとする。",
        )
        bare = Text(
            f"{names}: the margins fix the ductilities. With no `like`, the materials keep their nominal strengths and only the formulas scatter.",
            f"{names}：塑性率は余裕度から逆算する。like の指定がないため、材料は設計基準強度のままとし、評価式の誤差のみを考慮する。",
        )
        texts.append(borrowed if like else bare)
    yield from (Note("assumption", text) for text in texts)
