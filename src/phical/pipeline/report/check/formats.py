"""The forms of a study's formats, with those of SGST, LRFD and AISI."""

from collections.abc import Iterator

import numpy as np

from phical.calibration import aisi
from phical.calibration.aisi import Aisi
from phical.calibration.en1990 import En1990
from phical.calibration.en1990_d7 import En1990D7
from phical.calibration.factors import Method
from phical.calibration.groups import EDGE_TOLERANCE
from phical.calibration.lrfd import Lrfd
from phical.calibration.sgst import Sgst
from phical.pipeline.factors import FactorRow
from phical.pipeline.report.check import en1990
from phical.pipeline.report.check.forms import Constant, Form, Line, from_n, material, over, start_of
from phical.words import tr


def of(method: Method) -> Iterator[Form]:
    """Yield the forms of a study's formats. The columns of one that has none are written as fixed values."""
    sgst, others = method.sgst, method.formats
    yield _sgst(sgst)
    if any(other.from_tests_alone for other in others):
        yield _TESTED
    for other in others:
        match other:
            case Aisi():
                yield _aisi(other, sgst)
            case Lrfd():
                yield _lrfd(other, sgst)
            case En1990():
                yield from (en1990.FRACTILES, en1990.model(other, sgst))
            case En1990D7():
                yield from (en1990.FRACTILES, en1990.single_property(other))


def _sgst(sgst: Sgst) -> Form:
    constants = [*material(sgst), Constant("phi_1", sgst.phi_1, "φ = φ_1 (1 − k_R V_R) ψ")]
    lines = [
        Line("n", "N", stage="start", of_specimens="SUM(IF({mask},1,0))"),
        Line("p_m", "P_m", "", "start", from_n(1, over("AVERAGE", "{ratio}"))),
        Line("sigma_p", "σ_P", "", "start", from_n(2, over("STDEV", "{ratio}"))),
        Line("v_p", "V_P", from_n(2, "{sigma_p}/{p_m}")),
        Line("psi", "ψ", from_n(1, "M_m*F_m*{p_m}")),
        Line("v_r", "V_R", from_n(2, "SQRT(V_M^2+V_F^2+{v_p}^2)")),
    ]
    for count, (k_r, (phi, gamma_b)) in enumerate(sgst.names.items(), 1):
        end = f"_{count}" if count > 1 else ""
        k, gamma_m = f"k_R{end}", f"gamma_m{end}"
        constants += [
            Constant(k, k_r, tr("Standard deviations from the mean resistance down to the design value")),
            Constant(gamma_m, sgst.material_factor(k_r), "γ_b = 1/(φ γ_m)", f"=1/((1-{k}*V_M)*M_m)"),
        ]
        lines += [
            Line(phi, f"φ ({k})", from_n(2, f'IF({k}*{{v_r}}<1,phi_1*(1-{k}*{{v_r}})*{{psi}},"")')),
            Line(gamma_b, f"γ_b ({k})", f'IF(ISNUMBER({{{phi}}}),1/({{{phi}}}*{gamma_m}),"")', "final"),
        ]
    edge = Constant(
        "on_edge", EDGE_TOLERANCE, tr("A slenderness this near a bin's edge, relatively, is on it")
    )
    return Form("SGST", [*constants, edge], lines)


def _of_tested(row: FactorRow) -> dict[str, float]:
    s = start_of([group.alone for group in row.groups])
    return {"x_m": float(s.p_m), "x_sd": float(s.sigma_p)}


_TESTED = Form(
    "",
    (),
    (
        Line("x_m", tr("Tested: mean"), from_n(1, "{p_m}"), "start", from_n(1, over("AVERAGE", "{tested}"))),
        Line("x_sd", tr("Tested: sd"), from_n(2, "{sigma_p}"), "start", from_n(2, over("STDEV", "{tested}"))),
    ),
    _of_tested,
)


