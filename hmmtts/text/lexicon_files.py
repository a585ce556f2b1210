"""Read a lexicon: CMUdict, Kaldi, HTK or Festival lines, or a table from a spreadsheet."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from hmmtts.errors import InputError, warn
from hmmtts.files.text import read_text
from hmmtts.text.characters import clean
from hmmtts.text.tokens import Pronunciation

# From what an entry gives for the sound, and the word.
SoundReader = Callable[[str, str], Pronunciation]

HEADINGS = r"(?i).*\b(pronunciations?|phones|phonemes?|phonetics?|transcription|arpabet|ipa)\b.*"
_SOUND_HEADING = rf"{HEADINGS}|\W*(re-?spelling|sounds like|say( as)?|spoken( as)?|alias)\W*"
_WORD_HEADING = r"(?i)\b(words?|name|spelling|written|orthography|graphemes?|term|entry)\b"
_TITLE = (
    r"(?i)[^\t,;|=]*\b(words|names|terms|list|dictionary|lexicon|glossary|pronunciations?|"
    r"export(ed)?|report)\b[^\t,;|=]*"
)
_TITLE_REMEDY = "if this is a title, start it with '# '"
_NOT_SPEECH = ("spn", "sil", "SPN", "SIL")  # the "phones" of aligners' entries such as <unk>
_LONGEST_LINE = 2000
_MOST_TITLE_LINES = 3
_MOST_WORDS = 8  # in an entry
# With no cells, words end at a sign, at two spaces, or where stressed ARPAbet or IPA starts.
_SEVERAL_WORDS = (
    r'(?P<words>"[^"]+"|\S+(?: (?=\S*[^\W\d_]{3})[^\s\[/ˈˌ]+| [a-zA-Z]{1,2}(?= \S{4})){1,8}?)'
    r'(?:(?<=") +| += +|: +| +-> +|  +|(?<![A-Z]{2}) (?=(?:[A-Z]{1,2} )*[A-Z]{2}[012]\b|/))'
    r"(?P<sound>\S.*)"
)


def read_lexicon(
    path: Path, read_sound: SoundReader, lower: Callable[[str], str] = str.lower
) -> dict[str, Pronunciation]:
    """Return each word as it is written, with its pronunciation; the first of several stands."""
    lines = [re.sub(r"[^\S\t]", " ", line) for line in read_text(path).split("\n")]
    rows = [
        (number, line)
        for number, line in enumerate(lines, 1)
        if line.strip(',;\t|" ') and not re.match(r"\s*(;;|#(?!\w)|//|MNCL|sep=)", line)
    ]
    start, columns = _headings([line for _, line in rows[: _MOST_TITLE_LINES + 1]])
    entries: dict[str, Pronunciation] = {}
    repeated = []
    for number, line in rows[start:]:
        line, word, written = line.strip(" " if columns else None), "", ""
        if not entries and not columns and _is_title(line):
            warn(f"{path}, line {number}: {line[:30]!r} is taken for a title and passed over")
            continue
        try:
            word, written = _split(line, columns)
            if written in _NOT_SPEECH:
                continue
            phones = read_sound(written, lower(word))
        except InputError as error:
            if line[0] == "#" and not re.search(r"\b[A-Za-z]{2}[012]\b", written):
                continue  # a comment, and no hashtag
            remedy = "" if entries else f"; {_TITLE_REMEDY}"
            raise InputError(f"{path}, line {number}: {error}{remedy}") from None
        if not entries and re.fullmatch(r"[A-Z][a-z]+( [A-Za-z]{3,}){2,}", line):
            warn(f"{path}, line {number}: is read as a respelling of {word!r}; {_TITLE_REMEDY}")
        if entries.setdefault(word, phones) != phones and not re.match(r"\S+\(\d+\)", line):
            repeated.append(word)
    if not entries:
        raise InputError(f"{path}: has no entries; write a word and its sound to a line")
    if repeated:
        warn(
            f"{path}: {len(repeated)} words recur, such as {repeated[0]!r}; the first entry is used"
        )
    return entries


def fold_case(
    entries: Mapping[str, Pronunciation],
    lower: Callable[[str], str] = str.lower,
    is_other_word: Callable[[str, Pronunciation], bool] = lambda *_: False,
) -> dict[str, Pronunciation]:
    """Put each word in lower case, which stands for any, unless its case tells it from another."""
    sounds = Counter(word for word, _ in {(lower(w), phones) for w, phones in entries.items()})
    return {
        word if sounds[lower(word)] > 1 or is_other_word(word, phones) else lower(word): phones
        for word, phones in entries.items()
    }


def _headings(lines: Sequence[str]) -> tuple[int, tuple[int, int] | None]:
    """Return the number of lines down to a table's headings, and the columns that they name."""
    for count, line in enumerate(lines, 1):
        if columns := _columns(line):
            return count, columns
    first = lines[0][:_LONGEST_LINE] if lines else ""
    is_heading = re.fullmatch(HEADINGS, first) and re.search(_WORD_HEADING, first)
    return int(bool(is_heading and _is_prose(first))), None


