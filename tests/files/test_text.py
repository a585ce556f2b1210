import unicodedata

import numpy as np
import pytest

from hmmtts.errors import InputError, InputWarning
from hmmtts.files.text import decode_text, read_text


@pytest.mark.parametrize("text", ["“Café,” she said.\n\nYes\n", "Привет, мир\n", "a", ""])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_unicode_in_any_form(text, ending, encoding):
    saved = unicodedata.normalize("NFD", text).replace("\n", ending)
    assert decode_text(saved.encode(encoding), "x") == text


@pytest.mark.parametrize("text", ["“Café,” she said.\n", "Привет, мир\n", "Hi there"])
@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_with_no_mark(text, encoding):
    assert decode_text(text.encode(encoding), "x") == text


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "We met at the café."),
        ("cp1252", "It’s £5 — “yes”…"),
        ("cp1252", "I don’t know, isn’t it? It’s Tom’s."),
        ("cp1252", "Zoë, Müller, Señor Ibáñez and São João met Søren at the crêperie."),
        ("cp1252", "Größe und Grüße, 20°"),
        ("cp1250", "Zażółć gęślą jaźń, proszę, będę mówił głośno. Dziękuję, już idę."),
        ("cp1250", "Příliš žluťoučký kůň úpěl ďábelské ódy"),
        ("cp1254", "Pijamalı hasta yağız şoföre çabucak güvendi."),
        ("cp1251", "a001|Привет, как дела?"),
        ("koi8-r", "Автор опасной тропы"),
        ("cp1253", "Καλημέρα, τι κάνετε σήμερα;"),
        ("shift_jis", "今日はいい天気ですね。明日も晴れるでしょう。"),
        ("cp949", "오늘은 날씨가 좋습니다. 내일도 맑겠습니다."),
        ("gb18030", "环境报告不够"),
        ("gb18030", "今天天气很好，我们一起去公园散步吧。这是一个中文的句子。"),
    ],
)
def test_code_pages_are_read_and_named(encoding, text):
    with pytest.warns(InputWarning, match=f"^x: .*{encoding}"):
        assert decode_text(text.encode(encoding), "x") == text


def test_a_line_pasted_into_utf8_is_named():
    with pytest.raises(InputError, match="line 2 is damaged UTF-8"):
        decode_text("naïve\n".encode() + b"caf\xe9", "x")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04", "office"),
        (b"{\\rtf1 Hello}", "rich-text"),
        (b"RIFF$\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0", "binary"),
        (np.random.default_rng(0).bytes(2000), "binary"),
        (b"\xff\xfea\0b", "damaged UTF-16"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_text_is_named(data, cause):
    with pytest.raises(InputError, match=f"^x: .*{cause}"):
        decode_text(data, "x")


def test_unreadable_paths(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "a.txt")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
    monkeypatch.setattr("hmmtts.files.text.MAX_TEXT_BYTES", 10)
    (tmp_path / "a.txt").write_text("more than ten bytes")
    with pytest.raises(InputError, match="limit"):
        read_text(tmp_path / "a.txt")
