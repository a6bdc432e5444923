"""Rows of statistics among the specimens.

A plain label, such as "St. Dev." or 平均, settles the matter where a specimen's name would stand. One that
could be a name or a category, such as "SD", "Max" or "N", counts only if its row or its neighbours bear it out.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.errors import msg
from phical.ingest.cells import looks_numeric
from phical.ingest.grid import Grid, as_text, is_floats
from phical.ingest.numbers import plain_numbers

_GAP = r"[\s._\-]*"
_PLAIN = (
    rf"(sub{_GAP})?totals?|means?|averages?|avg|avr|ave|aver|sum|median|variance|maximum|minimum|skewness|kurtosis"
    rf"|s(t|td|tnd|tand|tandard)?{_GAP}(dev(iations?|n|[psa])?|dv|err(or)?)|std|st{_GAP}d|s\.\s*d|c\.?o\.?v|c\.\s*v"
    rf"|co(ef+(icient)?)?{_GAP}(of)?{_GAP}var(iation|iance|n)?|c{_GAP}of{_GAP}v|var(iation)?{_GAP}coef+(icient)?"
    rf"|(no|number|num){_GAP}of{_GAP}(tests|specimens|data|samples|results)|sample{_GAP}size"
    r"|([\d.]+\s*(%|th)?\s*)?(fractile|percentile|quantile|quartile)"
    r"|mittelwert|mittel|durchschnitt|summe|gesamt|standardabweichung|variationskoeffizient"
    r"|moyenne|somme|écart.type|media|promedio|totale|totaal|gemiddelde|[ø⌀]"
)
_JAPANESE = (
    r"平\s*均|合\s*計|総\s*計|小\s*計|標\s*準\s*(偏\s*差|誤\s*差)|変\s*動\s*(係\s*数|率)|中\s*央\s*値|最\s*[大小]\s*値"
    r"|(データ|試験体|供試体|試験|実験|標本|サンプル|試料)数|個\s*数|件\s*数"
)
_DOUBTFUL: dict[str, Callable[[FloatArray], Sequence[Any]]] = {
    "sd|σ|s|sigma|偏差": lambda x: (x.std(ddof=1), x.std()),
    "cv|v|vp": lambda x: [k * x.std(ddof=ddof) / x.mean() for k in (1, 100) for ddof in (0, 1)],
    "min|最小|最低": lambda x: (x.min(),),
    "max|最大|最高": lambda x: (x.max(),),
    "n|count|cnt|no|number|num|数|総数|本数": lambda x: (len(x),),
    "mw|av|μ|m|pm|x̄": lambda x: (x.mean(),),
    "med|中央": lambda x: (np.median(x),),
    "var|分散": lambda x: (x.var(ddof=1), x.var()),
    "range|範囲": lambda x: (np.ptp(x),),
    "se|sem": lambda x: (x.std(ddof=1) / np.sqrt(len(x)),),
}
_STATISTICS = {word: function for words, function in _DOUBTFUL.items() for word in words.split("|")}
_QUALIFIER = r"grand|overall|weighted|sample|population|pooled|arithmetic|geometric|all"
_TAIL = r"\D*(n\s*=\s*\d+\D*|\b(of|for|series|group)\s.*|[(\[].*[)\]]\D*|[-+±]\s*[\d.]+\s*(σ|s\D*))?"
# These patterns suit both Python and Arrow. They see text in NFKC and lower case.
_LABEL = (
    rf"^[\s#*(\[【<]*((({_QUALIFIER}){_GAP})?({_PLAIN})([\s:.,/%*()\[\]=】>±]{_TAIL}|[_\-](value|ratio|all|p))?"
    rf"|(総|全体の?|全|標本|母|不偏|重み付き?|加重|算術)?({_JAPANESE}){_TAIL}|計"
    r"|(sd|cv|max|min)[\s.]*(/\s*(mean|av\w+)|values?|of\s)\D*"
    rf"|.*(\s(mean|average|avg|total|mittelwert|median|cov|std?{_GAP}dev)|平均値?|合計|小計|標準偏差|変動係数)[\s:.)%]*)$"
)
_MAYBE = rf"^[\s#*(\[【]*({'|'.join(_STATISTICS)})[\s.:=%*)\]】]*([(\[,][^)\]]*[)\]]?[\s:]*)?$"
_MOST_DOUBTFUL = 1000
LAST_ROWS = 4


@dataclass
class Found:
    """The labels of the rows that are statistics, and of those that only may be, by row."""

    sure: dict[int, str] = field(default_factory=dict)
    unsure: dict[int, str] = field(default_factory=dict)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower()


def is_label(text: str) -> bool:
    """Return whether a cell plainly names a statistic."""
    return bool(matching(pa.array([text]), _LABEL))


def matching(words: pa.Array, pattern: str) -> list[str]:
    """Return the words that match a pattern, whatever their case and character width."""
    found = pc.match_substring_regex(pc.utf8_lower(pc.utf8_normalize(words, "NFKC")), pattern)
    return list(words.filter(found).to_pylist())


def _cells(grid: Grid, column: int, texts: list[str], among: BoolArray) -> dict[int, str]:
    if not texts:
        return {}
    rows = np.flatnonzero(among & pc.is_in(grid.columns[column], pa.array(texts)).to_numpy())
    return dict(zip(rows.tolist(), grid.columns[column].take(rows).to_pylist(), strict=True))


def find_statistics(
    grid: Grid,
    words: Mapping[int, pa.Array],
    blank: Mapping[int, BoolArray],
    keep: BoolArray,
    ids: int | None,
) -> Found:
    """Return the labelled rows among those to `keep`, given each column's distinct words and its blanks."""
    found = Found()
    labels = {
        j: (_cells(grid, j, matching(seen, _LABEL), keep), _cells(grid, j, matching(seen, _MAYBE), keep))
        for j, seen in words.items()
    }
    labels = {j: (plain, maybe) for j, (plain, maybe) in labels.items() if plain or maybe}
    if not labels:
        return found
    usual = keep.copy()
    usual[[row for plain, maybe in labels.values() for row in (*plain, *maybe)]] = False
    first = np.flatnonzero(usual)[:1000]
    samples = [as_text(column.take(first)).to_pylist() for column in grid.columns]
    lacking, nameless = np.zeros_like(keep), np.zeros_like(keep)
    for order, j in enumerate(j for j in blank if first.size and not blank[j][usual].any()):
        lacking |= blank[j]
        if not order or (_distinct(samples[j]) and not any(map(looks_numeric, samples[j]))):
            nameless |= blank[j]
    for j, (plain, maybe) in labels.items():
        counts = Counter([*plain.values(), *maybe.values()])
        # A label stands for the row's name if it comes first, or is rare in a column of names or numbers.
        named = nameless | np.all([np.ones_like(keep), *(blank[i] for i in range(j))], axis=0)
        names = not grid.header[j] or _distinct(samples[j]) or all(re.search(r"\d", x) for x in samples[j])
        if j == ids or (names and max(counts.values()) <= usual.sum() / 2):
            named = keep
        elif ids is not None:  # A row with an ordinary id is a specimen.
            named &= blank[ids]
        found.sure |= {row: text for row, text in plain.items() if named[row]}
        found.unsure |= {row: text for row, text in plain.items() if counts[text] == 1}
        maybe = {row: text for row, text in maybe.items() if named[row] and counts[text] <= _MOST_DOUBTFUL}
        _judge(grid, maybe, keep, lacking, found)
        found.unsure |= _trailing(grid, j, [row for row in plain if named[row]], keep, samples[j])
    found.unsure = {row: text for row, text in found.unsure.items() if row not in found.sure}
    return found


