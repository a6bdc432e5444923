"""The forms of EN 1990 Annex D: a resistance model (D8) and a single property (D7)."""

import numpy as np

from phical.calibration.en1990 import CHARACTERISTIC, DESIGN, MANY, En1990, fractile_factor
from phical.calibration.en1990_d7 import En1990D7
from phical.calibration.groups import log_sd
from phical.calibration.sgst import Sgst
from phical.pipeline.factors import FactorRow
from phical.pipeline.report.check.forms import Constant, Form, Line, from_n, over, start_of
from phical.words import tr

_LEVELS = {"k": (CHARACTERISTIC, "k_n"), "d": (DESIGN, "k_dn")}
_LOG_SD = "SQRT(LN(1+({sigma_p}/{p_m})^2))"


def _fractile_factors(row: FactorRow) -> dict[str, float]:
    n = start_of(row.groups).n
    return {
        name: float(fractile_factor(n, level.probability)) if n >= level.fewest else np.nan
        for level, name in _LEVELS.values()
    }


FRACTILES = Form(
    "EN 1990",
    (
        Constant("u_k", CHARACTERISTIC.k, tr("Characteristic value: fractile factor for a known V")),
        Constant("p_k", CHARACTERISTIC.probability, "k_n = t(p_k; N − 1) √(1 + 1/N)"),
        Constant("u_d", DESIGN.k, tr("Design value: fractile factor for a known V")),
        Constant("p_d", DESIGN.probability, "k_dn = t(p_d; N − 1) √(1 + 1/N)"),
    ),
    [
        Line(name, name, from_n(level.fewest, f"TINV(2*(1-p_{x}),{{n}}-1)*SQRT(1+1/{{n}})"), "step")
        for x, (level, name) in _LEVELS.items()
    ],
    _fractile_factors,
)


def model(own: En1990, sgst: Sgst) -> Form:
    """Return D8. With named variables, a row's figures are the means of its specimens' own."""
    slope = f"{over('SUM', '{tested}*{predicted}')}/{over('SUM', '{predicted}^2')}"
    lines = [
        Line("b_en1990", "b", from_n(1, "{p_m}"), "start", from_n(1, slope)),
        Line("q_delta", "Q_δ", from_n(2, _LOG_SD), "start", from_n(2, over("STDEV", "LN({ratio})"))),
        Line("v_delta_en1990", "V_δ", from_n(2, "SQRT(EXP({q_delta}^2)-1)")),
    ]
    constants = [Constant("N_known", MANY, tr("From this many tests on, the scatter is taken as known"))]

    def extra(row: FactorRow) -> dict[str, float]:
        s = start_of(row.groups, own)
        q = log_sd(np.hypot(np.sqrt(np.expm1(s.sigma_p**2)), own.material.cov))
        return {"q_delta": float(s.sigma_p)} | ({} if own.variables else {"q": float(q)})

    if own.variables:
        return Form("EN 1990 D8", constants, [*lines, *_by_specimen(own)], extra, own.material.constants)
    lines += [
        Line("v_rt_en1990", "V_rt", from_n(1, "V_rt")),
        Line("q", "Q", from_n(2, "SQRT(LN(1+{v_delta_en1990}^2+V_rt^2))"), "step"),
        Line("r_k_en1990", "r_k/g", from_n(CHARACTERISTIC.fewest, _fractile("k", "V_rt", "{q}"))),
        Line("r_d_en1990", "r_d/g", from_n(DESIGN.fewest, _fractile("d", "V_rt", "{q}"))),
    ]
    factors = ("{r_k_en1990}/{r_d_en1990}", "1/(mean_over_nominal*{r_d_en1990})")
    lines += [
        Line(*shown, from_n(DESIGN.fewest, f)) for shown, f in zip(own.shown.items(), factors, strict=True)
    ]
    return Form("EN 1990 D8", [*_product(own, sgst), *constants], lines, extra)


