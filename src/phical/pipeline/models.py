"""What some formats need of a prediction beyond its value: its derivatives, or the tests' own mean in its place."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from phical.arrays import FloatArray
from phical.calibration.en1990 import Variable
from phical.calibration.groups import Sensitivity
from phical.errors import InputError, msg, suggestion
from phical.pipeline.group import Grouping
from phical.pipeline.predict import Prediction, Predictions
from phical.pipeline.spec import Steel

_STEP = 1e-6
_JUMP = 1e3
"""No formula goes with a higher power of a variable than this: the step has crossed a break between two branches."""


def against_means(predictions: Predictions, groupings: Sequence[Grouping]) -> Predictions:
    """Return a study's only curve with each specimen predicted by the mean of its group, in the first table that has it."""
    ((name, p),) = predictions.curves.items()
    means = np.full(len(p.specimens), p.group.p_m)
    for table in reversed(groupings):
        for row in table.rows:
            if table.prediction and table.is_finest(row):
                means[row.groups[0].rows] = row.groups[0].p_m
    return replace(predictions, curves={name: replace(p, tests=replace(p.tests, predicted=means))})


def with_variables(predictions: Predictions, variables: Mapping[str, Variable], steel: Steel) -> Predictions:
    """Return the predictions with each specimen's V_rt and nominal resistance (EN 1990 D8.2, steps 6 and 7)."""
    known = list(dict.fromkeys(name for p in predictions.curves.values() for name in _inputs(p)))
    for name in variables:
        if name not in known:
            cause = msg(
                'en1990.variables: "{name}" is no column or parameter that the prediction starts from.{hint}',
                name=name,
                hint=suggestion(name, known)
                or msg(" Write the prediction as a formula of its basic variables."),
            )
            raise InputError(cause)
    curves, felt = {}, set[str]()
    for key, p in predictions.curves.items():
        powers = {name: _power(p, name, steel) for name in variables if name in _inputs(p)}
        felt |= (own := {name for name, power in powers.items() if power[p.covered].any()})
        if p.covered.any() and not own:
            cause = msg(
                'en1990.variables: the prediction "{formula}" varies with none of them; write it as a formula of them.',
                formula=p.curve.predicted,
            )
            raise InputError(cause)
        squares = sum(
            ((variables[name].cov * powers[name]) ** 2 for name in powers), np.zeros(len(p.covered))
        )
        nominal = _resistance(p, {name: 1 / variables[name].mean_over_nominal for name in powers}, steel)
        _require_values(p, squares + nominal)
        curves[key] = replace(p, tests=replace(p.tests, sensitivity=Sensitivity(np.sqrt(squares), nominal)))
    if idle := [name for name in variables if name not in felt]:
        raise InputError(msg('en1990.variables: no prediction varies with "{name}".', name=idle[0]))
    return replace(predictions, curves=curves)


def _inputs(p: Prediction) -> list[str]:
    """Return the numbers that a curve's formulas start from, which the tested strength and a member's results are not."""
    specimens, member = p.specimens, p.specimens.member
    names = [name for text in (p.curve.predicted, p.curve.tested) for name in specimens.reads(text or "")]
    if not set(member.outputs).isdisjoint(names):
        names += [field.name for field in member.fields if field.name in specimens.values]
    results = {*member.outputs, member.measured, specimens.formulas[p.curve.tested or ""].name}
    return [
        name
        for name in names
        if name in p.curve.parameters or (name not in results and specimens.values[name].dtype.kind == "f")
    ]


def _resistance(p: Prediction, scales: Mapping[str, float], steel: Steel) -> FloatArray:
    """Return the resistance with some variables scaled, over that as measured; NaN where it has none.

    It is found through P, since `tested` may hold part of the model, as M_u / M_y does.
    """
    specimens, curve = p.specimens, p.curve
    parameters = {name: value * scales.get(name, 1) for name, value in curve.parameters.items()}
    columns = {name: specimens.values[name] * by for name, by in scales.items() if name not in parameters}
    frame = specimens.data.frame.assign(
        **{name: v for name, v in columns.items() if name not in specimens.derived}
    )
    with np.errstate(all="ignore"):
        of_member = specimens.member.derive(replace(specimens.data, frame=frame, cell_faults={}), steel)
        values = {**specimens.values, **columns, **of_member.columns}
        moved = replace(specimens, values=values)
        for name, text in specimens.derived.items():
            found = moved.evaluate(text)
            values[name] = found * scales[name] if name in columns else found
        tested, predicted = (
            moved.evaluate(text or "", parameters) for text in (curve.tested, curve.predicted)
        )
        resistance = p.tests.ratio / (tested / predicted)
    return np.where(np.isfinite(resistance) & (resistance > 0), resistance, np.nan)


def _power(p: Prediction, name: str, steel: Steel) -> FloatArray:
    """Return |∂ ln g / ∂ ln X|. At a kink it is the steeper side's, and at a break that of the specimen's own branch."""
    sides = np.abs([np.log(_resistance(p, {name: np.exp(step)}, steel)) / _STEP for step in (_STEP, -_STEP)])
    up, down = np.where(sides < _JUMP, sides, np.nan)
    power = np.where(np.abs(up - down) < 1e-3, (up + down) / 2, np.fmax(up, down))
    return np.where(power < 1e-8, 0, power)  # Below this it is rounding.


def _require_values(p: Prediction, values: FloatArray) -> None:
    cause = msg(
        "the prediction has no derivative here, or no positive value at the nominal en1990.variables."
    )
    if (rows := np.flatnonzero(p.covered & np.isnan(values))).size:
        raise InputError(*(p.specimens.data.grid.at(row, cause) for row in rows[:1000]))