def _is_title(line: str) -> bool:
    """A title such as "My own words" would pass for a respelling, so it is known by its words."""
    return bool(re.fullmatch(_TITLE, line.rstrip(",;|")[:_LONGEST_LINE])) and _is_prose(line)


def _is_prose(line: str) -> bool:
    rest = line.split()[1:]
    return 2 * sum(bool(re.search("[A-Za-z]{3}", item)) for item in rest) >= len(rest)


def _columns(headings: str) -> tuple[int, int] | None:
    cells = re.split(r"[\t,;|]", headings[:_LONGEST_LINE])
    sounds = [i for i, cell in enumerate(cells) if re.fullmatch(_SOUND_HEADING, cell)]
    words = [i for i, x in enumerate(cells) if re.search(_WORD_HEADING, x) and i not in sounds]
    return (words[0], sounds[0]) if words and sounds else None


def _split(line: str, columns: tuple[int, int] | None) -> tuple[str, str]:
    """Return the word and its written phones."""
    if len(line) > _LONGEST_LINE:
        raise InputError(f"is over {_LONGEST_LINE} characters long; put one word on each line")
    if festival := re.fullmatch(r"(?:\(lex\.add\.entry\s+')?\(\s*\"(.+?)\"\s+\S+\s+(\(.*)", line):
        word, written = festival[1], _festival_phones(festival[2])
    else:
        word, *rest = _fields(re.sub(r"\s#\s.*" if columns else r"\s#.*", "", line), columns)
        # Kaldi and the Montreal aligner put probabilities first, and HTK an output symbol.
        written = re.sub(r"^(\[\S*\]\s+)?(\d+(\.\d+)?\s+)*", "", " ".join(rest))
    word = " ".join(clean(re.sub(r"(?<=.)\(\d+\)$", "", word)).split())
    if not word or not written:
        raise InputError(f"{line[:30]!r} has no phones; write a word and then its sound")
    if word.count(" ") >= _MOST_WORDS:
        raise InputError(f"{word[:30]!r} is over {_MOST_WORDS} words; make shorter entries")
    return word, written


def _fields(line: str, columns: tuple[int, int] | None) -> list[str]:
    """Return the word, and then the cells or items that hold its sound."""
    # After a word and its phones, a comma parts no cells. Phones are short, and most words are not.
    words = r"[^\s,;|]*(?: [^\s,;|]+)?|(?=\S+ [^\t,;|]*[^\W\d_]{3})[^\t,;|]*"
    first_cell = r"[^\t,;|]*" if columns else rf"{words}|[^\t;|]+, [^\t;|]+(?=\t)"
    mark = re.match(rf'(?:"[^"]*"|{first_cell}) *([\t,;|])', line)
    if not mark and (several := re.fullmatch(_SEVERAL_WORDS, line)):
        return [several["words"].strip('":'), several["sound"].strip('"')]
    if not mark:
        word, *rest = line.split()
        return [
            word.strip('"').removesuffix(":"),
            *(item.strip('"') for item in rest if item not in ("=", ":", "->")),
        ]
    try:
        row = next(csv.reader([line], delimiter=mark[1], skipinitialspace=True))
    except csv.Error:
        raise InputError("is not a row of a table; write a word and then its phones") from None
    if columns and columns != (0, 1):
        return [row[i].strip() if i < len(row) else "" for i in columns]
    cells = [cell.strip() for cell in row if cell.strip()] or [""]
    # Where one cell holds the whole sound, any after it are notes.
    is_whole = " " in "".join(cells[1:2]) or re.match(
        r"(?![\d\[]).*[^\W\d_]{4}", " ".join(cells[1:])
    )
    return cells[:2] if is_whole else cells


def _festival_phones(syllables: str) -> str:
    """Flatten "(((hh ax) 0) ((l ow) 1))", moving each stress on to the syllable's vowel."""
    found = re.findall(r"\(\(([^()]+)\)\s*(\d)\)", syllables)
    if not found:
        return re.sub("[()]", " ", syllables).strip()
    return " ".join(re.sub(r"\b[aeiou@]\S*", rf"\g<0>{s}", phones, count=1) for phones, s in found)