def _distinct(texts: list[str]) -> bool:
    return all(texts) and len(set(texts)) == len(texts)


def _trailing(
    grid: Grid, column: int, labelled: list[int], keep: BoolArray, usual: list[str]
) -> dict[int, str]:
    """Return the few rows below the last statistic whose labels lack the number that the specimens' names have."""
    start = max(labelled, default=len(keep)) + 1
    rows = (start + np.flatnonzero(keep[start:])).tolist()
    if len(rows) > 2 * LAST_ROWS or not all(re.search(r"\d", text) for text in usual[:2]):
        return {}
    return {row: text for row in rows if re.fullmatch(r"\D+", text := grid.cell(row, column))}


def _judge(grid: Grid, maybe: dict[int, str], keep: BoolArray, lacking: BoolArray, found: Found) -> None:
    """Sort doubtful labels into statistics and specimens, by each run of labelled rows."""
    if not maybe:
        return
    word = {row: match[1] for row, text in maybe.items() if (match := re.match(_MAYBE, _plain(text)))}
    kept, labelled = np.flatnonzero(keep), np.array(sorted({*word, *found.sure}))
    runs = np.split(labelled, np.flatnonzero(np.diff(np.searchsorted(kept, labelled)) > 1) + 1)
    others, taken, start = kept[~np.isin(kept, labelled)], set(), 0
    for run in (run.tolist() for run in runs):
        foot, end = run[-1] == kept[-1], int(np.searchsorted(others, run[0]))
        blocks, start = [others[start:end], *([others] if foot else [])], end
        repeats = Counter(word[row] for row in run if row in word)
        doubts = [row for row in run if row in word and repeats[word[row]] == 1]
        long = [row for row in doubts if len(word[row]) > 1 and word[row] != "no"]
        sure = {row for row in run if row in found.sure or (row in long and lacking[row])}
        sure |= {row for row in doubts if any(_borne_out(grid, row, word[row], rows) for rows in blocks)}
        if sure or (foot and len(long) > 1):
            sure |= set(long)
        taken |= sure | {row for row in doubts if foot and sure and row > min(sure)}
    # A word that is a specimen's in one row is a category, and so a specimen's in all but the foot.
    categories = {word[row] for row in word if row not in taken}
    counts = Counter(word.values())
    for row in word:
        if row in taken and (word[row] not in categories or lacking[row] or row > others.max(initial=0) + 1):
            found.sure[row] = maybe[row]
        elif row in taken or (counts[word[row]] == 1 and len(word[row]) > 1):
            found.unsure[row] = maybe[row]


