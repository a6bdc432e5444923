"""One row of a table, from its statistics to γ_b, as a reader would work it by hand."""

from collections.abc import Iterator, Sequence

from phical.calibration.sgst import Sgst
from phical.pipeline.factors import FactorRow, FactorTable
from phical.pipeline.report.words import Names, led
from phical.result import Step, Worked
from phical.words import tr


def example(tables: Sequence[FactorTable], sgst: Sgst, names: Names) -> Iterator[Worked]:
    """Yield the first table's overall row or, since a weighted mean may follow no one equation, its fullest bin."""
    for table in tables:
        rows = [row for row in (table.leaves if table.spec.bins else [table.overall]) if row.phi > 0]
        if rows:
            row = max(rows, key=lambda row: row.n)
            subject = led(table.spec.label if len(tables) > 1 else "", names.row(row))
            title = tr("One row worked through: {row} (N = {n:,})", row=subject, n=row.n)
            caption = tr(
                "P is tested over predicted strength. Figures are shown rounded, and carried in full."
            )
            yield Worked(title, _steps(row, sgst), table.spec.name, caption)
            return


def _steps(row: FactorRow, sgst: Sgst) -> tuple[Step, ...]:
    found, (k_r, phi, gamma_b) = row.factors, row.factors.fractiles[0]
    known = {
        "P_m": found.p_m,
        "σ_P": found.sigma_p,
        "V_P": found.v_p,
        "M_m": sgst.m_m,
        "V_M": sgst.v_m,
        "F_m": sgst.f_m,
        "V_F": sgst.v_f,
        "ψ": found.psi,
        "V_R": found.v_r,
        "k_R": k_r,
        "φ_1": sgst.phi_1,
        "φ": phi.value,
        "γ_m": sgst.material_factor(k_r),
        "γ_b": gamma_b.value,
    }
    equations = (
        (tr("Scatter of the tests"), "V_P", "σ_P / P_m"),
        (tr("Mean over nominal strength"), "ψ", "M_m * F_m * P_m"),
        (tr("Scatter of strength"), "V_R", "sqrt(V_M**2 + V_F**2 + V_P**2)"),
        (tr("Resistance factor"), "φ", "φ_1 * (1 - k_R * V_R) * ψ"),
        (tr("Material factor"), "γ_m", "1 / ((1 - k_R * V_M) * M_m)"),
        (tr("Member factor"), "γ_b", "1 / (φ * γ_m)"),
    )
    return tuple(Step(words, symbol, known[symbol], formula, known) for words, symbol, formula in equations)
