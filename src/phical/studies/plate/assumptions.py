"""What a plate study assumes, in the report's words."""

from phical.result import Note, Text
from phical.studies.laws import LAW_NAMES
from phical.studies.plate.spec import PlateSpec, Random, Reliability

_EDGES = {
    "free": Text("are free to wave in the plate's plane", "面内に自由に変形できる"),
    "straight": Text(
        "stay straight but are free to move in the plate's plane", "直線を保ったまま面内に自由に移動できる"
    ),
}


def of_plate(plate: PlateSpec) -> list[Note]:
    """Return the assumptions of the analysis."""
    edges = _EDGES[plate.edges]
    texts = (
        Text(
            f"Each plate is {plate.width_mm:g} mm wide and {plate.aspect_ratio * plate.width_mm:g} mm long, simply supported, "
            f"and shortened uniformly along its length. Its unloaded edges {edges.en}. R is taken with k = 4.",
            f"板は幅 {plate.width_mm:g} mm、長さ {plate.aspect_ratio * plate.width_mm:g} mm の周辺単純支持板で、"
            f"長さ方向に一様な圧縮変位を受ける。非載荷辺は{edges.ja}。R は k = 4 として求める。",
        ),
        Text(
            f"The steel is elastic–perfectly plastic with von Mises yield, E = {plate.e_mpa:,.0f} MPa and ν = {plate.nu:g}. "
            "There is no residual stress, so a welded plate may be weaker than these.",
            f"鋼材は von Mises の降伏条件に従う完全弾塑性体で、E = {plate.e_mpa:,.0f} MPa、ν = {plate.nu:g} とする。"
            "残留応力は考慮しないため、溶接された板の強度はこれより低くなりうる。",
        ),
        Text(
            "The initial deflection is one half sine wave each way, and the plate stays symmetric about both its centre lines. "
            "A longer panel may buckle in shorter waves, which can be weaker.",
            "初期たわみは各方向に正弦半波とし、板の変形は二つの中心線に関して対称とする。長い板はより短い波長で座屈し、強度が下がることがある。",
        ),
    )
    return [Note("assumption", text) for text in texts]


def _law(random: Random, unit: str = "") -> Text:
    sd, name = random.variable().sd, LAW_NAMES[random.distribution]
    if not sd:
        return Text(f"fixed at {random.mean:g}{unit}", f"確定値 {random.mean:g}{unit}")
    return Text(
        f"{name.en} (mean {random.mean:g}{unit}, sd {sd:.4g}{unit})",
        f"{name.ja}（平均 {random.mean:g}{unit}、標準偏差 {sd:.4g}{unit}）",
    )


def of_reliability(reliability: Reliability) -> list[Note]:
    """Return the assumptions behind β."""
    w, fy, load = _law(reliability.w_mm, " mm"), _law(reliability.fy_mpa, " MPa"), _law(reliability.load)
    follows = Text(
        "The thickness is fixed, so R changes with the yield stress.",
        "板厚は一定とし、R は降伏点に応じて変化する。",
    )
    held = Text(
        "R is held at its nominal value whatever the yield stress. In a plate of fixed thickness it would fall with the yield stress.",
        "R は降伏点によらず公称値に固定する。板厚が一定の板では、R は降伏点の低下とともに小さくなる。",
    )
    texts = (
        Text(
            f"A plate fails when σ_u(|w|, f_y) is below the load times its nominal strength over {reliability.safety_factor:g}.",
            f"σ_u(|w|, f_y) が、公称終局強度を {reliability.safety_factor:g} で除した値と荷重の積を下回るとき破壊とする。",
        ),
        Text(
            f"The initial deflection w is {w.en}, the yield stress is {fy.en} and the load is {load.en}. "
            "They are independent, and the analysis is taken to have no model error.",
            f"初期たわみ w は{w.ja}、降伏点は{fy.ja}、荷重は{load.ja}。これらは互いに独立とし、解析のモデル誤差は考慮しない。",
        ),
        follows if reliability.r_follows_fy else held,
    )
    return [Note("assumption", text) for text in texts]
