"""Read ELAN's annotations: an .eaf file, or its export as tab-delimited text."""

import re
from collections import defaultdict
from xml.etree import ElementTree

from hmmtts.errors import InputError
from hmmtts.files.table import split_rows
from hmmtts.labels.timing import Interval

Tiers = dict[str, dict[str, list[Interval]]]  # by participant, who may be unnamed, then by name

# The export gives each time in any of these forms, in this order: hh:mm:ss.ms, ss.msec, msec.
_TIME_FORMS = r"\d+:\d\d:\d\d[.,]\d+", r"\d+[.,]\d+", r"\d+"


def parse_eaf(text: str, name: str) -> Tiers:
    """An annotation that refers to another has its times. One with no times is passed over."""
    tiers: Tiers = defaultdict(dict)
    try:
        root = ElementTree.fromstring(text[text.index("<ANNOTATION_DOCUMENT") :])
        origin = next((int(x.get("TIME_ORIGIN", 0)) for x in root.iter("MEDIA_DESCRIPTOR")), 0)
        slots = {
            x.get("TIME_SLOT_ID"): (origin + int(x.attrib["TIME_VALUE"])) / 1000
            for x in root.iter("TIME_SLOT")
            if x.get("TIME_VALUE")
        }
        by_id = {x.get("ANNOTATION_ID"): x for x in root.iterfind("TIER/ANNOTATION/*")}
        for tier in root.iter("TIER"):
            # The words of a subdivision share their parent's times.
            texts: dict[tuple[float, float], list[str]] = defaultdict(list)
            for annotation in tier.iterfind("ANNOTATION/*"):
                timed = annotation
                for _ in root.iter("TIER"):  # a chain of parents is no longer, unless it is a loop
                    timed = by_id[parent] if (parent := timed.get("ANNOTATION_REF")) else timed
                start, end = (slots.get(timed.get(f"TIME_SLOT_REF{n}", "")) for n in (1, 2))
                if start is not None and end is not None:
                    texts[start, end] += annotation.findtext("ANNOTATION_VALUE", "").split()
            found = [Interval(" ".join(words), *times) for times, words in texts.items() if words]
            tiers[tier.get("PARTICIPANT", "").strip()][tier.attrib["TIER_ID"]] = found
    except (ElementTree.ParseError, ValueError, KeyError):
        raise InputError(f"{name}: is not a whole ELAN file; save it from ELAN again") from None
    return tiers


def parse_tab_export(text: str) -> tuple[Tiers, list[int]]:
    """Return the tiers, or none for other text, and the numbers of the lines that are not rows.

    A row is: tier, [participant], begin, end, [duration], text. With a column for each tier, there
    is a header instead, and a row starts with its times. A spreadsheet may have changed the tabs.
    """
    delimiter = next((x for x in "\t;" if x in text), ",")
    tiers: Tiers = defaultdict(lambda: defaultdict(list))
    header: list[str] = []
    count, unread = 0, []
    for number, row in split_rows(text, delimiter):
        if row[0].startswith("Begin Time - "):
            header = row
            continue
        first = 0 if header else next((n for n in (1, 2) if row[n:] and _form(row[n]) >= 0), 0)
        forms = [_form(cell) for cell in row[first:-1]] + [-1]
        forms = forms[: forms.index(-1)]
        has_tier = header or (first and row[0].strip() and _form(row[0]) < 0)
        if not has_tier or len(forms) < 2 or forms[0] not in forms[1:]:
            unread += [number] * bool(count or row[2:])  # so not a title
            continue
        start, end = (_seconds(row[first + n]) for n in (0, forms.index(forms[0], 1)))
        cells = zip(header, row, strict=False) if header else [(row[0], row[first + len(forms)])]
        for name, said in cells:
            if said.strip() and not re.match("(Begin Time|End Time|Duration) - |File", name):
                participant = row[1].strip() if first == 2 else ""
                tiers[participant][name.strip()].append(Interval(said.strip(), start, end))
        count += 1
    # A list of recordings has a new name on each row, where the export repeats its tiers' names.
    names = {name for own in tiers.values() for name in own}
    is_export = (header or 2 * len(names) <= count + 1) and count >= len(unread)
    return (tiers, unread) if is_export else ({}, [])


def _form(cell: str) -> int:
    return next((n for n, x in enumerate(_TIME_FORMS) if re.fullmatch(x, cell.strip())), -1)


def _seconds(cell: str) -> float:
    parts = [float(part) for part in cell.replace(",", ".").split(":")]
    return sum(x * 60**n for n, x in enumerate(parts[::-1])) / (1000 if _form(cell) == 2 else 1)
