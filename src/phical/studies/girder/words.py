"""The names of the girder study's rows, and its standing assumptions."""

from phical.result import Text, symbol

GIRDERS = {"outer": Text("Outer", "外桁"), "inner": Text("Inner", "内桁")}
LOADS = {
    "dead_from_deck": Text(
        "Dead load from the deck, not used (kN/m)", "断面寸法による死荷重（不採用、kN/m）"
    ),
    "dead": Text("Dead load (kN/m)", "死荷重（kN/m）"),
    "p1_bending": Text("p_1 for bending (kN/m)", "p_1 曲げ用（kN/m）"),
    "p1_shear": Text("p_1 for shear (kN/m)", "p_1 せん断用（kN/m）"),
    "p2": Text("p_2 and crowd (kN/m)", "p_2 と群衆荷重（kN/m）"),
    "m_dead": Text("Dead moment (kN·m)", "死荷重曲げモーメント（kN·m）"),
    "m_live": Text("Live moment (kN·m)", "活荷重曲げモーメント（kN·m）"),
    "s_dead": Text("Dead shear (kN)", "死荷重せん断力（kN）"),
    "s_live": Text("Live shear (kN)", "活荷重せん断力（kN）"),
}
PROPERTIES = {
    "economic_height": Text("Economic web height, eq. 2.3.1 (mm)", "経済的な桁高、式 2.3.1（mm）"),
    "flange_area": Text(
        "Area that one flange needs, eq. 2.3.2 (mm²)", "フランジ 1 枚の必要断面積、式 2.3.2（mm²）"
    ),
    "flange_thickness": Text("Thickness that it needs, eq. 2.3.3 (mm)", "フランジの必要板厚、式 2.3.3（mm）"),
    "w": Text("Section modulus W (m³)", "断面係数 W（m³）"),
    "sigma": Text("Bending stress σ_b (MPa)", "曲げ応力度 σ_b（MPa）"),
    "tau": Text("Shear stress τ (MPa)", "せん断応力度 τ（MPa）"),
    "r": Text("Width-thickness parameter R", "幅厚比パラメータ R"),
    "alpha": Text("Buckling parameter α_K", "座屈パラメータ α_K"),
    "steel_weight": Text("Webs and flanges, over the roadway (kN/m²)", "主桁の鋼重、車道面積当たり（kN/m²）"),
}
CHECKS = {
    "shear": Text("Shear yield", "せん断降伏"),
    "bending": Text("Bending yield", "曲げ降伏"),
    "lateral_buckling": Text("Lateral buckling", "横倒れ座屈"),
    "flange_buckling": Text("Flange buckling", "自由突出板の座屈"),
    "combined": Text("Combined stress", "合成応力度"),
    "web_slenderness": Text("Web slenderness", "腹板の幅厚比"),
    "outstand": Text("Outstand ratio", "自由突出板の幅厚比"),
    "thickness": Text("Plate thickness", "板厚"),
    "web_buckling": Text("Stiffener spacing", "垂直補剛材の間隔"),
    "stiffener": Text("Stiffener rigidity", "垂直補剛材の剛度"),
    "end_stiffener": Text("End stiffener", "端補剛材"),
}
VERDICTS = {"passes": Text("passes", "満足"), "fails": Text("fails", "不満足")}
POSITION = Text("Position over span", "位置（支間比）")
BETA = Text("Reliability index β", "信頼性指標 β")
GAMMA_R = symbol("γ_R")

ASSUMPTIONS = (
    Text(
        "The girder is simply supported, non-composite and of one doubly symmetric section throughout. "
        "Deflection, fatigue and erection are not checked.",
        "主桁は非合成の単純桁で、全長にわたり 2 軸対称の等断面とする。たわみ、疲労、架設時の照査は行わない。",
    ),
    Text(
        "Every design carries the same dead load: a change in the girder's own weight is not fed back.",
        "死荷重はすべての設計で同じとし、主桁自重の増減は反映しない。",
    ),
    Text(
        "The variables are independent and β is by FORM. At a support there is no moment, so the β of the three "
        "bending states only counts the standard deviations to zero strength, and is blank if the laws cannot reach it.",
        "確率変数は互いに独立とし、β は FORM による。支点では曲げモーメントが 0 のため、曲げに関する 3 つの限界状態の β は"
        "強度が 0 になるまでの標準偏差の数にすぎず、強度が 0 にならない分布では空欄とする。",
    ),
    Text(
        "γ_R comes from the flange's buckling ratio alone, leaving out the yield stress's margin and scatter, "
        "so a design by it need not have the target β. The table of designs gives the β that each has.",
        "γ_R は自由突出板の座屈強度比のみから求め、降伏点の余裕とばらつきを含まないため、これによる設計の β は目標値と"
        "一致するとは限らない。各設計の β は設計断面の表に示す。",
    ),
)


def design_name(gamma_l: float, lightest: bool) -> Text:
    """Return a design's name for reading; `gamma_l` is NaN for allowable stress."""
    method = symbol(f"γ_L = {gamma_l}") if gamma_l > 0 else Text("Allowable stress", "許容応力度法")
    return Text(f"{method.en}, lightest", f"{method.ja}（最軽量）") if lightest else method
