"""Published figures shown beside computed ones."""

from dataclasses import replace

from phical.result import Column, Table, Text, say


def beside_printed(table: Table) -> Table:
    """Show each column `printed_<name>` after the column `<name>`, and drop those that hold nothing."""
    printed = [name for name in table.frame if str(name).startswith("printed_")]
    frame = table.frame.assign(**{str(name): table.frame[name].astype(float) for name in printed})
    frame = frame.drop(columns=[name for name in printed if frame[name].isna().all()])
    columns = {}
    for name, column in table.columns.items():
        columns[name] = column
        if f"printed_{name}" in frame:
            heading = Text(f"{say(column.heading, 'en')}, printed", f"{say(column.heading, 'ja')}（原典）")
            columns[f"printed_{name}"] = Column(heading, column.format)
    return replace(table, frame=frame, columns=columns)
