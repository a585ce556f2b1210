"""What linguists write: IPA, tones, text with no spaces, and digits and signs as letters."""

import pytest

from hmmtts.errors import InputError, InputWarning
from hmmtts.labels.contexts import label_contexts, sentence_contexts
from hmmtts.labels.layout import guarded
from hmmtts.labels.question_generation import generate_questions
from hmmtts.text.defined.ipa import nearest_phone, phone_classes
from hmmtts.text.language import language_from_data, load_language
from tests.text.reading import phones, phrases, spoken, words


@pytest.fixture
def folder(tmp_path):
    def load(**files):
        for name, content in files.items():
            suffix = "toml" if name == "language" else "txt"
            (tmp_path / f"{name}.{suffix}").write_text(content, "utf-8")
        return language_from_data(load_language(tmp_path).to_data())

    return load


def letters(text):
    return language_from_data(load_language("letters", texts=[text]).to_data())


def tones(text, language):
    return [syllable.tone for word in words(text, language) for syllable in word.syllables]


@pytest.mark.parametrize(
    ("phone", "classes"),
    [
        ("tʃʰ", "consonant affricate postalveolar unvoiced aspirated sibilant"),
        ("x", "consonant fricative velar unvoiced"),
        ("a:", "vowel low_vowel long"),
        ("ɔ̃", "vowel back_vowel rounded_vowel nasalised"),
        ("aɪ", "vowel diphthong starts_low_vowel ends_high_vowel"),
        ("n̩", "vowel nasal syllabic"),
        ("i̯", "consonant"),
        ("ç", "fricative palatal"),
    ],
)
def test_classes_come_from_the_ipa_chart(phone, classes):
    assert set(classes.split()) <= set(phone_classes(phone))


def test_the_nearest_phone():
    own = ["a", "i", "u", "oː", "t", "d", "k", "s", "ʃ", "n", "ʁ", "l"]
    assert [nearest_phone(p, own) for p in ("ʒ", "ɹ", "ŋ", "ɔ", "q")] == ["ʃ", "ʁ", "n", "oː", "k"]


def test_an_aligners_lexicon_needs_no_list_of_phones(folder):
    language = folder(lexicon="<unk>\tspn\nbach\t0.99\t0.1\t1.0\t1.0\tb ˈa: x\nchai\ttʃʰ aj\n")
    assert [word.stressed_phones for word in words("Bach chai", language)] == [
        ("b", "a:1", "x"),
        ("tʃʰ", "aj"),
    ]
    assert language.vowels == {"a:", "aj"}


def test_labels_tell_any_phone_from_their_own_marks(folder):
    language = folder(lexicon="ab x @ t+ 7\n", phones="x stop\n@ vowel\nt+ stop\n7 stop\n")
    contexts = sentence_contexts(next(language.sentences("ab")))
    questions = generate_questions(language.phones)
    answers = questions.answer(contexts)
    assert contexts.phones == ("pau", "x", "@", "t+", "7", "pau")
    assert list(answers[:, questions.names.index("L-none")]) == [True] + [False] * 5
    written = label_contexts([guarded(label) for label in contexts.labels()])
    assert (questions.answer(written) == answers).all()
    assert (questions.as_patterns().answer(written) == answers).all()


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"lexicon": "ma m a1\nmo m a3\n"}, ["¹", "³"]),
        ({"lexicon": "ma m a˥˥\nmo m a ˨˩˦\n"}, ["⁵⁵", "²¹⁴"]),
        ({"lexicon": "ma m á\nmo m à\n", "phones": "a vowel\nm nasal\n"}, ["⁴", "²"]),
        ({"lexicon": "ma m a1\nmo m a2\n", "language": "tones = true"}, ["¹", "²"]),
        ({"rules": "m -> m\na -> a 1\no -> a 4\n"}, ["¹", "⁴"]),
        ({"lexicon": "ma m a1\nmo m a0\n"}, ["", ""]),
    ],
)
def test_tones_in_a_folder_are_contexts_and_not_phones(folder, files, expected):
    language = folder(**files)
    assert phones("ma mo", language) == "m a m a" and tones("ma mo", language) == expected
    questions = generate_questions(language.phones, language.tones)
    one, two = (sentence_contexts(next(language.sentences(word))) for word in ("ma", "mo"))
    assert (questions.answer(one) != questions.answer(two)).any()


