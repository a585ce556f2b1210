"""Languages that eSpeak NG reads. The sentences are model-written."""

import json
import pickle
import random
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hmmtts.errors import InputError, InputWarning
from hmmtts.text.espeak import library
from hmmtts.text.language import language_from_data, load_language
from hmmtts.text.markup.sentences import document_sentences
from hmmtts.text.markup.ssml import Processor, parse_ssml
from hmmtts.text.options import TextOptions
from tests.text.reading import document_words, phones, phrases, words

pytest.importorskip("espeakng_loader", reason="needs the extra espeak")


def espeak(code, *texts, lexicon=None):
    return load_language(f"espeak:{code}", lexicon, texts)


def sound(text, code):
    return phones(text, espeak(code)).replace(" ", "")


@pytest.mark.parametrize(
    ("code", "figures", "spelt"),
    [
        ("de", "1980", "neunzehn hundert achtzig"),
        ("de", "3,50 €", "drei Euro fünfzig"),
        ("de", "€ 12,00", "zwölf Euro"),
        ("de", "am 3. Oktober", "am dritten Oktober"),
        ("de", "der 3.10.", "der dritte zehnte"),
        ("de", "Es waren 3.", "Es waren drei."),
        ("fr", "1 000 chats", "mille chats"),
        ("es", "7 perros", "siete perros"),
    ],
)
def test_figures_sound_as_their_words_do(code, figures, spelt):
    assert sound(figures, code) == sound(spelt, code)


def test_abbreviations_and_ordinals_end_no_sentence():
    text = "Am 3. Mai kam Dr. Berg bzw. sein Sohn, z.B. ca. 5 Mal. Dann waren es 3. Es reicht."
    assert len(phrases(text, espeak("de"))) == 3


def test_words_sound_as_in_their_phrase_and_keep_their_places():
    text = "Les amis, les chats"
    said = words(text, espeak("fr"))
    assert [text[w.offset : w.offset + w.length] for w in said] == ["Les", "amis", "les", "chats"]
    assert said[0].phones == ("l", "e", "z") and said[2].phones == ("l", "e")
    joined = words("It is in the house", espeak("en-us"))  # eSpeak NG makes one word of "in the"
    assert [" ".join(word.phones) for word in joined[2:4]] == ["ɪ n", "ð ə"]


def test_stress_function_words_and_whole_tones():
    der, verkauf = words("der Verkauf", espeak("de"))
    assert (der.word_class, [s.stressed for s in verkauf.syllables]) == ("det", [False, True])
    tones = [word.syllables[0].tone for word in words("妈，麻，马，骂", espeak("zh"))]
    assert tones == ["⁵⁵", "³⁵", "²¹⁴", "⁵¹"]


def test_a_voice_says_foreign_and_unseen_phones_with_its_nearest():
    language = espeak("de", "Das Schiff ist sehr toll und wir sind mit.")
    assert phones("Software", espeak("de")).startswith("s ɒ f t w")
    assert phones("Software", language).startswith("s ɔ f t")
    assert set(phones("Garage Software Übung", language).split()) <= language.phones.keys()


def test_a_script_that_the_language_lacks_is_transliterated():
    assert sound("ja Привет 你 ja", "de") == sound("ja Privet ni ja", "de")


def test_the_lexicon_goes_first(tmp_path):
    (tmp_path / "own.txt").write_text("Dr. ˈdɔktoːɾ\nTeam t eː1 a m\n", "utf-8")
    said = words("Dr. Berg im Team", espeak("de", lexicon=tmp_path / "own.txt"))
    assert " ".join(said[0].stressed_phones) == "d ɔ1 k t oː ɾ" and not said[0].punctuation
    assert said[3].phones == ("t", "eː", "a", "m")


