"""One FORM solution for reading: its variables, its iterations and its sensitivities."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from phical.reliability import FormResult, Variable
from phical.result import Axis, Column, Figure, Intervals, Table, symbol
from phical.studyfile.laws import LAW_NAMES
from phical.words import tr

_SHOWN = 8
_SIGNS = tr("α is positive for a resistance and negative for a load.")


def variables(laws: Mapping[str, tuple[str, Variable]], result: FormResult) -> Table:
    """Return each variable, given with the name of its law, beside its design point and α.

    Its results are the design values and partial factors, for a caller that adds them.
    """
    columns = {
        "variable": Column(tr("Variable")),
        "distribution": Column(tr("Distribution", context="report")),
        "mean": Column(tr("Mean"), ".6g"),
        "sd": Column(tr("Standard deviation"), ".6g"),
        "design_point": Column(tr("Design point"), ".6g"),
        "alpha": Column(symbol("α")),
    }
    rows = [
        (name, kind, x.mean, x.sd, result.design_point[name], result.alpha[name])
        for name, (kind, x) in laws.items()
    ]
    return Table(
        "design_point",
        tr("Variables and FORM's design point"),
        pd.DataFrame(rows, columns=list(columns)),
        columns,
        ("variable",),
        {**LAW_NAMES, "constant": tr("constant")},
        (_SIGNS,),
        results=("design_value", "gamma"),
    )


def _leading(result: FormResult, count: int) -> list[str]:
    """Return the variables that matter most, in their own order."""
    leading = sorted(result.alpha, key=lambda name: -abs(result.alpha[name]))[:count]
    return [name for name in result.alpha if name in leading and result.alpha[name]]


def iterations(result: FormResult) -> Table:
    """Return the search for the design point, one row a step. Runs are not compared on it."""
    history = result.history
    assert history is not None
    frame = pd.DataFrame(
        {
            "iteration": np.arange(1, history.beta.size + 1),
            "beta": history.beta,
            "g": history.g,
            **{f"x_{name}": values for name, values in history.point.items()},
            **{f"alpha_{name}": values for name, values in history.alpha.items()},
        }
    )
    columns = {
        "iteration": Column(tr("Iteration")),
        "beta": Column(symbol("β"), ".4f"),
        "g": Column("g", ".5g"),
        **{f"x_{name}": Column(name, ".6g") for name in _leading(result, _SHOWN)},
    }
    note = tr("Each β is that of g's tangent plane at the row's point.")
    return Table("iterations", tr("FORM's iterations"), frame, columns, notes=(note,))


def sensitivities(result: FormResult) -> Figure:
    """Return a plot of α."""
    names = _leading(result, 2 * _SHOWN)
    alpha = np.array([result.alpha[name] for name in names])
    return Figure(
        "sensitivities",
        tr("What the reliability depends on"),
        Axis(tr("Variable"), categories=tuple(names)),
        Axis(symbol("α"), limits=(-1.05, 1.05)),
        (Intervals(np.arange(alpha.size), alpha, np.minimum(alpha, 0), np.maximum(alpha, 0)),),
        _SIGNS,
    )
