"""The study's plates as designed: their strengths, the checks on the solver, and the specimen file."""

from dataclasses import replace

import pandas as pd

from phical.arrays import FloatArray
from phical.mechanics.plate import Plate, Solver, load_path
from phical.result import Axis, Column, Figure, Line, Note, Table, symbol
from phical.studies.plate.spec import PlateSpec
from phical.words import tr

R = Column(symbol("R"), ".2f")
EPSILON = tr("Initial deflection over thickness, ε")
R_AXIS = Axis(tr("Slenderness R"))
RATIO = symbol("σ_u / f_y")

_REFINEMENT = 0.01  # the change of strength on refining that earns a warning
_SHOWN = 4.0  # yield strains of shortening in the figure
_NEARLY_FLAT = 1e-3


def _elastic_buckling(plate: PlateSpec, r: float) -> float:
    """Return σ_cr/f_y for one half-wave, from k = (a/b + b/a)²."""
    return ((plate.aspect_ratio + 1 / plate.aspect_ratio) / (2 * r)) ** 2


def strengths(plate: PlateSpec, models: list[Plate], solver: Solver) -> pd.DataFrame:
    """Return one row for each analysis at the nominal yield stress, in millimetres and MPa."""
    r = [model.r for model in models]
    frame = pd.DataFrame({"r": r, "epsilon": [model.epsilon for model in models], "width_mm": plate.width_mm})
    frame["thickness_mm"] = [plate.thickness(each) for each in r]
    frame["w_mm"] = frame["epsilon"] * frame["thickness_mm"]
    frame["fy_mpa"] = plate.fy_mpa
    frame["sigma_cr_mpa"] = [plate.fy_mpa * _elastic_buckling(plate, each) for each in r]
    frame["strength_ratio"] = solver.strengths(models, plate.terms)
    frame["sigma_u_mpa"] = frame["strength_ratio"] * plate.fy_mpa
    return frame


def _refinement(plate: PlateSpec, models: list[Plate], solver: Solver) -> FloatArray:
    return solver.strengths(models, plate.terms + 2) / solver.strengths(models, plate.terms) - 1


def nominal_table(plate: PlateSpec, solver: Solver) -> Table:
    """Return each plate's strength at the permitted deflection, with a finer analysis beside it."""
    models = [plate.nominal(r) for r in plate.slenderness]
    frame = strengths(plate, models, solver).assign(refinement=_refinement(plate, models, solver))
    return Table(
        "plates",
        tr("Nominal strength of each plate"),
        frame,
        {
            "r": R,
            "thickness_mm": Column(symbol("t (mm)"), ".1f"),
            "w_mm": Column(symbol("w (mm)"), ".2f"),
            "epsilon": Column(symbol("ε")),
            "sigma_cr_mpa": Column(symbol("σ_cr (MPa)"), ".1f"),
            "sigma_u_mpa": Column(symbol("σ_u (MPa)"), ".1f"),
            "strength_ratio": Column(RATIO),
            "refinement": Column(tr("Change on refining"), "+.3%"),
        },
        notes=(
            tr(
                "At f_y = {fy_mpa:g} MPa and the permitted initial deflection w = b/{width_over_deflection:g}. Refining takes the "
                "series from {terms} to {terms_2} harmonics each way, with more points and steps.",
                fy_mpa=plate.fy_mpa,
                width_over_deflection=plate.width_over_deflection,
                terms=plate.terms,
                terms_2=plate.terms + 2,
            ),
        ),
    )


def refinement_warnings(plate: PlateSpec, specimens: pd.DataFrame, solver: Solver) -> list[Note]:
    """Warn if a nominal plate has not converged, or the most slender of the specimens, which converges last."""
    r, epsilon = max(zip(specimens["r"], specimens["epsilon"], strict=True))
    models = [*map(plate.nominal, plate.slenderness), plate.model(r, epsilon)]
    changes = _refinement(plate, models, solver)
    worst = int(abs(changes).argmax())
    r, change = models[worst].r, changes[worst]
    if abs(change) <= _REFINEMENT:
        return []
    text = tr(
        "At R = {r:.3g} a finer analysis changes the strength by {change:+.1%}: raise plate.terms.",
        r=r,
        change=change,
    )
    return [Note("warning", text)]


def specimens_table(analysed: list[pd.DataFrame]) -> Table:
    """Return the analyses as a specimen file, which `phical calibrate` reads."""
    frame = pd.concat(analysed).drop_duplicates(["r", "epsilon"], ignore_index=True)
    frame.insert(0, "specimen_id", [f"S{i + 1:04d}" for i in range(len(frame))])
    frame.insert(1, "origin", "simulation")
    title = tr("The solver's strengths, as simulated specimens")
    return Table("specimens", title, frame)


def paths_figure(plate: PlateSpec) -> Figure:
    """Return the load–shortening paths of the plates, as designed and nearly flat."""
    layers = []
    for model in map(plate.nominal, plate.slenderness):
        designed, flat = (
            load_path(m, plate.terms, _SHOWN) for m in (model, replace(model, epsilon=_NEARLY_FLAT))
        )
        layers += [
            Line(designed.shortening, designed.stress, f"R = {model.r:.3g}"),
            Line(flat.shortening, flat.stress, guide=True),
        ]
    return Figure(
        "load_paths",
        tr("Load against end shortening"),
        Axis(tr("Mean strain over yield strain"), limits=(0, _SHOWN)),
        Axis(tr("Mean stress over f_y"), limits=(0, 1.05)),
        tuple(layers),
        tr(
            "Each plate with the permitted initial deflection and, in grey, nearly flat (ε = {nearly_flat:g}).",
            nearly_flat=_NEARLY_FLAT,
        ),
    )
