"""Read a small table of an id, a category and two numbers, as a study would."""

from phical.ingest import Field, ReadOptions, read_grid, spellings, validate

FIELDS = (
    Field("id", "id", aliases=("供試体",)),
    Field("make", "text", optional=True, categories={"rolled": ("圧延",), "welded": ("溶接",)}),
    Field("b_mm", above=0, aliases=("板幅",)),
    Field("e_mm", optional=True, nullable=True),
    Field("note", "text", optional=True, nullable=True),
)


def read(path, content=None, fields=FIELDS, **settings):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    options = ReadOptions(**settings)
    data = validate(read_grid(path, options, spellings(fields)), fields, (), options)
    data.raise_faults()
    return data
