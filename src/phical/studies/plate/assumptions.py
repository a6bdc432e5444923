"""What a plate study assumes, in the report's words."""

from phical.result import Note, Text
from phical.studies.plate.spec import PlateSpec, Random, Reliability
from phical.studyfile.laws import LAW_NAMES
from phical.words import tr

_EDGES = {
    "free": tr("are free to wave in the plate's plane"),
    "straight": tr("stay straight but are free to move in the plate's plane"),
}


def of_plate(plate: PlateSpec) -> list[Note]:
    """Return the assumptions of the analysis."""
    edges = _EDGES[plate.edges]
    texts = (
        tr(
            "Each plate is {width_mm:g} mm wide and {aspect_ratio:g} mm long, simply supported, and shortened uniformly along its "
            "length. Its unloaded edges {edges}. R is taken with k = 4.",
            width_mm=plate.width_mm,
            aspect_ratio=plate.aspect_ratio * plate.width_mm,
            edges=edges,
        ),
        tr(
            "The steel is elastic–perfectly plastic with von Mises yield, E = {e_mpa:,.0f} MPa and ν = {nu:g}. There is no "
            "residual stress, so a welded plate may be weaker than these.",
            e_mpa=plate.e_mpa,
            nu=plate.nu,
        ),
        tr(
            "The initial deflection is one half sine wave each way, and the plate stays symmetric about both its centre lines. A "
            "longer panel may buckle in shorter waves, which can be weaker."
        ),
    )
    return [Note("assumption", text) for text in texts]


def _law(random: Random, unit: str = "") -> Text:
    sd, name = random.variable().sd, LAW_NAMES[random.distribution]
    if not sd:
        return tr("fixed at {mean:g}{unit}", mean=random.mean, unit=unit)
    return tr(
        "{name} (mean {mean:g}{unit}, sd {sd:.4g}{unit})", name=name, mean=random.mean, unit=unit, sd=sd
    )


def of_reliability(reliability: Reliability) -> list[Note]:
    """Return the assumptions behind β."""
    w, fy, load = _law(reliability.w_mm, " mm"), _law(reliability.fy_mpa, " MPa"), _law(reliability.load)
    follows = tr("The thickness is fixed, so R changes with the yield stress.")
    held = tr(
        "R is held at its nominal value whatever the yield stress. In a plate of fixed thickness it would fall with the yield "
        "stress."
    )
    texts = (
        tr(
            "A plate fails when σ_u(|w|, f_y) is below the load times its nominal strength over {safety_factor:g}.",
            safety_factor=reliability.safety_factor,
        ),
        tr(
            "The initial deflection w is {w}, the yield stress is {fy} and the load is {load}. They are independent, and the "
            "analysis is taken to have no model error.",
            w=w,
            fy=fy,
            load=load,
        ),
        follows if reliability.r_follows_fy else held,
    )
    return [Note("assumption", text) for text in texts]
