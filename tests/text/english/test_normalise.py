import random
import re
import unicodedata
from pathlib import Path

import pytest

from hmmtts.errors import InputError, InputWarning
from hmmtts.text.characters import MAX_TOKEN_LENGTH
from hmmtts.text.english import numbers
from hmmtts.text.english.phones import PHONES
from tests.text.reading import ENGLISH, mutate, phones, phrases, rows, spoken, words

FORMS = rows(Path(__file__).with_name("spoken_forms.tsv"))


@pytest.mark.parametrize(("text", "expected"), FORMS)
def test_spoken_form(text, expected):
    assert spoken(text) == expected
    assert " ".join(word.text for word in ENGLISH.words(text)) == expected


def test_the_shared_spoken_forms(shared):
    forms = rows(shared / "text" / "spoken-forms.tsv")
    assert forms
    assert [text for text, pattern in forms if not re.fullmatch(pattern, spoken(text))] == []


def value_of(number_words):
    """Read a number back, by arithmetic that shares nothing with the writer."""
    small = "zero one two three four five six seven eight nine ten eleven twelve"
    stems = {"twen": 2, "thir": 3, "four": 4, "for": 4, "fif": 5, "six": 6, "seven": 7, "eigh": 8}
    values = {word: i for i, word in enumerate(small.split())}
    for stem, digit in (stems | {"nine": 9}).items():
        values |= {stem + "teen": 10 + digit, stem + "ty": 10 * digit}
    scales = ["thousand", "million", "billion", "trillion"]
    total = group = 0
    for word in number_words.split():
        if word in scales:
            total, group = total + group * 1000 ** (scales.index(word) + 1), 0
        else:
            group = group * 100 if word == "hundred" else group + values[word]
    return total + group


def test_any_count_or_price_reads_back_as_its_value():
    generator = random.Random(0)
    for _ in range(300):
        value, cents = (
            generator.randrange(2, 10 ** generator.randint(1, 14)),
            generator.randint(2, 99),
        )
        assert value_of(spoken(f"{value:,}")) == value
        large, small = (
            spoken(f"${value:,}.{cents:02}").removesuffix(" cents").split(" dollars and ")
        )
        assert (value_of(large), value_of(small)) == (value, cents)


@pytest.mark.parametrize("written", ["IIII", "VX", "IC", "MMMM", ""])
def test_malformed_roman_numerals_have_no_value(written):
    assert numbers.roman_value(written) is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Dr. Lane met Mr. J. Hill at 5 p.m. on Jan. 3.", 1),
        ("See Fig. 2, e.g. the U.S. map, etc. and go.", 1),
        ("It is 3.5 km. Walk it.", 2),
        ("I live on Main St. It is quiet.", 2),
        ("We left at 5 p.m. They stayed.", 2),
        ("Take plan A. Vitamins help.", 2),
        ('"Stop!" she said. "Why?" he asked.', 2),
        ("A heading\n\nThe text\ngoes on.", 2),
    ],
)
def test_sentence_ends(text, expected):
    assert len(phrases(text)) == expected


PLAIN = "\"It's the cafe's well-known dish -- isn't it?\" she asked... 'See pages 10-14,' at -3."


@pytest.mark.parametrize(
    "typed",
    [
        "“It’s the café’s well‑known dish—isn’t it?” she asked… ‘See pages 10–14,’ at −3.",
        "«It´s the cafe\u0301´s well‐known dish – isn`t it?» she asked… ‹See pages 10‒14,› at –3.",
        "„Itʼs the cafeʼs well–known dish ― isnʼt it?“ she asked… ‚See pages 10—14,‘ at -3.",
        "It's the cafe's well-known dish - isn't it? she asked... See pages 10-14, at -3.",
        PLAIN.replace(" ", "\u00a0"),
        PLAIN.replace("known", "kn\u00adown")
        .replace("dish", "di\u200bsh")
        .replace("at", "\ufeffat"),
        "".join(chr(ord(c) + 0xFEE0) if c != " " else "\u3000" for c in PLAIN),
    ],
)
def test_typography_changes_neither_phones_nor_phrases(typed):
    def sounds(text):
        found = [phrase for sentence in ENGLISH.sentences(text) for phrase in sentence.phrases]
        return [([word.syllables for word in phrase.words], phrase.end_tone) for phrase in found]

    assert sounds(typed) == sounds(PLAIN)


