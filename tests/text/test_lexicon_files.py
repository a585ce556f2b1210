import json
import random

import pytest

from hmmtts.errors import InputError, InputWarning
from hmmtts.text.language import language_from_data, load_language
from tests.text.reading import mutate, phones, spoken, words

CLEAN = "tomato T AH0 M AA1 T OW0\nnginx EH1 N JH IH0 N EH2 K S\nzoë Z OW1 IY0\n"
ENTRIES = [line.split(" ", 1) for line in CLEAN.splitlines()]


def table(line, heading=""):
    return heading + "".join(line.format(*entry) + "\n" for entry in ENTRIES)


@pytest.fixture
def load(tmp_path):
    def load(content, encoding="utf-8"):
        path = tmp_path / "my words.txt"
        path.write_bytes(content.encode(encoding, errors="replace"))
        return load_language("english", path)

    return load


def test_entries_come_before_the_dictionary_and_the_rules(load):
    language = load(CLEAN + "sql S IY1 K W AH0 L\nc++ S IY1 P IY2\nthe DH IY1\n")
    assert phones("Tomato", language) == "t ax m aa t ow"
    assert phones("SQL, C++.", language) == "s iy k w ax l s iy p iy"
    assert phones("the nginx's", language) == "dh iy eh n jh ih n eh k s ih z"
    assert spoken("thesis", language) == "thesis"
    assert not words("nginx", language)[0].guessed


def test_a_voice_can_keep_the_lexicon(load):
    language = load(CLEAN)
    again = language_from_data(json.loads(json.dumps(language.to_data())))
    assert again.overrides == language.overrides


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.lower(),
        ";;; a comment\n" + CLEAN.upper() + "TOMATO(2)  T AH0 M EY1 T OW2\n",
        CLEAN.replace("ë", "e\u0308"),
        table("{}\t{}"),
        table("{} 1.0 {}"),
        table("{0} [{0}] {1}"),
        table("{},{}", "word,pronunciation\n"),
        table("{};{};", "My words;;\n\nWord;Phones;Note\n"),
        table('"{}","{}","a note, with a comma"'),
        table("{}: {} # a note"),
        table("7\t{1}\t{0}", "No.\tARPAbet\tWord\n"),
        table("{1},{0}", "phones,word\n"),
        CLEAN.replace(" ", "\u00a0"),
        "tomato /təˈmɑːtoʊ/\nnginx\tˈɛndʒɪnˌɛks\nzoë ˈzoʊi\n",
        '("tomato" nil (((t ax) 0) ((m aa) 1) ((t ow) 0)))\n' + CLEAN.split("\n", 1)[1],
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.filterwarnings("error")
def test_every_way_to_write_it_gives_the_same_entries(load, content, encoding):
    assert load(content, encoding).overrides == load(CLEAN).overrides


def test_a_code_page_a_title_and_a_repeat_are_reported(load):
    for content, encoding, message in [
        (CLEAN, "cp1252", "not UTF-8"),
        ("My own words\n" + CLEAN, "utf-8", "line 1.*taken for a title"),
        (CLEAN + "tomato T AH0 M EY1 T OW0\n", "utf-8", "recur, such as 'tomato'"),
    ]:
        with pytest.warns(InputWarning, match=message):
            assert load(content, encoding).overrides == load(CLEAN).overrides


def test_missing_stress_is_taken_from_the_usual_sound(load):
    assert load("tomato t ax m aa t ow").overrides["tomato"][3] == "aa1"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no entries"),
        (CLEAN + "cat K AE1 TT\n", "line 4: 'TT' is not an English phone"),
        ("cat K AE1 TT\n" + CLEAN, "line 1: 'TT' is not an English phone"),
        ("word,phones\ncat,meow\ndog,D AO1 G\n", "line 2: 'meow' is not an English phone"),
        (CLEAN + "cat\n", "line 4: 'cat' has no phones"),
        (CLEAN + "new york\tN UW1 Y AO1 R K\n", "line 4.*several words"),
        (CLEAN + "cat" + " K" * 5000, "line 4: is over"),
    ],
)
def test_a_fault_names_the_file_and_the_line(load, content, message):
    with pytest.raises(InputError, match=f"my words.txt.*{message}"):
        load(content)


@pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")
def test_a_garbled_lexicon_is_refused_or_speaks(load):
    generator = random.Random(0)
    pieces = [*'\t\n ,;|"()[]/#:012ˈəé\x00', " AH", '("a" n (((', "(2)"]
    loaded = 0
    for _ in range(600):
        content = generator.choice([CLEAN, table("{},{}"), "cat /kæt/\n"])
        try:
            language = load(mutate(content, pieces, generator))
        except InputError as error:
            assert "\n" not in str(error)
            continue
        loaded += 1
        assert language_from_data(language.to_data()).overrides == language.overrides
        for word in words(" ".join(language.overrides), language):
            assert word.phones and set(word.phones) <= language.phones.keys()
    assert loaded > 50
