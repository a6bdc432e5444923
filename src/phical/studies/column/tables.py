"""The tables of a column study."""

from dataclasses import replace

import pandas as pd

from phical.result import Column, Label, Table, Text, symbol
from phical.studies.column.spec import Spec
from phical.studies.laws import LAW_NAMES

SWEPT = {
    "steel_ratio": Column(Text("Steel ratio", "鉄筋比"), ".2%"),
    "n_kn": Column(Text("Mean N (kN)", "軸力の平均 (kN)"), ".0f"),
    "m_law": Column(Text("Law of M", "M の分布形")),
    "v_m": Column(Text("CoV of M", "M の変動係数"), "g"),
    "v_fy": Column(Text("CoV of f_y", "f_y の変動係数"), "g"),
}
GAMMAS = {"gamma_mc": "γ_mc", "gamma_ms": "γ_ms", "gamma_n": "γ_N", "gamma_m": "γ_M"}
DOMINANCE = 2
"""A sweep moves γ_M alone if it changes it this many times as much as any other factor."""


def factors(frame: pd.DataFrame) -> Table:
    """Return P_f and the partial factors of every case."""
    columns = SWEPT | {
        "beta": Column(symbol("β"), "z.2f"),
        "pf": Column(symbol("P_f"), ".2e"),
        "pf_sampled": Column(Text("P_f, sampled", "P_f（サンプリング）"), ".2e"),
        **{name: Column(symbol(heading)) for name, heading in GAMMAS.items()},
    }
    note = Text(
        "The factors make M_u(f_ck/γ_mc, f_yk/γ_ms, N_k/γ_N) = γ_M M_k at FORM's design point, so they belong to each case's "
        "own β, not to a target. γ_M includes the model error, and a material's factor is below 1 where its scatter matters little. "
        "N is positive in compression; the steel ratio is all bars over the gross area.",
        "各係数は FORM の設計点で M_u(f_ck/γ_mc, f_yk/γ_ms, N_k/γ_N) = γ_M M_k となる値であり、目標値ではなく各ケース自身の β に対応する。"
        "γ_M は耐力修正係数を含む。ばらつきの影響が小さい材料では係数が 1 を下回る。"
        "N は圧縮を正とし、鉄筋比は全鉄筋量を全断面積で割った値である。",
    )
    title = Text("Probability of failure and partial factors", "破壊確率と部分安全係数")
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
    title = Text("The first case, and one change at a time", "基本ケースと、条件を 1 つずつ変えたケース")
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
        "swept": Column(Text("Swept", "変化させた量")),
        "factor_pf": Column(Text("P_f, times", "P_f の倍率"), ".3g"),
        **{f"change_{name}": Column(symbol(heading), ".1%") for name, heading in GAMMAS.items()},
        "sweeps": Column(Text("Sweeps", "系列数")),
        "only_gamma_m": Column(Text("Of them, moving γ_M alone", "うち γ_M のみ変化")),
    }
    note = Text(
        "A sweep varies one quantity and holds the others. Each change is the largest value over the least, as the median of the sweeps. "
        f"A sweep moves γ_M alone if it changes it over {DOMINANCE} times as much as any other factor.",
        "1 つの量だけを変化させたケースの組を系列と呼ぶ。変化は最大値と最小値の比で測り、全系列の中央値を示す。"
        f"γ_M の変化率が他のどの係数の {DOMINANCE} 倍をも超えるとき「γ_M のみ変化」とする。",
    )
    words: dict[str, Label] = {name: column.heading for name, column in SWEPT.items()}
    title = Text("What moves the factors", "各条件が部分安全係数に及ぼす影響")
    return (
        Table("sensitivity", title, pd.DataFrame(rows), columns, words=words, notes=(note,)) if rows else None
    )