def _product(own: En1990, sgst: Sgst) -> list[Constant]:
    """Return the constants of a product. They follow SGST's material if they are the same."""
    follows = (own.v_j, own.mean_over_nominal) == ((sgst.v_m, sgst.v_f), sgst.m_m * sgst.f_m)
    meaning = tr("A basic variable's coefficient of variation")
    v_j = [
        Constant(f"V_j_{j + 1}", v, meaning, ("=V_M", "=V_F")[j] if follows else "")
        for j, v in enumerate(own.v_j)
    ]
    v_rt = f"=SQRT(SUMSQ({','.join(each.name for each in v_j)}))" if v_j else ""
    return [
        *v_j,
        Constant("V_rt", own.material.cov, "V_rt = √ΣV_j²", v_rt),
        Constant("mean_over_nominal", own.mean_over_nominal, "g(X_m)/g(X_n)", "=M_m*F_m" if follows else ""),
    ]


def _fractile(x: str, v_rt: str, q: str) -> str:
    """Return r_k or r_d over the model at mean values. Q is 0 only where nothing scatters."""
    few = f"(u_{x}*LN(1+{v_rt}^2)+{{{_LEVELS[x][1]}}}*{{q_delta}}^2)/({q}+1E-300)"
    return f"{{b_en1990}}*EXP(-IF({{n}}<N_known,{few},u_{x}*{q})-{q}^2/2)"


def _by_specimen(own: En1990) -> list[Line]:
    r_k, r_d = (_fractile(x, "{v_rt}", "SQRT(LN(1+{v_delta_en1990}^2+{v_rt}^2))") for x in _LEVELS)
    gamma, gamma_star = own.shown.items()
    return [
        Line(name, heading, of_specimens=from_n(fewest, over("AVERAGE", values)))
        for name, heading, fewest, values in (
            ("v_rt_en1990", "V_rt", 1, "{v_rt}"),
            ("r_k_en1990", "r_k/g", CHARACTERISTIC.fewest, r_k),
            ("r_d_en1990", "r_d/g", DESIGN.fewest, r_d),
            (*gamma, DESIGN.fewest, f"{r_k}/({r_d})"),
            (*gamma_star, DESIGN.fewest, f"{{nominal}}/({r_d})"),
        )
    ]


def single_property(own: En1990D7) -> Form:
    """Return D7."""
    normal, lines = own.distribution == "normal", list[Line]()
    found = "{x_sd}/{x_m}" if normal else "SQRT(EXP({s_ln}^2)-1)"
    if not normal:
        median = from_n(1, "{p_m}*IF({n}>1,EXP(-({s_ln}^2)/2),1)")
        lines += [
            Line("s_ln", "sd(ln X)", from_n(2, _LOG_SD), "start", from_n(2, over("STDEV", "LN({tested})"))),
            Line(
                "median",
                "exp(mean(ln X))",
                median,
                "start",
                from_n(1, f"EXP({over('AVERAGE', 'LN({tested})')})"),
            ),
        ]
    if own.v_known is None:
        constant = Constant("V_X_min", own.v_min, tr("The least coefficient of variation that is taken"))
        lines.append(Line("v_x_en1990", "V_X", from_n(2, f"MAX({found},V_X_min)")))
    else:
        constant = Constant("V_X_known", own.v_known, tr("The known coefficient of variation"))
        lines.append(Line("v_x_en1990", "V_X", from_n(1, "V_X_known")))
    for (x, (level, k_n)), shown in zip(_LEVELS.items(), own.shown.items(), strict=True):
        fewest, k = (level.fewest, f"{{{k_n}}}") if own.v_known is None else (1, f"u_{x}*SQRT(1+1/{{n}})")
        value = f"{{median}}*EXP(-{k}*SQRT(LN(1+{{v_x_en1990}}^2)))"
        if normal:
            value = f'IF({k}*{{v_x_en1990}}<1,{{x_m}}*(1-{k}*{{v_x_en1990}}),"")'
        lines.append(Line(*shown, from_n(fewest, value)))

    def extra(row: FactorRow) -> dict[str, float]:
        s = start_of([group.alone for group in row.groups], own)
        return {} if normal else {"s_ln": float(s.sigma_p), "median": float(s.p_m)}

    return Form("EN 1990 D7", [constant], lines, extra)
