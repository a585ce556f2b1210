"""EPUB, the divisions of a text, and its chapters."""

import random
import zipfile

import pytest

import hmmtts
from hmmtts.errors import InputError
from hmmtts.text.markup import epub
from hmmtts.text.markup.chapters import divide_book
from hmmtts.text.markup.plain import unwrapped_lines
from hmmtts.text.markup.sentences import spoken_sentences
from hmmtts.text.options import TextOptions
from tests.text.markup.epubs import PAGE, WORDS, write_epub
from tests.text.reading import ENGLISH

ENCRYPTION = (
    '<encryption><EncryptedData><EncryptionMethod Algorithm="{}"/></EncryptedData></encryption>'
)


def titles(text, markup):
    return [chapter.title for chapter in divide_book(text, markup, "tale.txt", ENGLISH).chapters]


@pytest.mark.parametrize(
    ("version", "chapters"), [(3, "Dawn Noon Dusk"), (2, "Dawn Noon Dusk"), (None, "One Two")]
)
@pytest.mark.filterwarnings("error")
def test_an_epub_is_read_in_the_order_of_its_spine(tmp_path, version, chapters):
    path = write_epub(tmp_path / "mill.epub", version)
    assert hmmtts.label(path, words=True) == WORDS.split()
    book = epub.read_epub(path, "mill")
    assert titles(book, "epub") == chapters.split()
    assert (book.book_title, book.author) == ("The Mill", "A. Müller")
    places = hmmtts.label(path, pronunciations=True)
    assert [book[x["offset"] :][: x["length"]].lower() for x in places] == WORDS.split()


def test_an_unpacked_book_is_read_and_nothing_outside_it(tmp_path):
    zipfile.ZipFile(write_epub(tmp_path / "mill.epub")).extractall(tmp_path / "mill")
    assert hmmtts.label(tmp_path / "mill", words=True) == WORDS.split()
    (tmp_path / "secret.xhtml").write_text("Secret")
    package = tmp_path / "mill/O/book.opf"
    package.write_bytes(package.read_bytes().replace(b"text/z.xhtml", b"../../secret.xhtml"))
    with pytest.raises(InputError, match="lacks secret"):
        hmmtts.label(tmp_path / "mill", words=True)


def test_a_string_never_opens_a_file(tmp_path):
    with pytest.raises(InputError, match="give it as a Path"):
        hmmtts.say(str(write_epub(tmp_path / "mill.epub")), markup="epub")


def test_scrambled_fonts_are_no_drm(tmp_path):
    fonts = {"META-INF/encryption.xml": ENCRYPTION.format("http://www.idpf.org/2008/embedding")}
    assert hmmtts.label(write_epub(tmp_path / "a.epub", 3, fonts), words=True) == WORDS.split()


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"META-INF/encryption.xml": ENCRYPTION.format("xmlenc#aes128-cbc")}, "DRM"),
        ({"O/text/z.xhtml": None}, "lacks O/text/z.xhtml"),
        ({"O/text/z.xhtml": "<img/>", "O/text/a b.xhtml": "<img/>"}, "only pictures"),
        ({"O/book.opf": "<package>"}, "book.opf is damaged"),
        ({"O/text/z.xhtml": PAGE.format(" " * 20_000)}, "MiB limit"),
        ({"O/film.mp4": bytes(100_000)}, "GiB limit"),
    ],
)
def test_a_book_that_cannot_be_read_is_refused(tmp_path, monkeypatch, changes, fault):
    monkeypatch.setattr(epub, "MAX_READ_BYTES", 10_000)
    monkeypatch.setattr(epub, "MAX_ARCHIVE_BYTES", 100_000)
    with pytest.raises(InputError, match=f"a.epub: .*{fault}"):
        hmmtts.label(write_epub(tmp_path / "a.epub", 3, changes))


@pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")
def test_a_garbled_archive_is_refused_or_read(tmp_path):
    whole, draw, refused = write_epub(tmp_path / "a.epub").read_bytes(), random.Random(0), 0
    for _ in range(300):
        data = bytearray(whole)
        data[draw.randrange(len(data))] = draw.randrange(256)
        (tmp_path / "a.epub").write_bytes(data)
        try:
            epub.read_epub(tmp_path / "a.epub", "a")
        except InputError:
            refused += 1
    assert 50 < refused < 300


@pytest.mark.parametrize(
    ("markup", "text", "divisions"),
    [
        ("text", "One. Two.\nThree.\n\nFour.\n\n* * *\n\nFive.\r\n\r\nSix.", "00121"),
        ("text", "One.\n\nCHAPTER II.\n\nTwo.\n\nPart of it.\n\n\n\nEnd.", "3212"),
        ("text", "So it went on and on " * 7 + "there.\nTwo.\n  Three.", "11"),
        (
            "markdown",
            "One. Two.\n\nThree.\n\n---\n\nFour.\n- five\n- six\n# Seven\nEight",
            "0121022",
        ),
        ("html", "<div>One</div><div>Two.</div><div>Three</div><p>* * *</p><p>Four</p>", "012"),
    ],
)
def test_each_sentence_knows_what_it_opens(markup, text, divisions):
    sentences = spoken_sentences(text, ENGLISH, TextOptions(markup), "page")
    assert "".join(str(int(sentence.opens)) for sentence in sentences[1:]) == divisions


@pytest.mark.parametrize(
    ("markup", "text", "expected"),
    [
        ("markdown", "# A *b*\nx\n## c\nx\n# D\nx", ["A b", "D"]),
        ("markdown", "---\ntitle: T\n---\nx\n# Book\n## A\nx\n## B\nx", ["T", "Book", "A", "B"]),
        ("html", "<h1>A<br>b</h1>x<h1><img src=a></h1>y<h1>C</h1>z", ["A b", "C"]),
        (
            "text",
            "Title: T\n\nCHAPTER I.\nGo\n\nx\n\nChapter Two\n\ny",
            ["T", "CHAPTER I. Go", "Chapter Two"],
        ),
        ("text", "Chapter 1\n\nPart of it.\n\nChapter 2 was long.", ["tale"]),
    ],
)
def test_chapters_come_from_headings(markup, text, expected):
    assert titles(text, markup) == expected


@pytest.mark.parametrize("markup", ["text", "markdown"])
@pytest.mark.parametrize("between", ["\n\n", " ", "\n"])
def test_pieces_are_read_as_the_whole_is(markup, between):
    text = between.join(f'"Stop!" cried Mr.\nLee on day {n}. He was late.' for n in range(260))

    def read(text, offset=0):
        sentences = spoken_sentences(text, ENGLISH, TextOptions(markup), "page")
        return [(x.opens, [(w.text, offset + w.offset) for w in x.words]) for x in sentences]

    ((_, pieces),) = divide_book(text, markup, "page", ENGLISH).chapters
    assert len(pieces) > 1 or (markup == "markdown" and between != "\n\n")
    assert [sentence for piece in pieces for sentence in read(*piece)] == read(text)


@pytest.mark.parametrize(
    ("text", "starts"),
    [
        (
            "It was late when we came to the house of Mr.\nLee, who\nslept.\nGo.",
            [1, 4],
        ),
        (
            "the birch canoe slid on the smooth planks\nglue the sheet to the dark background",
            [1, 2],
        ),
        (
            "One is here.\nTwo is here.\nThree.\nThis has lost the stop that it had at the\nEnd.",
            [1, 2, 3, 4, 5],
        ),
    ],
)
def test_only_wrapped_prose_has_its_lines_joined(text, starts):
    lines = unwrapped_lines(text, ENGLISH.leans_forward, ENGLISH.may_abbreviate)
    assert [number for number, _ in lines] == starts