@pytest.mark.parametrize("form", ["NFC", "NFD", "NFKC", "NFKD"])
def test_unicode_form_does_not_change_the_phones(form):
    for text, _ in FORMS:
        if "x²" not in text:  # the compatibility forms make this "x2"
            assert phones(unicodedata.normalize(form, text)) == phones(text), text


def test_curly_quotes_and_en_dashes_do_not_change_the_phones():
    for text, _ in FORMS:
        typeset = text.replace("'", "’").replace('"', "”").replace("-", "–")
        assert phones(f"“{typeset}”") == phones(text), text


@pytest.mark.parametrize(
    ("odd", "heard"), [("中文", "zhong wen"), ("Привет", "privet"), ("مرحبا", "arabic word")]
)
@pytest.mark.parametrize("gap", ["", " "])
def test_another_script_is_heard_and_spares_its_neighbours(odd, heard, gap):
    text = f"Good{gap}{odd}{gap}day, 12{gap}{odd}{gap}cats."
    assert spoken(text) == f"good {heard} day twelve {heard} cats"


def test_what_cannot_be_said_is_reported():
    with pytest.warns(InputWarning, match="cannot be said in english"):
        assert spoken("Good \ue123 day.") == "good day"


@pytest.mark.parametrize("mark", ["\u200b", "\u200c", "\u200d", "\u2060", "\ufeff"])
def test_an_invisible_character_may_lie_within_a_word_or_between_two(mark):
    assert spoken(f"The win{mark}dow is{mark}open {mark} now{mark}.") == "the window is open now"


@pytest.mark.parametrize("code", ["\x1b[32m", "\x1b[m", "\x1b[38;5;196m", "\x1b[2K", "\x1b[?25l"])
def test_a_terminals_control_codes_are_silent(code):
    assert spoken(f"{code}Win{code}dow {code}12{code}.") == "window twelve"


def test_a_transcript_must_be_sayable_in_full():
    with pytest.raises(InputError, match="'Привет' cannot be said"):
        ENGLISH.words("He said Привет.")
    with pytest.raises(InputError, match="no words"):
        ENGLISH.words(" ... ")


@pytest.mark.parametrize("picture", ["😀", "👩\u200d🔬", "❤\ufe0f", "🇫🇷", "★"])
def test_a_transcript_gains_no_names_of_emoji_or_punctuation(picture):
    with pytest.warns(InputWarning, match="cannot be said"):
        said = ENGLISH.words(f"Good {picture}, day :) (yes/no)")
    assert [word.text for word in said] == ["good", "day", "yes", "slash", "no"]
    with pytest.raises(InputError, match="no words"):
        ENGLISH.words("?")


def test_a_token_may_be_long_but_not_endless():
    assert len(words("7" * MAX_TOKEN_LENGTH)) == MAX_TOKEN_LENGTH
    for length in (MAX_TOKEN_LENGTH + 1, 10**7):
        with pytest.raises(InputError, match=f"over {MAX_TOKEN_LENGTH} characters"):
            words("Say " + "7" * length)


PIECES = [
    *"0019.,:;/-–—'\"$£%°#&@+=x*()<>^~_\n \tAIVsé½²ßİǅﬁ٣Ⅷ①㎞μΩπ中😀\u0301\u200b\x00\ud800",
    *("st", "th", "am", " p.m.", "Dr. ", "No. ", " in", "km", "May ", "www.", ".com", "'s", "000"),
]


@pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")
def test_any_text_gives_sayable_words_and_keeps_those_around_it():
    generator = random.Random(0)
    for _ in range(1500):
        text = mutate(generator.choice(FORMS)[0], PIECES, generator)
        if generator.random() < 0.3:
            text = "".join(generator.choices(PIECES, k=8))
        said = words(f"Walrus {text} walrus")
        assert said[0].text == said[-1].text == "walrus", text
        assert all(word.phones and set(word.phones) <= PHONES.keys() for word in said), text


def test_the_manual_reads_as_it_says():
    manual = (Path(__file__).parents[3] / "docs" / "english.md").read_text(encoding="utf-8")
    examples = re.findall(r"\| `(.+)` \| (.+) \|", manual)
    assert len(examples) > 20
    assert [(text, spoken(text)) for text, _ in examples] == examples