def _lrfd(lrfd: Lrfd, sgst: Sgst) -> Form:
    constants = [
        *material(lrfd, "_LRFD", sgst),
        Constant("alpha_LRFD", lrfd.alpha, "φ = M_m F_m P_m exp(−α β V_R)"),
        Constant("beta_LRFD", lrfd.beta, tr("Target reliability index")),
    ]
    phi = "M_m_LRFD*F_m_LRFD*{p_m}*EXP(-alpha_LRFD*beta_LRFD*SQRT(V_M_LRFD^2+V_F_LRFD^2+{v_p}^2))"
    return Form("LRFD", constants, [Line("phi_lrfd", lrfd.shown["phi_lrfd"], from_n(2, phi))])


def _aisi(own: Aisi, sgst: Sgst) -> Form:
    alone, lrfd = own.from_tests_alone, own.for_omega
    constants = [*material(own, "_AISI", sgst), *_target(own, "")]
    constants += [
        Constant("V_P_min", own.v_p_min, tr("The least coefficient of variation that is taken")),
        Constant("Omega_phi", aisi.OMEGA_PHI, tr("Ω times LRFD's φ")),
    ]
    lines = [
        Line("c_p", "C_P", from_n(3, "IF({n}=3,5.7,(1+1/{n})*({n}-1)/({n}-3))"), "step"),
        Line("phi_aisi", own.shown["phi_aisi"], _phi_aisi("", alone)),
    ]
    if lrfd and lrfd is not own:
        constants += _target(lrfd, "_ASD")
        lines.append(Line("phi_aisi_lrfd", tr("φ AISI under LRFD"), _phi_aisi("_ASD", alone)))
    if lrfd:
        phi = f"{{{lines[-1].name}}}"
        omega = f'IF(ISNUMBER({phi}),Omega_phi/{phi},"")'
        lines.append(Line("omega_aisi", own.shown["omega_aisi"], omega, "final"))
    lines += [Line(name, heading, "", "final", _CHECKS[name]) for name, heading in own.checked.items()]

    def extra(row: FactorRow) -> dict[str, float]:
        with np.errstate(all="ignore"):
            steps = {"c_p": float(aisi.count_correction(start_of(row.groups).n))}
        if lrfd and lrfd is not own:
            steps["phi_aisi_lrfd"] = aisi.OMEGA_PHI / row.factors.others["omega_aisi"]
        return steps

    title = f"AISI S100-16 K2.1 ({own.case})"
    return Form(title, constants, [line._replace(like=alone) for line in lines], extra)


def _target(own: Aisi, ending: str) -> list[Constant]:
    formula = "φ = C_φ M_m F_m P_m exp(−β_0 √(V_M² + V_F² + C_P V_P² + V_Q²))"
    return [
        Constant(f"C_phi{ending}", own.c_phi, tr("The same under LRFD, for Ω") if ending else formula),
        Constant(f"beta_0{ending}", own.beta_0, tr("Target reliability index")),
        Constant(f"V_Q{ending}", own.v_q, tr("Load effect: coefficient of variation")),
    ]


def _phi_aisi(ending: str, alone: bool) -> str:
    bias, v_p = ("", "{x_sd}/{x_m}") if alone else ("*{p_m}", "{v_p}")
    scatter = f"SQRT(V_M_AISI^2+V_F_AISI^2+{{c_p}}*MAX({v_p},V_P_min)^2+V_Q{ending}^2)"
    return from_n(3, f"C_phi{ending}*M_m_AISI*F_m_AISI{bias}*EXP(-beta_0{ending}*{scatter})")


def _varies(values: str) -> str:
    return f"{over('STDEV', values)}>1E-12*{over('AVERAGE', values)}"


_CORRELATION = 'CORREL(IF({mask},{tested},""),IF({mask},{predicted},""))'
_CHECKS = {
    "c_c_aisi": from_n(3, f'IF({_varies("{predicted}")},IF({_varies("{tested}")},{_CORRELATION},0),"")'),
    "r_n_aisi": from_n(3, "{x_m}"),
    "deviation_aisi": from_n(3, over("MAX", "ABS({tested}/{x_m}-1)")),
}
