"""Print the changes that the tests did not notice in mutmut's last run, and the share killed in each part."""

import json
from collections import Counter
from pathlib import Path

from mutmut.mutation.diff_apply import get_diff_for_mutant
from mutmut.stats import status_by_exit_code

MUTANTS = Path("mutants")
NOTICED = ("killed", "timeout", "segfault")


def part_of(source: Path) -> str:
    """Return the package under phical that holds a source file."""
    return source.parts[2]


def changed_lines(name: str, source: Path) -> list[str]:
    """Return a mutant's lines before and after."""
    lines = get_diff_for_mutant(name, path=source).splitlines()[2:]
    return [f"  {line[0]} {line[1:].strip()}" for line in lines if line.startswith(("-", "+"))]


def main() -> None:
    tried, killed = Counter[str](), Counter[str]()
    for record in sorted(MUTANTS.rglob("*.py.meta")):
        source = record.relative_to(MUTANTS).with_suffix("")
        for name, code in json.loads(record.read_bytes())["exit_code_by_key"].items():
            if code is None:
                continue
            tried[part_of(source)] += 1
            if status_by_exit_code[code] in NOTICED:
                killed[part_of(source)] += 1
            else:
                print(f"{name}: {status_by_exit_code[code]}", *changed_lines(name, source), sep="\n")
    for part, count in tried.items():
        print(f"{part}: {killed[part]} of {count} killed, {100 * killed[part] / count:.1f} %")


if __name__ == "__main__":
    main()
