"""Plain text with a layout, Markdown, HTML and subtitles."""

import html
import re
import subprocess
import sys
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from hmmtts.errors import InputError, InputWarning
from hmmtts.text.language import load_language
from hmmtts.text.markup.parsing import parse_markup
from tests.text.reading import ENGLISH, document_words, punctuated, rows

DOCUMENTS = [
    (markup, text.replace("⏎", "\n").replace("⇥", "\t"), expected)
    for markup, text, expected in rows(Path(__file__).with_name("documents.tsv"))
]


@pytest.mark.parametrize(("markup", "text", "expected"), DOCUMENTS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.filterwarnings("error")
def test_document(markup, text, expected, line_end):
    assert punctuated(text.replace("\n", line_end), markup) == expected


def test_plain_text_reads_the_same_a_character_at_a_time():
    text = "\n\n".join(text for markup, text, _ in DOCUMENTS if markup == "text")
    assert list(ENGLISH.sentences(iter(text))) == list(ENGLISH.sentences(text))


@pytest.mark.parametrize(
    ("markup", "source"),
    [
        ("text", "# One\r\n- **two** [three](http://four.org/four) four 🍕\n"),
        ("markdown", "# One\r\n> 1. *two* [three](http://four.org/four 'four')\n>    four 🍕"),
        ("markdown", "|One|`two`|\n|-|-|\n|![three](four.png)|four 🍕|"),
        ("html", "<h1 id='One'>One</h1>\r\n&nbsp;<b>two</b><img alt='three'><!--four-->four 🍕"),
        (
            "subtitles",
            "\ufeff1\r\n00:00:01,000 --> 00:00:02,000\r\nOne <i>two</i>\r\nthree four 🍕",
        ),
    ],
)
def test_places_point_into_the_original(markup, source):
    said = [word for word in document_words(source, markup) if word.written != "1"]
    assert [source[w.offset :][: w.length] for w in said] == ["One", "two", "three", "four", "🍕"]
    assert said[3].offset == source.rindex("four")


@pytest.mark.parametrize(
    ("markup", "text"), [("markdown", "It *is* so"), ("html", "It <b>is</b> so")]
)
def test_emphasis_is_heard(markup, text):
    assert document_words(text, markup)[1].syllables[0].accented
    assert not document_words("It is so", markup)[1].syllables[0].accented
    spans = [item for item in parse_markup(text, markup, "page") if hasattr(item, "settings")]
    assert [span.content.text for span in spans if span.settings.get("volume", 1) > 1] == ["is"]


def test_markup_works_in_another_language():
    language = load_language("letters", texts=["мама мыла раму"])
    source = "# Мама\n\n- [мы\xadла](http://a.ru)[2] *раму*"
    said = document_words(source, "markdown", language=language)
    assert [word.text for word in said] == ["мама", "мыла", "раму"]
    assert said[2].offset == source.index("раму")


def test_no_word_is_lost_after_a_tag_that_never_ends():
    with pytest.warns(InputWarning, match="page: .* is never closed"):
        assert punctuated('One <a href="x>two</a> three', "html") == "one. two. three."


@pytest.mark.parametrize(
    ("markup", "text", "fault"),
    [("subtitles", "Only words.", "has no cues"), ("markdown", "> " * 200 + "deep", "nested over")],
)
def test_a_document_that_cannot_be_read_is_refused(markup, text, fault):
    with pytest.raises(InputError, match=f"page: .*{fault}"):
        document_words(text, markup)


@pytest.mark.parametrize("table", ["everyday.tsv", "pronunciations.tsv"])
def test_the_shared_cases(shared, table):
    header, *cases = rows(shared / "text" / table)
    markups = {
        "txt": "text",
        "md": "markdown",
        "html": "html",
        "srt": "subtitles",
        "vtt": "subtitles",
    }
    wrong = []
    for case in (dict(zip(header, row, strict=True)) for row in cases):
        text = case["text"].encode("ascii", "backslashreplace").decode("unicode_escape")
        said = document_words(text, markups[case.get("suffix", "txt")])
        parts = [w.text for w in said] if "words" in case else [p for w in said for p in w.phones]
        if not re.fullmatch(case.get("words") or case["phones"], " ".join(parts)):
            wrong.append(text)
    assert cases and not wrong


def test_a_plain_sentence_imports_no_parser_and_few_rules():
    script = (
        "import sys; from hmmtts.text.language import load_language;"
        "list(load_language().sentences('Hello there, how are you?')); print(*sys.modules)"
    )
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "normalising.dates" in modules
    assert not re.search(r"emoji|markdown|html|markup|latex|quantities", modules)


@pytest.mark.parametrize(
    ("path", "markup"),
    [
        ("/usr/share/doc/git/README.md", "markdown"),
        ("/usr/share/doc/base-passwd/users-and-groups.html", "html"),
        ("/usr/share/common-licenses/Apache-2.0", "text"),
    ],
)
def test_a_real_document_loses_no_word_and_speaks_no_markup(path, markup):
    if not Path(path).exists():
        pytest.skip(f"Debian's {path} is not installed")
    source = shown = Path(path).read_text(encoding="utf-8", errors="replace")
    if markup != "text":  # by another route: render it, and cut out the tags
        page = MarkdownIt().render(source) if markup == "markdown" else source
        page = re.sub(r"<img [^>]*badge[^>]*>", "", page)
        page = re.sub(r'<img [^>]*alt="([^"]*)"[^>]*>', r"\1", page)
        shown = html.unescape(re.sub(r"(?is)<head\b.*?</head\s*>|<[^>]*>", " ", page))
    written = dict.fromkeys((word.offset, word.written) for word in document_words(source, markup))
    said = "".join(text for _, text in written)
    assert re.sub(r"[\W_]", "", said) == re.sub(r"[\W_]", "", shown)
