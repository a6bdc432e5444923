"""The stages of a calibration in order: read, predict, group, factors; then what the report adds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from phical.errors import InputError
from phical.pipeline import achieved, audit, curve_choice, diagnostics, figures, ledger, tables, words
from phical.pipeline.beam import BEAM
from phical.pipeline.cautions import cautions
from phical.pipeline.grouping import Grouping, group_specimens
from phical.pipeline.predictions import Prediction, predict
from phical.pipeline.spec import Spec
from phical.pipeline.specimens import MEMBERS, Specimens, read_specimens
from phical.pipeline.summaries import Summaries, group_summaries, summaries_frame
from phical.pipeline.tables import Factors
from phical.result import Figure, Label, Note, Result, Table
from phical.studyfile import parse_spec
from phical.studyfile.spec import Context, data_source
from phical.words import tr

_INTERVALS = tr(
    "An interval is a 90 % confidence interval for the finite number of tests alone. It takes the tests as independent, "
    "unless marked by series, and the material and fabrication statistics as known."
)
_FORMATS = tr(
    "The formats aim at different reliabilities and go with different load factors, so their factors are not "
    "interchangeable. None was checked against its standard's own text."
)


@dataclass
class _Evidence:
    """What was read, and how each table groups it."""

    specimens: Specimens | None = None
    predictions: dict[str, Prediction] = field(default_factory=dict)
    summaries: dict[str, Summaries] = field(default_factory=dict)
    groupings: list[Grouping] = field(default_factory=list)

    @property
    def notes(self) -> list[Note]:
        read = [note for summaries in self.summaries.values() for note in summaries.notes]
        return [*(self.specimens.notes if self.specimens else ()), *read]

    @property
    def of_specimens(self) -> list[Grouping]:
        return [grouping for grouping in self.groupings if not grouping.spec.summaries]

    def prediction(self, f: Factors) -> Prediction | None:
        return None if f.grouping.spec.summaries else self.predictions[f.grouping.spec.curve or ""]


def calibrate(
    tests: pd.DataFrame | str | PathLike[str],
    /,
    *,
    tested: str,
    predicted: str | None = None,
    report: bool = True,
    specimens: bool = True,
    **choices: Any,
) -> Result:
    """Calibrate any member from a DataFrame or a file, and write nothing. `result.table("factors")` holds the factors.

    `tested` and `predicted` are columns or formulas; only `curves` can stand in for `predicted`.
    `choices` are a study file's other keys: `by`, `bins`, `group`,
    `series`, `formats`, `sgst` and so on. `report=False` leaves out diagnostics and figures, and `specimens=False` that table.
    """
    values = {
        name: value.tolist() if isinstance(value, np.ndarray) else value
        for name, value in choices.items()
        if value is not None
    }
    spec = parse_spec(
        Spec, {"kind": "calibration", "tested": tested, "predicted": predicted, **values}, "calibrate"
    )
    source = data_source(tests)
    context = Context(data=source, report=report)
    result = _calibrate(spec, context, _gather(spec, context), specimens)
    title = spec.title or words.joined(
        [result.title, source.name if isinstance(source, Path) else ""], ": ", ": "
    )
    return replace(result, title=title, inputs=context.inputs)


def check(spec: Spec, context: Context) -> list[Note]:
    """Read and check the study's data, and return its warnings and a count."""
    evidence = _gather(spec, context)
    if evidence.specimens is None:
        return evidence.notes
    count = f"{len(evidence.specimens):,} {'synthetic ' * evidence.specimens.synthetic}specimens."
    return [
        *evidence.notes,
        *(
            Note("finding", text)
            for text in (count, *ledger.omissions(spec, evidence.specimens, evidence.of_specimens))
        ),
    ]


def run(spec: Spec, context: Context) -> Result:
    """Run a calibration study."""
    return _calibrate(spec, context, _gather(spec, context), list_specimens=True)


def _gather(spec: Spec, context: Context) -> _Evidence:
    """Read, predict and group, and raise the faults of every file together."""
    evidence, faults = _Evidence(), list[str]()
    if spec.has_specimens:
        source = context.locate(spec.data.file) if context.data is None and spec.data.file else context.data
        if source is None:
            raise InputError(
                'The study names no specimen file. Give file = "…" under [data], or --data FILE.'
            )
        evidence.specimens = read_specimens(spec, context, source)
        evidence.predictions = predict(spec, evidence.specimens)
    elif context.data is not None:
        raise InputError(
            "The study is made from summaries, so it has no specimen file for --data to replace."
        )
    for table in spec.all_tables:
        try:
            if evidence.specimens and not table.summaries:
                grouping = group_specimens(table, evidence.predictions[table.curve or ""], evidence.specimens)
            else:
                grouping, evidence.summaries[table.name] = group_summaries(
                    table, context, spec.data.options(context.reading.items()), spec.checks.plausible
                )
            evidence.groupings.append(grouping)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    if evidence.specimens and not any(grouping.rows[-1].groups[0].n for grouping in evidence.groupings):
        reasons = [
            words.both(text).en for text in ledger.exclusion_counts(evidence.specimens, evidence.of_specimens)
        ]
        raise InputError(
            f"{evidence.specimens.data.grid.source}: no specimen is left for any table. Check the units and the bins.",
            *reasons,
        )
    return evidence


