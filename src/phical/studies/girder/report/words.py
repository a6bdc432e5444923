"""The names of the girder study's rows, and its standing assumptions."""

from phical.words import Text, symbol, tr

GIRDERS = {"outer": tr("Outer"), "inner": tr("Inner")}
LOADS = {
    "dead_from_deck": tr("Dead load from the deck, not used (kN/m)"),
    "dead": tr("Dead load (kN/m)"),
    "p1_bending": tr("p_1 for bending (kN/m)"),
    "p1_shear": tr("p_1 for shear (kN/m)"),
    "p2": tr("p_2 and crowd (kN/m)"),
    "m_dead": tr("Dead moment (kN·m)"),
    "m_live": tr("Live moment (kN·m)"),
    "s_dead": tr("Dead shear (kN)"),
    "s_live": tr("Live shear (kN)"),
}
PROPERTIES = {
    "economic_height": tr("Economic web height, eq. 2.3.1 (mm)"),
    "flange_area": tr("Area that one flange needs, eq. 2.3.2 (mm²)"),
    "flange_thickness": tr("Thickness that it needs, eq. 2.3.3 (mm)"),
    "w": tr("Section modulus W (m³)"),
    "sigma": tr("Bending stress σ_b (MPa)"),
    "tau": tr("Shear stress τ (MPa)"),
    "r": tr("Width-thickness parameter R"),
    "alpha": tr("Buckling parameter α_K"),
    "steel_weight": tr("Webs and flanges, over the roadway (kN/m²)"),
}
CHECKS = {
    "shear": tr("Shear yield"),
    "bending": tr("Bending yield"),
    "lateral_buckling": tr("Lateral buckling"),
    "flange_buckling": tr("Flange buckling"),
    "combined": tr("Combined stress"),
    "web_slenderness": tr("Web slenderness"),
    "outstand": tr("Outstand ratio"),
    "thickness": tr("Plate thickness"),
    "web_buckling": tr("Stiffener spacing"),
    "stiffener": tr("Stiffener rigidity"),
    "end_stiffener": tr("End stiffener"),
}
POSITION = tr("Position over span")
LEVER_RULE = tr(
    "Loads reach the girders by the lever rule, and the steel's weight is spread over the roadway."
)

ASSUMPTIONS = (
    tr(
        "The girder is simply supported, non-composite and of one doubly symmetric section throughout. "
        "Deflection, fatigue and erection are not checked."
    ),
    tr("Every design carries the same dead load: a change in the girder's own weight is not fed back."),
    tr(
        "The variables are independent and β is by FORM. At a support there is no moment, so the β of "
        "the three bending states only counts the standard deviations to zero strength, and is blank if "
        "the laws cannot reach it."
    ),
    tr(
        "γ_R comes from the flange's buckling ratio alone, leaving out the yield stress's margin and "
        "scatter, so a design by it need not have the target β. The table of designs gives the β that each has."
    ),
)


def design_name(gamma_l: float, lightest: bool) -> Text:
    """Return a design's name for reading; `gamma_l` is NaN for allowable stress."""
    method = symbol(f"γ_L = {gamma_l}") if gamma_l > 0 else tr("Allowable stress")
    return tr("{method}, lightest", method=method) if lightest else method
