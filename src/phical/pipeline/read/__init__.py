"""Stage 1: the files that a study names, validated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from phical.errors import InputError, msg
from phical.pipeline.read.specimens import Specimens, read_specimens
from phical.pipeline.read.summaries import Summaries, read_summaries
from phical.pipeline.spec import Data, TableSpec, Wanted
from phical.studyfile.spec import Context


@dataclass(frozen=True)
class Evidence:
    """A study's specimens, if any table is made from them, and each other table's summaries by its name."""

    specimens: Specimens | None
    summaries: Mapping[str, Summaries]

    @property
    def synthetic(self) -> bool:
        """Whether any of it was generated rather than tested."""
        return any(each.synthetic for each in (self.specimens, *self.summaries.values()) if each)


def read(data: Data, wanted: Wanted, tables: Sequence[TableSpec], context: Context) -> Evidence:
    """Return the evidence. The faults of all the files of summaries are raised together."""
    options, specimens = data.options(context.reading.items()), None
    if not all(table.summaries for table in tables):
        source = [*map(context.locate, data.files)] if context.data is None and data.files else context.data
        if source is None:
            raise InputError(
                msg('The study names no specimen file. Give file = "…" under [data], or --data FILE.')
            )
        specimens = read_specimens(source, options, wanted)
        context.inputs.update(specimens.data.grid.hashes)
    elif context.data is not None:
        raise InputError(msg("The study is made from summaries, so it has no specimen file to replace."))
    summaries, faults = {}, list[str]()
    for table in tables:
        try:
            if table.summaries:
                summaries[table.name] = read_summaries(table, options, context)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return Evidence(specimens, summaries)
