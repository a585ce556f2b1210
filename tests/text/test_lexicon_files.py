import json
import random

import pytest

from hmmtts.errors import InputError, InputWarning
from hmmtts.text.language import language_from_data, load_language
from tests.text.reading import ENGLISH, mutate, phones, spoken, words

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


def sounds(text, language):
    return [" ".join(word.stressed_phones) for word in words(text, language)]


@pytest.mark.parametrize(
    ("entry", "text", "same_as"),
    [
        ("Niamh\tneev", "Niamh", "neev"),
        ("nginx engine x", "nginx's", "engine x's"),
        ("word,respelling\nSQL,sequel", "sql", "sequel"),
        ("Niamh\tneev\tchecked", "Niamh", "neev"),
        ("SQL\tS Q L", "SQL", "S. Q. L."),
        ("WHO = World Health Organization", "WHO and who", "World Health Organization and who"),
        ("#metoo\tme too\n#a comment, 1 of 2", "#metoo", "me too"),
        ("Ivan\tskip\nИван\tyvonne", "Иван", "yvonne"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_an_entry_may_be_a_respelling(load, entry, text, same_as):
    assert phones(text, load(entry)) == phones(same_as)


def test_a_first_line_that_may_be_a_title_is_reported(load):
    with pytest.warns(InputWarning, match="line 1: is read as a respelling of 'Baker'"):
        load("Baker Street people\n" + CLEAN)


def test_capitals_in_a_respelling_are_its_stress(load):
    assert sounds("Aziz", load("Aziz uh-ZEEZ")) == ["ax0 z iy1 z"]


@pytest.mark.parametrize(
    "line", ["{}\t{}", "{},{}", "{}  {}", "{} {}", '"{}" {}', "{} = {}", "{}: {}"]
)
def test_an_entry_of_several_words_gives_each_its_part(load, line):
    language = load(line.format("Notre Dame", "N OW1 T R AH0 D AA1 M"))
    assert sounds("dame Notre\u00a0Dame's", language) == ["d ey1 m", "n ow1 t r ax0", "d aa1 m z"]
    assert [word.written for word in words("notre dame", language)] == ["notre", "dame"]


def test_an_entry_reaches_its_possessive_and_plural_and_no_other_word(load):
    language = load(
        "Andrea AA0 N D R EY1 AH0\ntomato T AH0 M AA1 T OW2\nhi HH EY1\nlady L AE1 D IY0"
    )
    assert sounds("Andrea’s tomatoes ladies", language) == [
        "aa0 n d r ey1 ax0 z",
        "t ax0 m aa1 t ow2 z",
        "l ae1 d iy0 z",
    ]
    assert phones("his Andreas", language) == phones("his Andreas")


@pytest.mark.parametrize(
    ("entry", "changed", "kept"),
    [
        ("SAT EH2 S EY2 T IY1", ["the SAT", "SATs"], ["she sat", "Sat down", "SHE SAT DOWN HERE"]),
        ("Nice N IY1 S", ["in Nice", "NICE"], ["so nice"]),
        ("TOMATO T AH0 M AA1 T OW2", ["tomato", "Tomato"], []),
        ("Nguyen W IH1 N", ["nguyen"], []),
    ],
)
def test_case_counts_where_it_tells_words_apart(load, entry, changed, kept):
    language = language_from_data(load(entry).to_data())
    assert all(sounds(text, language) != sounds(text, ENGLISH) for text in changed)
    assert all(phones(text, language) == phones(text) for text in kept)


def test_two_cases_of_a_word_may_both_be_listed(load):
    assert phones("Zorp zorp", load("Zorp Z AA1 P\nzorp Z IY1 P")) == "z aa p z iy p"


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
        ("# Zoë’s “own” words\n" + CLEAN, "cp1252", "not UTF-8"),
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
        ("word,phones\ncat,m3ow\ndog,D AO1 G\n", "line 2: 'm3ow' is not an English phone"),
        ("cat KK AE1 TT\n" + CLEAN, "line 1: 'KK' is not an English phone"),
        ("cat\n" + CLEAN, "line 1: 'cat' has no phones.*if this is a title"),
        (CLEAN + "cat k ae tt\n", "line 4: 'tt' is not an English phone"),
        (CLEAN + "#metoo M IY1 TT UW1\n", "line 4: 'TT' is not an English phone"),
        (CLEAN + "cat\n", "line 4: 'cat' has no phones"),
        (CLEAN + "word " * 9 + "\tW ER1 D\n", "line 4.*over 8 words"),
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
