"""What is said of the formats: their constants, and the defaults that stand behind a factor."""

from collections.abc import Iterator

from phical.calibration.factors import Method
from phical.result import Note
from phical.words import SEMICOLON, joined, tr


def notes(method: Method, steel_member: bool) -> Iterator[Note]:
    """Yield the lines that stand under the result, and then each format's constants."""
    if not steel_member and "m_m" not in method.sgst.model_fields_set:
        text = tr(
            "φ credits structural steel's 15 % overstrength by default: {constants}. For another material set [material], "
            "as in --set material.m_m=1; material.preset=none gives no credit.",
            constants=str(method.sgst.material),
        )
        short = tr("φ credits structural steel's 15 % overstrength; change it under [material].")
        yield Note("assumption", text, short, pinned=True)
    if method.materials_differ:
        sharing: dict[str, list[str]] = {}
        for each in (method.sgst, *method.formats):
            if each.material:
                sharing.setdefault(str(each.material), []).append(each.name)
        listing = joined((f"{', '.join(names)}: {held}" for held, names in sharing.items()), SEMICOLON)
        text = tr("The formats rest on different material statistics. {listing}.", listing=listing)
        yield Note("assumption", text, tr("The formats rest on different material statistics."), pinned=True)
    yield from (Note("assumption", each.describe()) for each in (method.sgst, *method.formats))
    if method.formats:
        text = tr(
            "The formats aim at different reliabilities and go with different load factors, so their factors are not interchangeable."
        )
        yield Note("assumption", text)
