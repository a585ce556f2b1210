"""Write tests of a field's value as HTS wildcard patterns."""

from collections.abc import Iterable, Sequence

from hmmtts.labels.layout import COLUMN, MARKS


def field_patterns(field: str, values: Sequence[str]) -> tuple[str, ...]:
    """Return patterns that match the English labels, of any dialect, with one of these values."""
    column = COLUMN[field]
    before = f"*{MARKS[column]}" if MARKS[column] else ""
    after = f"{MARKS[column + 1]}*" if MARKS[column + 1] else ""
    frames = {
        "h2": [(before, after), (before, "^*")],
        "h3": [(before, after), ("*^", after)],
    }.get(field, [(before, after)])
    # Only p5 and h2 stand between the same two marks, and h2 is a number or x.
    return tuple(
        f"{left}{value}{right}" + ("/A:*" if field == "p5" and _could_be_h2(value) else "")
        for value in shorten_decades(values)
        for left, right in frames
    )


def shorten_decades(values: Iterable[str]) -> list[str]:
    """Write 10 to 19 as `1?`, and so on. A lone `?` is never used, as it also matches x."""
    given = dict.fromkeys(values)
    whole = {tens for tens in "123456789" if all(f"{tens}{unit}" in given for unit in range(10))}
    short = (f"{v[0]}?" if len(v) == 2 and v[0] in whole and v.isdigit() else v for v in given)
    return list(dict.fromkeys(short))


def _could_be_h2(value: str) -> bool:
    return value in ("x", "xx") or value.isdigit()