def _step(text: str) -> float:
    """Return the value of a number's last digit."""
    return float(10.0 ** -len(text.partition(".")[2]))


def _borne_out(grid: Grid, row: int, word: str, rows: IntArray) -> bool:
    """Return whether each number in a row is the named statistic of its column in some other rows."""
    checked = False
    for j, column in enumerate(grid.columns if len(rows) > 1 else ()):
        if looks_numeric(grid.cell(row, j)):
            part = column.take(np.append(rows, row))
            values = plain_numbers(part if is_floats(part) else pc.replace_substring(part, ",", "."))
            if values is None or np.isfinite(values[:-1]).sum() < 2:
                continue
            x, step = values[:-1][np.isfinite(values[:-1])], _step(grid.cell(row, j).replace(",", "."))
            with np.errstate(all="ignore"):
                if not np.isclose(_STATISTICS[word](x), values[-1], rtol=1e-9, atol=0.51 * step).any():
                    return False
            checked = True
    return checked


def unlabelled_totals(grid: Grid, columns: Sequence[FloatArray]) -> Iterator[str]:
    """Yield a warning for each of the last rows whose numbers are the mean or the sum of the rows above it."""
    for row in range(max(len(grid.lines) - LAST_ROWS, 3), len(grid.lines)):
        known = [values for values in columns if np.isfinite(values[row])]
        names = as_text(grid.columns[0].slice(max(row - 20, 0), min(row, 20) + 1)).to_pylist()
        nameless = all(names[:-1]) and not names[-1]
        for word, count in (("mean", row), ("sum", 1)):
            chance = 0.01 if nameless or word == "sum" else 1.0
            for x in known:
                chance *= _chance(x[:row], x[row], x[:row].sum() / count)
                if np.isnan(chance):
                    break
            if chance < (1e-3 if word == "mean" else 1e-2):
                what = msg("mean", context="of rows") if word == "mean" else msg("sum", context="of rows")
                cause = msg(
                    "this row is the {statistic} of those above it, but is read as a specimen. If it is none, delete it.",
                    statistic=what,
                )
                yield grid.at(row, cause)


def _chance(above: FloatArray, value: float, statistic: float) -> float:
    """Return roughly how often a specimen would round to a statistic as this value does, or NaN if it does not."""
    steps = [_step(np.format_float_positional(x, 12, trim="-")) for x in (*above[-20:], value)]
    if not abs(value - statistic) <= 0.51 * steps[-1] + 1e-9 * abs(value):
        return np.nan
    if value == above.min() == above.max():
        return 1.0
    if steps[-1] < min(steps[:-1]) or not above.min() <= value <= above.max():
        return 1e-4  # It has more digits than any specimen, or is unlike them all.
    return float(min(1, steps[-1] / (2.5 * above.std())))
