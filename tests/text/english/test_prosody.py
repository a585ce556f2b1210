import pytest

from tests.text.reading import ENGLISH, phrases, words


@pytest.mark.parametrize(
    ("text", "tones"),
    [
        ("It rains.", "L-L%"),
        ("Well, it rains.", "L-H% L-L%"),
        ("Is it raining?", "H-H%"),
        ("Really?", "H-H%"),
        ("It rains, doesn't it?", "L-H% H-H%"),
        ("Why is it raining?", "L-L%"),
        ("And to whom did you write?", "L-L%"),
        ("Ann, what's that?", "L-H% L-L%"),
        ("When it rains, do you stay in?", "L-H% H-H%"),
        ("Did you see Ann, who sings?", "L-H% H-H%"),
        ("Is it rain, or is it snow?", "L-H% L-L%"),
    ],
)
def test_end_tones(text, tones):
    (sentence,) = ENGLISH.sentences(text)
    assert [phrase.end_tone for phrase in sentence.phrases] == tones.split()


@pytest.mark.parametrize(
    ("text", "accented"),
    [
        ("She gave it to the old man.", "gave old man"),
        ("Yes, I can.", "yes can"),
        ("Where is my hat?", "where hat"),
    ],
)
def test_accents(text, accented):
    found = [word.text for word in words(text) if any(s.accented for s in word.syllables)]
    assert found == accented.split()


def test_a_long_stretch_breaks_before_a_clause_and_a_short_one_not_at_all():
    first = "the committee met on a rainy morning in the old library"
    second = "because nobody had remembered to book the usual room"
    assert phrases(f"{first} {second}") == [f"{first} | {second}"]
    assert phrases("we met there because it rained") == ["we met there because it rained"]


@pytest.mark.parametrize("fixed", ["up and down", "one or two", "more and more", "two hundred"])
def test_no_pause_falls_within_a_fixed_phrase(fixed):
    text = (
        f"the tall and melancholy gentleman had paced {fixed} avenues of the sleeping capital city"
    )
    assert fixed in phrases(f"{text} together")[0]


def test_the_learnt_weights_tell_a_clause_from_a_pair_of_nouns():
    first, second = "she was waiting at the gate", "and i could see her from the window"
    assert phrases(f"{first} {second}") == [f"{first} | {second}"]
    assert "|" not in phrases("she was waiting at the gate and fence of the little garden")[0]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ('"Come in!" said Holmes.', 1),
        ("“Why?”\nI asked.", 1),
        ("'Stop!' Mr. Lee shouted angrily.", 1),
        ('"Well..." she said.', 1),
        ('"Go!" He left.', 2),
        ('"Hello!" Ann said nothing.', 2),
        ('"Go!"\n\nsaid nobody.', 2),
    ],
)
def test_who_spoke_belongs_to_the_sentence(text, count):
    assert len(phrases(text)) == len(phrases(iter(text))) == count


def test_pauses_that_a_reader_took_replace_the_predicted_ones():
    sentence = ENGLISH.sentence(ENGLISH.words("Well, we met there"), [False, False, True, True])
    assert [len(phrase.words) for phrase in sentence.phrases] == [3, 1]