def test_tones_in_transcripts():
    figures = letters("ni3hao3 ma5, wo3 hen3 hao3 ta1")
    assert tones("ni3hao1 ta", figures) == ["³", "¹", "¹", ""] and "3" not in figures.phones
    with pytest.warns(InputWarning, match="'3' cannot be said"):
        assert spoken("ta1 3", figures) == "ta1"
    marks = letters("nǐ hǎo wǒ hěn gāo tā chī shū qù le")
    assert phones("tǎ tā", marks) == "t a t a" and tones("tǎ tā", marks) == ["¹⁵", "³"]
    assert tones("chǔ", marks) == ["¹⁵"]  # a pair that the transcripts lack
    assert "é" in letters("Le café était très près de la forêt où il dîne").phones


def test_text_with_no_spaces_is_matched_against_the_lexicon(folder):
    entries = "研究 研究生 生命 起源 的 ไป โรงเรียน waterproof notebook".split()  # noqa: SIM905
    language = folder(lexicon="".join(f"{word} t a\n" for word in entries))
    assert phrases("研究生命的起源。ไปโรงเรียน", language) == ["研究 生命 的 起源", "ไป โรงเรียน"]
    assert spoken("waterproofnotebook", language) == "waterproof notebook"
    assert len(words("起源的" * 100, language)) == 200
    with pytest.raises(InputError, match="'猫狗' cannot be said"):
        language.words("研究猫狗的")


def test_digits_and_apostrophes_that_are_letters(folder):
    arabic = letters("mar7aba 7abibi sabah el kheir ya a7mad, tayeb, ana hon, inta wen")
    assert phones("7ob mar7", arabic) == "7 o b m a r 7"
    with pytest.raises(InputError, match="'7' cannot be said"):
        arabic.words("ana 7")
    assert phones("'aina ha'a", letters("ha'a ali'i 'aina")) == "ʔ a i n a h a ʔ a"
    with pytest.warns(InputWarning, match='apostrophe, as in "d\'eau"'):
        assert phones("l'eau", letters("l'ami d'eau qu'il")) == "l e a u"
    assert phones("'a7", folder(rules="a -> a\n' -> ʔ\n7 -> ħ\n")) == "ʔ a ħ"


def test_turkish_capitals(folder):
    rules = "i -> i\nı -> ɯ\nl -> l\nk -> k\n"
    for language in (letters("ilk ılık"), folder(rules=rules, lexicon="KIL k ɯ l l\n")):
        assert phones("İLK ILIK Kıl", language) == phones("ilk ılık kıl", language)
    assert phones("kıl", language) == "k ɯ l l"
    assert phones("Ich", letters("Yıldız " + "Ich bin in Wien. " * 40)) == "i c h"


def test_a_voice_from_before_these_rules_reads_as_it_did():
    data = letters("ha'a ılık ilk").to_data()
    kept = ("name", "phones", "lexicon", "replacements", "word_classes", "stress", "onsets")
    rules = [rule for rule in data["rules"] if rule[0] != "'"]
    old = language_from_data({key: data[key] for key in kept} | {"rules": rules})
    assert phones("ha'a ILIK", old) == "h a a i l i k"


@pytest.mark.parametrize("text", ["ˈtʃaːt ə, bʰal.", "tʃ ˈaː t | ə , bʰ a l ."])
def test_phonemes_in_place_of_text(text):
    language = language_from_data(load_language("phonemes", texts=[text]).to_data())
    said = [(" ".join(w.stressed_phones), w.punctuation) for w in words(text, language)]
    assert said == [("tʃ aː1 t", ""), ("ə", ","), ("bʰ a l", ".")]


def test_long_phrases_break_where_the_readers_paused():
    readings = [("tata lala kuku tata mimi lala", [False, True, False, False, False])] * 9
    language = letters(readings[0][0])
    text = "tata lala tata lala kuku tata lala tata lala tata lala tata"
    assert len(phrases(text, language)) == 1 and " | " not in phrases(text, language)[0]
    assert " lala | kuku " in phrases(text, language.with_pauses(readings))[0]


def test_a_table_of_ipa_with_a_title_and_no_spaces(folder):
    language = folder(lexicon="My lexicon\nword,ipa\ntchat,/ˈtʃaːt/\nbach,/bax/\n")
    assert set(language.phones) == {"tʃ", "aː", "t", "b", "a", "x"}
    assert words("tchat", language)[0].stressed_phones == ("tʃ", "aː1", "t")


@pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")
@pytest.mark.parametrize("name", ["İzmir'de", "İstanbul'a", "Ankara'nın"])
def test_a_turkish_name_has_the_same_phones_in_lower_case(name):
    lower = name.replace("İ", "i").lower()
    found = [phones(text, load_language("letters", texts=[text])) for text in (name, lower)]
    assert found[0] == found[1] and "ʔ" not in found[0]
