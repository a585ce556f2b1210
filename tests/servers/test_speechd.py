"""The module alone, with the test in the daemon's place."""

import os
import random
import re
import time
from xml.etree import ElementTree

import numpy as np
import pytest

import hmmtts
from hmmtts.api.io import to_pcm16
from hmmtts.servers.speechd import messages, speaker
from hmmtts.servers.speechd.module import MAX_MESSAGE_BYTES, _guarded
from hmmtts.servers.voice_store import VoiceStore

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Speech Dispatcher needs POSIX")
driver = pytest.importorskip("benchmarks.speechd")

DEFAULTS = {
    "rate": 0, "pitch": 0, "pitch_range": 0, "volume": 100, "punctuation_mode": "some",
    "spelling_mode": "off", "cap_let_recogn": "none", "voice": "male1", "language": "en-US",
    "synthesis_voice": "NULL",
}  # fmt: skip
LONG = "".join(f'We talk on and onwards.<mark name="__spd_{n}"/> ' for n in range(20000))


@pytest.fixture(scope="module")
def running(own_voice):
    listed = own_voice.with_name("hmmtts.conf")
    listed.write_text(f'# Mine\r\nhmmttsvoice "gone.voice"\r\n  HmmttsVoice "{own_voice.name}"\r\n')
    with driver.OutputModule([*driver.HMMTTS_MODULE, listed]) as module:
        yield module
        assert module.ask("QUIT") == b"210 OK QUIT\n" and module.process.wait(30) == 0


@pytest.fixture
def module(running):
    running.set(**DEFAULTS | {"synthesis_voice": "slt"})
    return running


def samples_in(event):
    head, _, rest = event.partition(b"\0")
    data = re.sub(rb"(?s)\x7d(.)", lambda x: bytes([x[1][0] ^ 0x20]), rest.split(b"\n")[0])
    assert f"705-num_samples={len(data) // 2}\n".encode() in head
    return np.frombuffer(data, "<i2")


def hear(module, message, command="SPEAK"):
    """Return the samples, and each mark with the count of samples before it."""
    assert module.ask(command, message) == b"200 OK SPEAKING\n"
    first, *events, last = module.events()
    assert (first, last) == (b"701 BEGIN\n", b"702 END\n")
    blocks, marks = [np.zeros(0, "<i2")], {}
    for event in events:
        if event.startswith(b"700"):
            marks[event.decode().split("\n")[0][4:]] = sum(map(len, blocks))
        else:
            blocks.append(samples_in(event))
    return np.concatenate(blocks), marks


def said(text, voice="slt", **options):
    return to_pcm16(hmmtts.say(text, voice, **options).samples)


def test_voices_are_listed_with_their_languages(module):
    lines = module.ask("LIST VOICES").decode().splitlines()

    assert {"200-slt\ten-US\tnone", "200-my voice\ten-US\tnone"} < set(lines)
    assert b"200-slt" in module.ask("LIST VOICES en")
    assert module.ask("LIST VOICES de").startswith(b"304")


def test_the_audio_is_that_of_say_with_each_mark_before_its_word(module):
    text = 'Ask Dr.<mark name="__spd_0"/> Lee,\n.\n<mark name="a &amp; b"/>please.<mark name="z"/>'
    expected = hmmtts.say("<speak>Ask Dr. Lee,\n.\nplease.</speak>", ssml=True)

    samples, marks = hear(module, f"<speak>{text}</speak>")

    np.testing.assert_array_equal(samples, to_pcm16(expected.samples))
    assert list(marks) == ["__spd_0", "a & b", "z"]
    assert marks["a & b"] == round(expected.words[3].start * expected.rate) < marks["z"]


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        (
            {"rate": 50, "pitch": -25, "pitch_range": 50},
            {"rate": 2, "pitch": -3, "pitch_range": 1.5},
        ),
        ({"rate": -900, "pitch": "high"}, {"rate": 0.25}),
        ({"punctuation_mode": "all"}, {"punctuation": "all"}),
        ({"synthesis_voice": "average"}, {"voice": "average"}),
        ({"synthesis_voice": "NULL", "voice": "female1"}, {"voice": "my voice"}),
        ({"synthesis_voice": "NULL", "language": "fr"}, {"voice": "my voice"}),
        ({"synthesis_voice": "x", "voice": "child_male"}, {"voice": "my voice", "preset": "child"}),
    ],
    ids=str,
)
def test_settings(module, own_voice, settings, options):
    if options.get("voice") == "my voice":
        options["voice"] = own_voice
    assert module.set(**settings).startswith(b"203")

    np.testing.assert_array_equal(hear(module, "Yes, now.")[0], said("Yes, now.", **options))


def test_volume(module):
    loud = hear(module, "Yes.")[0]
    module.set(volume=0)
    np.testing.assert_allclose(hear(module, "Yes.")[0], loud / 2, atol=1)