def test_signs_are_named_in_speech_and_not_in_transcripts():
    german = espeak("de")
    assert sound(",", "de") == "kɔmɑː" and sound("ja, ja", "de") == "jɑːjɑː"
    assert len(document_words("ja, ja", "text", "all", german)) == 3
    assert len(words("ja 😀", german)) > 1
    with pytest.warns(InputWarning, match="😀"):
        assert len(german.words("ja 😀")) == 1


def test_ssml_in_the_language():
    text = '<speak xml:lang="de-DE">Ein <phoneme ph="ˈbaːt">Bad</phoneme>. Gut</speak>'
    items = parse_ssml(text, "page", Processor(language_of=lambda _: espeak("de").code))
    first, _ = document_sentences(items, espeak("de"), TextOptions("ssml"))
    assert first.sentence.words[1].stressed_phones == ("b", "aː1", "t")


@pytest.mark.parametrize(("code", "tag"), [("DE_at", "de"), ("pt-br", "pt-BR"), ("cmn", "zh")])
def test_the_tag_that_servers_report(code, tag):
    assert espeak(code).code == tag


def test_threads_and_languages_do_not_disturb_each_other():
    cases = [("de", "Das Team"), ("ru", "дом Windows"), ("fr", "un ami."), ("de", "ja, 3")]
    expected = {case: library.clauses(*case) for case in cases}
    mixed = random.Random(0).choices(cases, k=120)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda x: library.clauses(*x), mixed)) == [expected[x] for x in mixed]


def test_a_stored_language_reads_alike_and_warns_of_another_version():
    language, text = espeak("de", "Guten Tag, Welt."), "Gute 12 Tage"
    data = json.loads(json.dumps(language.to_data()))
    for copy in (language_from_data(data), pickle.loads(pickle.dumps(language))):
        assert words(text, copy) == words(text, language)
    data["espeak"]["version"] = "0.9"
    with pytest.warns(InputWarning, match="trained with eSpeak NG 0.9"):
        words(text, language_from_data(data))


def test_an_unknown_code_and_a_missing_extra_say_what_to_do(monkeypatch):
    with pytest.raises(InputError, match=r"espeak:qq: .*no such language.* de "):
        espeak("qq")
    data = espeak("de").to_data()
    monkeypatch.setitem(sys.modules, "espeakng_loader", None)
    monkeypatch.setattr(library, "_library", library._library.__wrapped__)
    stored = language_from_data(data)  # the voice still opens
    with pytest.raises(InputError, match=r"hmmtts\[espeak\]"):
        words("Unerhörtes", stored)


@pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")
@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.text(st.one_of(st.characters(), st.sampled_from("aeN 139.,€-'[\x01\ue000好")), max_size=30)
)
def test_any_text_gives_the_voices_phones_in_order(text):
    language = espeak("de", "Das Schiff ist sehr toll.")
    said = words(text, language)
    assert all(word.phones and set(word.phones) <= language.phones.keys() for word in said)
    assert [word.offset for word in said] == sorted(word.offset for word in said)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("за́мок", "z ɑ1 m ʌ k"),
        ("замо́к", "z a m o1 k"),
        ("Мука́", "m u k ɑ1"),
        ("сто́ит", "s t o1 i t"),
    ],
)
def test_a_russian_stress_mark_is_followed(text, expected):
    assert " ".join(words(f"{text}, да", espeak("ru"))[0].stressed_phones) == expected


def test_a_very_long_phrase_loses_no_word():
    language, number = espeak("en-us"), "777777777777"
    assert len(words(" ".join([number] * 24), language)) == 24 * len(words(number, language))


def test_a_lexicon_has_several_words_respellings_and_two_cases(tmp_path):
    (path := tmp_path / "words.txt").write_text("Weg\tˈveːk\nweg\tˈvɛk\nLe Mans\tLemong", "utf-8")
    language = espeak("de", lexicon=path)
    assert phones("Weg weg", language) == "v eː k v ɛ k"
    assert phones("Le  Mans", language) == phones("Lemong", language)
