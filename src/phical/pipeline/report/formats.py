"""What is said of the formats: their constants, the defaults that stand behind a factor, and conditions that are not met."""

from collections.abc import Callable, Iterator, Sequence

from phical.calibration.aisi import LEAST_CORRELATION, MOST_DEVIATION, Aisi
from phical.calibration.factors import Method
from phical.pipeline.checks.formats import Figure, Unmet
from phical.pipeline.factors import FactorTable
from phical.pipeline.report.words import LISTED, Names, label_of, only, some
from phical.pipeline.spec import Spec
from phical.result import Note
from phical.words import SEMICOLON, Label, Text, joined, tr


def notes(spec: Spec) -> Iterator[Note]:
    """Yield the lines that stand under the result, and then each format's constants."""
    method = spec.method
    yield from (Note("assumption", text, pinned=True) for text in _defaults(spec))
    yield from (Note("assumption", each.describe()) for each in (method.sgst, *method.formats))
    if method.formats:
        text = tr(
            "The formats aim at different reliabilities and go with different load factors, so their factors are not interchangeable."
        )
        yield Note("assumption", text)


def _defaults(spec: Spec) -> Iterator[Text]:
    method = spec.method
    if spec.member is None and "m_m" not in method.sgst.model_fields_set:
        yield tr(
            "φ credits structural steel's 15 % overstrength by default: {constants}. For another material, give "
            "[material] in a study or an option like {example}; {none} gives no credit.",
            constants=method.sgst.material.constants,
            example="--set material.m_m=1",
            none='material.preset="none"',
        )
    if method.materials_differ:
        yield tr("The formats rest on different material statistics. {listing}.", listing=_materials(method))
    for aisi in method.formats:
        if isinstance(aisi, Aisi) and aisi.takes_a_member:
            yield tr(
                "AISI's factors are for a member under {design}; aisi.component and aisi.design choose another case.",
                design=aisi.design.upper(),
            )
    yield from without_prediction(spec)


def without_prediction(spec: Spec) -> Iterator[Text]:
    """Yield what stands for the prediction, if a study has none."""
    if spec.against_means:
        yield tr(
            "There is no prediction, so P is each test over the mean of its group, and φ applies to that mean."
        )


def _materials(method: Method) -> Text:
    sharing: dict[Text, list[str]] = {}
    for each in (method.sgst, *method.formats):
        if each.material:
            sharing.setdefault(each.material.constants, []).append(each.name)
    return joined((joined([joined(names), held], ": ") for held, names in sharing.items()), SEMICOLON)


def conditions(found: Unmet, tables: Sequence[FactorTable], names: Names) -> Iterator[Note]:
    """Yield a note for each kind of condition that is not met."""

    def listing(figures: Sequence[Figure], form: str) -> Text:
        def place(each: Figure) -> list[Label]:
            if isinstance(each.source, FactorTable) and each.row:
                return [label_of(each.source, tables), names.row(each.row)]
            return [each.source.curve.label]

        return some([joined([*place(each), form.format(each.value)], " ") for each in figures], LISTED)

    if low := found.uncorrelated:
        text = tr(
            "AISI does not accept a φ whose correlation C_c of tested with predicted strength is below {least:.2f}: {listing}.",
            least=LEAST_CORRELATION,
            listing=listing(low, "(C_c = {:.3f})"),
        )
        short = tr(
            "AISI does not accept a C_c below {least:.2f}: {listing}.",
            least=LEAST_CORRELATION,
            listing=listing([min(low, key=lambda each: each.value)], "({:.3f})"),
        )
        yield Note("warning", text, short, "grave", table=_table(low))
    for retested in (False, True):
        if far := [each for each in found.deviating if each.may_be_retested == retested]:
            yield _deviating(listing(far, "({:.1%})"), retested, _table(far))
    yield from _of_en1990(found, listing)


def _of_en1990(found: Unmet, listing: Callable[[Sequence[Figure], str], Text]) -> Iterator[Note]:
    if found.floored:
        text = tr(
            "EN 1990 D7 takes V as {floor:g} where the tests scatter less: {listing}. Give {key} if V is known.",
            floor=found.floored[0].value,
            listing=listing(found.floored, ""),
            key="en1990_d7.v_known",
        )
        yield Note("assumption", text, pinned=True)
    if found.unfit:
        text = tr(
            "EN 1990 D7 has no positive X_d, as k_dn V is 1 or more: {listing}. Add tests, or give {known} or {law}.",
            listing=listing(found.unfit, ""),
            known="en1990_d7.v_known",
            law="en1990_d7.distribution=lognormal",
        )
        yield Note("finding", text, pinned=True)
    if found.certain:
        text = tr(
            "V_rt is 0 for some specimens, whose prediction varies with none of en1990.variables: {listing}.",
            listing=listing(found.certain, "N = {}"),
        )
        yield Note("warning", text, tr("V_rt is 0 for some specimens, so γ_M may be too low."), "grave")


def _deviating(listing: Text, retested: bool, table: str) -> Note:
    percent = 100 * MOST_DEVIATION
    if retested:
        text = tr(
            "A test lies over {percent:g} % from the mean, which AISI accepts only once three more tests were added: {listing}.",
            percent=percent,
            listing=listing,
        )
        short = tr(
            "A test lies over {percent:g} % from the mean: AISI needs three added tests.", percent=percent
        )
        return Note("warning", text, short, table=table)
    short = tr(
        "A test lies over {percent:g} % from the mean, so AISI asks for three more tests.", percent=percent
    )
    text = tr(
        "A test lies over {percent:g} % from the mean, so AISI asks for three more tests: {listing}.",
        percent=percent,
        listing=listing,
    )
    return Note("warning", text, short, "grave", table=table)


def _table(figures: Sequence[Figure]) -> str:
    tables = [each.source for each in figures if isinstance(each.source, FactorTable)]
    return only(tables) if len(tables) == len(figures) else ""
