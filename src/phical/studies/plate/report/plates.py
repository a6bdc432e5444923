"""The plates as designed: what is assumed, their strengths and paths, and the specimen file."""

from collections.abc import Sequence

import pandas as pd

from phical.result import Axis, Column, Figure, Line, Note, Table
from phical.studies.plate.analysis.plates import MORE_TERMS, NEARLY_FLAT, PATH_END, Paths, Refined, Strength
from phical.studies.plate.spec import PlateSpec
from phical.words import symbol, tr

R = Column(symbol("R"), ".2f")
R_AXIS = Axis(tr("Slenderness R"))
RATIO = symbol("σ_u / f_y")
_EDGES = {
    "free": tr("are free to wave in the plate's plane"),
    "straight": tr("stay straight but are free to move in the plate's plane"),
}


def assumptions(plate: PlateSpec) -> list[Note]:
    """Return the assumptions of the analysis."""
    shape = tr(
        "Each plate is {width:g} mm wide and {length:g} mm long, simply supported, and shortened uniformly "
        "along its length. Its unloaded edges {edges}. R is taken with k = 4.",
        width=plate.width_mm,
        length=plate.aspect_ratio * plate.width_mm,
        edges=_EDGES[plate.edges],
    )
    steel = tr(
        "The steel is elastic–perfectly plastic with von Mises yield, E = {e_mpa:,.0f} MPa and ν = {nu:g}. "
        "There is no residual stress, so a welded plate may be weaker than these.",
        e_mpa=plate.e_mpa,
        nu=plate.nu,
    )
    wave = tr(
        "The initial deflection is one half sine wave each way, and the plate stays symmetric about both its "
        "centre lines. A longer panel may buckle in shorter waves, which can be weaker."
    )
    return [Note("assumption", text) for text in (shape, steel, wave)]


def nominal_table(plate: PlateSpec, nominal: Sequence[Refined]) -> Table:
    """Return each plate's strength at the permitted deflection, with a finer analysis beside it."""
    frame = pd.DataFrame([{**vars(each.strength), "refinement": each.change} for each in nominal])
    columns = {
        "r": R,
        "thickness_mm": Column(symbol("t (mm)"), ".1f"),
        "w_mm": Column(symbol("w (mm)"), ".2f"),
        "epsilon": Column(symbol("ε")),
        "sigma_cr_mpa": Column(symbol("σ_cr (MPa)"), ".1f"),
        "sigma_u_mpa": Column(symbol("σ_u (MPa)"), ".1f"),
        "strength_ratio": Column(RATIO),
        "refinement": Column(tr("Change on refining"), "+.3%"),
    }
    note = tr(
        "At f_y = {fy_mpa:g} MPa and the permitted initial deflection w = b/{divisor:g}. Refining takes the "
        "series from {terms} to {more_terms} harmonics each way, with more points and steps.",
        fy_mpa=plate.fy_mpa,
        divisor=plate.width_over_deflection,
        terms=plate.terms,
        more_terms=plate.terms + MORE_TERMS,
    )
    return Table("plates", tr("Nominal strength of each plate"), frame, columns, notes=(note,))


def refinement_warning(r: float, change: float) -> Note:
    """Say that a strength has not converged."""
    text = tr(
        "At R = {r:.3g} a finer analysis changes the strength by {change:+.1%}: raise plate.terms.",
        r=r,
        change=change,
    )
    return Note("warning", text, gravity="grave")


def specimens_table(analysed: list[Strength]) -> Table:
    """Return the analyses as a specimen file, which `phical calibrate` reads."""
    frame = pd.DataFrame(map(vars, analysed)).drop_duplicates(["r", "epsilon"], ignore_index=True)
    frame.insert(0, "specimen_id", [f"S{i + 1:04d}" for i in range(len(frame))])
    frame.insert(1, "origin", "simulation")
    return Table("specimens", tr("The solver's strengths, as simulated specimens"), frame)


def paths_figure(paths: Sequence[Paths]) -> Figure:
    """Return the load–shortening paths of the plates, as designed and nearly flat."""
    layers = []
    for each in paths:
        layers.append(Line(each.designed.shortening, each.designed.stress, f"R = {each.r:.3g}"))
        layers.append(Line(each.flat.shortening, each.flat.stress, guide=True))
    x = Axis(tr("Mean strain over yield strain"), limits=(0, PATH_END))
    y = Axis(tr("Mean stress over f_y"), limits=(0, 1.05))
    caption = tr(
        "Each plate with the permitted initial deflection and, in grey, nearly flat (ε = {nearly_flat:g}).",
        nearly_flat=NEARLY_FLAT,
    )
    return Figure("load_paths", tr("Load against end shortening"), x, y, tuple(layers), caption)