def _calibrate(spec: Spec, context: Context, evidence: _Evidence, list_specimens: bool) -> Result:
    specimens, predictions = evidence.specimens, evidence.predictions
    labels = {**(MEMBERS[spec.member].labels if specimens else BEAM.labels), **spec.labels}
    factors = [
        Factors(g, spec.all_curves[g.spec.curve or ""], spec.method, labels) for g in evidence.groupings
    ]
    main, data_only, notes = _factor_tables(spec, factors, context)
    audits, contradictions = audit.audit([f for f in factors if f.grouping.spec.summaries], spec.checks.audit)
    compared, ranking = curve_choice.compare(spec, list(predictions.values()))
    notes = [
        *contradictions,
        *cautions(factors, list(predictions.values()), spec.checks.thin),
        *notes,
        *ranking,
    ]
    further, plots, fitted = [*audits, *compared], list[Figure](), dict[str, dict[str, float]]()
    if context.report:
        fits, remarks, fitted = curve_choice.fit(spec, predictions, specimens) if specimens else ([], [], {})
        checks = diagnostics.diagnose(spec, factors, predictions, specimens)
        further += [replace(table, report_only=True) for table in (*fits, *checks)]
        notes += remarks
        plots += _figures(spec, factors, evidence, fitted)
    if spec.loads:
        notes.append(achieved.assumption(spec.loads))
        for f in sorted(factors, key=lambda f: not f.grouping.spec.bins):
            betas, drawn, remarks = _achieved(spec.loads, f)
            further, plots, notes = further + betas, plots + drawn * context.report, notes + remarks

    headline = tables.headline(factors, main)
    if specimens:
        headline = replace(
            headline, notes=(*headline.notes, *ledger.omissions(spec, specimens, evidence.of_specimens))
        )
        if list_specimens:
            data_only.append(ledger.specimens_table(spec, specimens, predictions, evidence.of_specimens))
            notes += ledger.exclusion_notes(specimens, evidence.of_specimens)
    if evidence.summaries:
        frame = summaries_frame(evidence.summaries)
        data_only.append(
            Table(
                "summaries",
                tr("Summaries read"),
                frame,
                keys=("table", "group"),
                given=("n", "p_m", "sigma_p"),
            )
        )
    notes = [*evidence.notes, *notes, *(Note("assumption", text) for text in _assumptions(spec))]
    synthetic = any(read.synthetic for read in (specimens, *evidence.summaries.values()) if read)
    return Result(
        tr("Calibration"),
        headline,
        (*main, *further, *data_only),
        tuple(plots),
        tuple(dict.fromkeys(notes)),
        synthetic,
    )


def _factor_tables(
    spec: Spec, factors: Sequence[Factors], context: Context
) -> tuple[list[Table], list[Table], list[Note]]:
    """Return the study's own tables, those that are data only, and a note on agreement with print."""
    by_name = {f.grouping.spec.name: f for f in factors}
    main = [f.table() for f in factors] + [
        tables.comparison_table(comparison, by_name, spec) for comparison in spec.comparisons
    ]
    data_only = [] if "factors" in by_name else [tables.all_factors(factors)]
    sources = [(table.printed, table.label) for table in spec.all_tables] + [
        (c.printed, c.label or c.name) for c in spec.comparisons
    ]
    cells, labels = [], dict[str, Label]()
    for index, (printed, label) in enumerate(sources):
        if printed:
            main[index], beside = audit.with_printed(main[index], printed, context)
            cells.append(beside)
            labels[main[index].name] = label
    if not cells:
        return main, data_only, []
    table, note = audit.printed_table(pd.concat(cells), labels)
    return main, [*data_only, table], [note]


def _achieved(loads: achieved.LoadModel, f: Factors) -> tuple[list[Table], list[Figure], list[Note]]:
    leaves = [i for i in f.grouping.leaves if f.values[i]["n"] > 1]
    if not leaves:
        return [], [], []
    names = {f.name_of(i).en: f.name_of(i) for i in leaves}
    rows = f.frame.iloc[leaves][["n", "psi", "v_r", "phi"]].assign(label=[f.name_of(i).en for i in leaves])
    betas, plots, notes = achieved.achieved(
        loads, f.grouping.spec.name, f.subject if f.subject.en else tr("all"), rows
    )
    return [replace(table, words=names) for table in betas], list(plots), list(notes)


def _figures(
    spec: Spec, factors: Sequence[Factors], evidence: _Evidence, fitted: dict[str, dict[str, float]]
) -> Iterator[Figure]:
    specimens, predictions = evidence.specimens, list(evidence.predictions.values())
    if specimens:
        yield from figures.against_curves(predictions, specimens, fitted, factors[0].labels)
        yield from specimens.member.figures(specimens.values, specimens.names, spec.steel)
    binned = {f.grouping.spec.curve for f in factors if f.grouping.spec.bins}
    for f in factors:
        if f.grouping.spec.bins or f.grouping.spec.curve not in binned:
            yield from figures.ratios(f, evidence.prediction(f), specimens)
        yield from figures.phis(f, evidence.prediction(f))
    for prediction in predictions:
        if specimens and any(evidence.prediction(f) is prediction for f in factors):
            yield from figures.probability_plot(prediction, specimens)


def _assumptions(spec: Spec) -> Iterator[Label]:
    for curve in (curve for curve in spec.all_curves.values() if curve.predicted):
        parameters = [f"{name} = {value:g}" for name, value in curve.parameters.items()]
        yield words.joined(
            [curve.label, "; ".join([f"P = ({curve.tested}) / ({curve.predicted})", *parameters])], ": ", ": "
        )
    yield from (f"{name} = {text}" for name, text in spec.derived.items())
    yield from (each.describe() for each in (spec.sgst, *spec.method.formats))
    yield from (_FORMATS,) * bool(spec.method.formats)
    yield _INTERVALS
