"""Whatever a text holds, it gives words or a clear error, with work in proportion to its length."""

import cProfile
import pstats
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hmmtts.errors import InputError
from hmmtts.text.english.phones import PHONES
from hmmtts.text.markup.sentences import MarkedSentence, document_sentences
from hmmtts.text.markup.ssml import Processor, parse_ssml
from hmmtts.text.options import MARKUPS, PUNCTUATION_LEVELS, TextOptions
from tests.text.reading import ENGLISH, document_words, rows

pytestmark = pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")

CUE = "1\n00:00:01,000 --> 00:00:02,000\n"
DOCUMENTS = [row[1] for row in rows(Path(__file__).parent / "markup" / "documents.tsv")]
PIECES = sorted({item.replace("⏎", "\n") for text in DOCUMENTS for item in text.split()})
TEXTS = st.lists(
    st.one_of(
        st.text(st.characters(exclude_categories=()), max_size=6),
        st.sampled_from(PIECES),
        st.sampled_from(" \n\r\t\x00\ud800$\\<>&[]{}*_^1é²😀\u200d\u0301\xad"),
    ),
    max_size=20,
).map("".join)


def read(text, markup, punctuation="some"):
    if markup != "ssml":
        return document_words(text, markup, punctuation)
    items = parse_ssml(text, "page", Processor())
    marked = document_sentences(items, ENGLISH, TextOptions(markup, punctuation))
    return [w for item in marked if isinstance(item, MarkedSentence) for w in item.sentence.words]


@pytest.mark.parametrize("markup", [*MARKUPS, "ssml"])
@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(text=TEXTS, punctuation=st.sampled_from(PUNCTUATION_LEVELS))
def test_any_text_gives_sayable_words_in_order_or_one_line_of_error(markup, text, punctuation):
    source = CUE + text if markup == "subtitles" else text
    try:
        said = read(source, markup, punctuation)
    except InputError as error:
        assert "\n" not in str(error)
        return
    assert all(word.phones and set(word.phones) <= PHONES.keys() for word in said)
    assert all(0 <= w.offset <= w.offset + w.length <= len(source) for w in said)
    assert [word.offset for word in said] == sorted(word.offset for word in said)


def calls(text, markup):
    """Count function calls, which unlike seconds are the same on every run."""
    with cProfile.Profile() as profile:
        try:
            read(text, markup)
        except InputError as error:
            assert "deep" in str(error)
    return pstats.Stats(profile).total_calls


@pytest.mark.parametrize(
    ("markup", "piece"),
    [
        *(("text", piece) for piece in ("(", "!", "😀", "\n", "`", "*a ", "- a\n", r"$\frac{ ")),
        *(("markdown", piece) for piece in ("> ", "[", "*a ", "- ", "<b> ")),
        *(("html", piece) for piece in ("<div>", "<b>a ", "<a ", "<!-- ", "</p>")),
        ("subtitles", CUE + "<i>a\n\n"),
        ("ssml", "<s>"),
        ("ssml", "<mark name='a'/>a "),
    ],
)
def test_work_grows_linearly_on_deep_nesting_and_long_runs(markup, piece):
    count = 1600 // len(piece)
    calls(piece * count, markup)  # imports and caches are no part of it
    assert calls(piece * 3 * count, markup) < 4.5 * calls(piece * count, markup)  # a square gives 9


@pytest.mark.parametrize("sign", "-=*.!+")
def test_a_long_run_of_one_sign_is_a_pause_at_most(sign):
    assert [word.text for word in read(f"Up {sign * 20_000} down", "text")] == ["up", "down"]
