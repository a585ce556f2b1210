import re
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

from hmmtts.text.english.phones import PHONES, VOWELS
from hmmtts.text.english.pronunciation.dictionary import DICTIONARY, SUPPLEMENT, look_up, search
from hmmtts.text.english.pronunciation.letter_to_sound import trained_network
from tests.text.reading import ENGLISH, phones, rows, words


def read_entries(path):
    lines = path.read_text(encoding="ascii").splitlines()
    assert lines == sorted(lines)
    return {word: tuple(sounds) for word, *sounds in map(str.split, lines)}


@pytest.fixture(scope="module")
def entries():
    return read_entries(DICTIONARY)


def test_the_search_finds_what_parsing_finds(entries):
    listed = list(entries)
    for word in [*listed[::97], listed[-1]]:
        assert search(DICTIONARY, word) == entries[word]
        assert search(DICTIONARY, word + "q") == entries.get(word + "q")
    assert all(look_up(word) == sounds for word, sounds in read_entries(SUPPLEMENT).items())
    assert look_up("") is look_up("\x00") is look_up("é") is None


def test_the_dictionary_holds_only_our_phones(entries):
    allowed = (PHONES.keys() - VOWELS) | {vowel + stress for vowel in VOWELS for stress in "012"}
    listed = [*entries.values(), *read_entries(SUPPLEMENT).values()]
    assert {phone for sounds in listed for phone in sounds} <= allowed


def test_letter_to_sound_reads_most_held_out_words(entries):
    def bare(sounds):
        return [phone.rstrip("012").replace("ax", "ah") for phone in sounds]

    held_out = [word for word in entries if zlib.crc32(word.encode()) % 20 == 0][::5]
    right = [bare(trained_network().read(word)) == bare(entries[word]) for word in held_out]
    assert sum(right) / len(right) >= 0.65


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("cloaks", "k l ow k s"),
        ("wizard's", "w ih z er d z"),
        ("empresses", "eh m p r eh s ih z"),
        ("snipped", "s n ih p t"),
        ("breakfasted", "b r eh k f ax s t ih d"),
        ("loftiest", "l ao f t iy ax s t"),
        ("huskily", "hh ah s k ax l iy"),
        ("unfurnished", "ah n f er n ih sh t"),
        ("retweeted", "r iy t w iy t ih d"),
        ("washstand", "w aa sh s t ae n d"),
        ("doorknocker", "d ao r n aa k er"),
        ("sunhat", "s ah n hh ae t"),
        ("vapours", "v ey p er z"),
        ("isnt", "ih z ax n t"),
        ("résumé", "r eh z ax m ey"),
        ("touché", "t uw sh ey"),
        ("fiancée", "f iy ae n s ey"),
        ("naïve", "n ay iy v"),
        ("lookin", "l uh k ih n"),
        ("webinars", "w eh b ax n aa r z"),
        ("PyTorch", "p ay t ao r ch"),
        ("Grrrrr", "g er"),
        ("NOOOO", "n ow"),
        ("heyy", "hh ey"),
        ("hahahaha", "hh aa hh aa hh aa hh aa"),
        ("SSH", "eh s eh s ey ch"),
        ("LEDs", "eh l iy d iy z"),
        ("QWERTY", "k w er t iy"),
        ("ebikes", "iy b ay k s"),
        ("sunnier", "s ah n iy er"),
        ("I. B. M.'s", "ay b iy eh m z"),
        ("blick", "b l ih k"),
        ("snorp", "s n ao r p"),
        ("xkcd", "eh k s k ey s iy d iy"),
    ],
)
def test_words_that_the_dictionary_lacks(word, expected):
    assert phones(word) == expected


@pytest.mark.parametrize(("word", "stresses"), [("verbose", "01"), ("executable", "20100")])
def test_the_stress_of_common_words_that_cmudict_lacks(word, stresses):
    assert "".join(syllable.stress for syllable in words(word)[0].syllables) == stresses


def test_guessed_words_are_marked_and_stressed():
    said = words("The frobnicator hums")
    assert [word.guessed for word in said] == [False, True, False]
    assert sum(syllable.accented for syllable in said[1].syllables) == 1


@pytest.mark.parametrize(("text", "expected"), rows(Path(__file__).with_name("homographs.tsv")))
def test_homograph(text, expected):
    place = len(text[: text.index("[")].split())
    assert " ".join(words(re.sub(r"[\[\]]", "", text))[place].phones) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("the pear", "dh ax p eh r"),
        ("the apple", "dh iy ae p ax l"),
        ("to go", "t ax g ow"),
        ("to eat", "t uw iy t"),
        ("I can go", "ay k ax n g ow"),
        ("I can", "ay k ae n"),
        ("a can of tea", "ax k ae n ax v t iy"),
        ("what for", "w ah t f ao r"),
        ("plan A", "p l ae n ey"),
    ],
)
def test_weak_forms(text, expected):
    assert phones(text) == expected


def test_syllables_take_the_longest_onset_and_their_stress():
    syllables = ENGLISH.words("instrumental")[0].syllables
    assert [" ".join(s.phones) for s in syllables] == ["ih n", "s t r ax", "m eh n", "t ax l"]
    assert [s.stressed for s in syllables] == [True, False, True, False]
    assert [s.accented for s in syllables] == [False, False, True, False]


def test_capitals_without_punctuation_sound_like_ordinary_text():
    text = "He told us it was Mr. Poe's, and I said a word or two."
    assert [w.phones for w in words(re.sub("[.,]", "", text.upper()))] == [
        w.phones for w in words(text.replace(",", ""))
    ]


def test_known_words_need_neither_numpy_nor_the_network():
    script = (
        "import sys; from hmmtts.text.language import load_language;"
        "load_language().words('It cost $3.'); print('numpy' in sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "False\n"