@pytest.mark.parametrize(
    ("settings", "command", "message", "words"),
    [
        ({}, "CHAR", "B", "b"),
        ({}, "CHAR", "space", "space"),
        ({}, "CHAR", "<", "less than"),
        ({}, "KEY", "control_alt_delete", "control alt delete"),
        ({}, "SOUND_ICON", "no-such-icon", "no such icon"),
        ({"cap_let_recogn": "spell"}, "CHAR", "B", "capital b"),
        ({"cap_let_recogn": "spell"}, "SPEAK", "see New York", "see capital new capital york"),
        ({"cap_let_recogn": "spell"}, "KEY", "shift_B", "shift capital b"),
        ({"spelling_mode": "on"}, "SPEAK", "<speak>box</speak>", "b o x"),
    ],
)
def test_what_is_said_for_keys_capitals_and_spelling(
    monkeypatch, settings, command, message, words
):
    voices, phones = VoiceStore(), []
    stream = speaker.timed_stream

    def noting(*arguments, **options):
        for chunk in stream(*arguments, **options):
            phones.extend(phone.text for phone in chunk.phones)
            yield chunk

    monkeypatch.setattr(speaker, "timed_stream", noting)
    own, values = speaker.Speaker(voices), speaker.read_settings(settings, voices)
    list(own.speak(command, message, values))

    assert phones == [phone.text for phone in hmmtts.say(words).phones]


def test_rehearsed_keys_need_no_synthesis_and_the_cache_is_bounded(monkeypatch):
    voices = VoiceStore()
    own, values = speaker.Speaker(voices), speaker.read_settings({"rate": "100"}, voices)
    expected = list(speaker.Speaker(voices).speak("CHAR", "q", values))
    list(own.rehearse(values))
    long = [speaker.Pcm(bytes(200_000), 16000)]
    monkeypatch.setattr(own, "_synthesise", lambda *_: iter(long))

    assert list(own.speak("CHAR", "q", values)) == expected
    for number in range(45):
        list(own.speak("SPEAK", str(number), values))
    assert list(own.speak("CHAR", "q", values)) == [*long, None]


def test_a_capital_can_be_a_tone(module):
    plain = hear(module, "B", "CHAR")[0]
    module.set(cap_let_recogn="icon")

    samples, marks = hear(module, "B", "CHAR")

    assert len(samples) == len(plain) + 640 and marks == {}
    assert len(hear(module, "b", "CHAR")[0]) == len(plain)


@pytest.mark.parametrize(
    "message",
    [
        "<speak>yes</prosody></s> no</speak></speak>",
        '<?xml version="1.0"?><!-- a --><speak><p>yes <![CDATA[no]]>',
        '<speak><prosody pitch="sky-high">yes</prosody> no</speak>',
        b"yes\x00\x1b &#0; no",
    ],
)
def test_broken_markup_is_mended(module, message):
    np.testing.assert_array_equal(hear(module, message)[0], said("yes no"))


def test_any_message_becomes_well_formed_documents_that_keep_its_marks():
    parts = [*"<>&\"'/= \n.é\x01", "<s>", "</s>", "<sub alias='a'>", "</sub>", "<b x=1 x='2'>"]
    parts += ["<!--", "]]>", "&lt;", "&#xD800;", "Longer words. " * 9, "x" * 900, "<a:b/>"]
    for seed in range(100):
        rng = random.Random(seed)
        pieces = ["".join(rng.choices(parts, k=12)) + f'><mark name="{n}"/>' for n in range(8)]
        capitals = rng.choice(["none", "spell", "icon"])

        documents = list(messages.text_documents("".join(pieces), False, capitals))

        assert [name for x in documents for name in x.marks] == list("01234567")
        for document in documents:
            ElementTree.fromstring(f"<speak xmlns:a='a'>{document.ssml}{document.plain}</speak>")


def test_a_long_message_keeps_its_markup_and_its_pauses(module):
    text = "We talk with Dr. Lee at some length. " * 30
    whole = said(text, rate=4)

    samples, _ = hear(module, f'<speak><prosody rate="400%">{text}</prosody></speak>')
    module.set(rate=100)

    assert len(list(messages.text_documents(text))) == 3
    assert len(hear(module, text)[0]) == pytest.approx(len(whole), abs=0.05 * 16000)
    assert len(samples) == pytest.approx(len(whole), rel=0.05)


def test_what_cannot_be_said_still_begins_marks_and_ends(module):
    assert hear(module, '<speak>\ue000<mark name="m"/></speak>')[1] == {"m": 0}
    for command in ("SPEAK", "CHAR", "KEY", "SOUND_ICON"):
        for message in ("", "\n\n", b"\xff\xfe", "<" * 9):
            hear(module, message, command)
    assert module.ask("DANCE").startswith(b"300")
    assert list(_guarded(1 // x for x in (1, 0, 1))) == [1]


def test_a_message_over_the_limit_is_refused(module):
    assert module.ask("SPEAK", b"a" * (MAX_MESSAGE_BYTES + 1)).startswith(b"301")
    assert len(hear(module, "Yes.")[0])


def test_a_stop_ends_a_long_message_within_what_the_pipe_holds(module):
    module.send("STOP")  # with nothing to stop, it has no reply
    module.ask("SPEAK", LONG)
    time.sleep(0.2)
    module.send("STOP")

    *events, last = module.events()

    assert last == b"703 STOP\n" and sum(map(len, events)) < 80000
    np.testing.assert_array_equal(hear(module, "Next.")[0], said("Next."))


def test_a_stop_ends_a_long_message_that_makes_no_sound(module):
    module.ask("SPEAK", "漢字。" * 400_000)
    module.send("STOP")

    assert list(module.events()) == [b"701 BEGIN\n", b"703 STOP\n"]


@pytest.mark.parametrize(("message", "mark"), [(LONG, rb"\d"), ("on and " * 5000, b"-1")], ids="ab")
def test_a_pause_comes_after_one_of_the_daemons_marks(module, message, mark):
    module.ask("SPEAK", message)
    module.send("PAUSE")

    *events, last_mark, last = module.events()

    assert re.match(rb"700-__spd_%s\n" % mark, last_mark) and last == b"704 PAUSE\n"
    assert len(events) < 50
