import asyncio
import json
import socket
from unittest.mock import MagicMock

import numpy as np
import pytest

import hmmtts
from hmmtts.api.io import to_pcm16
from tests.servers.conftest import server_process

pytest.importorskip("wyoming", reason="needs the wyoming extra")

from wyoming.audio import AudioChunk
from wyoming.client import AsyncClient
from wyoming.event import Event
from wyoming.info import Describe, Info
from wyoming.ping import Ping
from wyoming.tts import (
    Synthesize,
    SynthesizeChunk,
    SynthesizeStart,
    SynthesizeStop,
    SynthesizeVoice,
)

from hmmtts.servers import discovery
from hmmtts.servers.idleness import patience
from hmmtts.servers.voice_store import VoiceStore
from hmmtts.servers.wyoming import MAX_CHARACTERS, MAX_EVENT_BYTES

TEXT = "The lights are on. It is 21 degrees."


@pytest.fixture(scope="module")
def uri(tmp_path_factory, own_voice):
    with server_process(tmp_path_factory.mktemp("wyoming"), "wyoming", "--voice", own_voice) as uri:
        yield uri


async def read_until(client, last):
    events = []
    while event := await asyncio.wait_for(client.read_event(), 120):
        events.append(event)
        if event.type == last:
            break
    return events


async def exchange(uri, messages, last="audio-stop"):
    async with AsyncClient.from_uri(uri) as client:
        for message in messages:
            await client.write_event(message if isinstance(message, Event) else message.event())
        return await read_until(client, last)


def ask(uri, *messages, last="audio-stop"):
    return asyncio.run(exchange(uri, messages, last))


def assert_speech(events, expected):
    kinds = [event.type for event in events if event.type != "synthesize-stopped"]
    assert kinds == ["audio-start", *["audio-chunk"] * (len(kinds) - 2), "audio-stop"]
    chunks = [AudioChunk.from_event(event) for event in events[1 : len(kinds) - 1]]
    assert {(x.rate, x.width, x.channels) for x in chunks} == {(events[0].data["rate"], 2, 1)}
    assert events[0].data["rate"] == expected.rate
    assert b"".join(chunk.audio for chunk in chunks) == to_pcm16(expected.samples).tobytes()


def test_it_describes_itself_on_loopback(uri):
    pong, info = ask(uri, Event("unheard-of"), Ping("hi"), Describe(), last="info")
    (program,) = Info.from_event(info).tts

    assert uri.startswith("tcp://127.0.0.1:") and pong.data["text"] == "hi"
    assert program.installed and program.supports_synthesize_streaming
    voices = {voice.name: voice.languages for voice in program.voices if voice.installed}
    assert voices["slt"] == voices["my voice"] == ["en-US"]


def test_a_voice_by_default_by_name_and_by_language(uri, own_voice):
    assert_speech(ask(uri, Synthesize(TEXT)), hmmtts.say(TEXT, own_voice))
    for voice in ({"name": "my voice"}, {"language": "en_GB"}):
        events = ask(uri, Event("synthesize", {"text": "Yes.", "voice": voice}))
        assert_speech(events, hmmtts.say("Yes.", own_voice))
    ssml = {"text": 'Yes<break time="1s"/>', "text_format": "ssml"}
    assert_speech(
        ask(uri, Event("synthesize", ssml)), hmmtts.say(ssml["text"], own_voice, ssml=True)
    )


def test_a_bundled_voice_may_be_the_first(own_voice):
    assert VoiceStore(["bdl", str(own_voice)]).speaking("en")[:3] == ["bdl", "my voice", "slt"]


@pytest.mark.parametrize("pieces", [["Lights on", "."], ["Lights on\n"]])
def test_a_stream_that_rests_after_a_sentence_or_a_line_is_spoken(uri, pieces):
    heard = ask(uri, SynthesizeStart(), *map(SynthesizeChunk, pieces), last="audio-chunk")

    assert [event.type for event in heard] == ["audio-start", "audio-chunk"]


def test_a_number_or_a_title_is_given_longer_to_go_on():
    voice = hmmtts.load()
    line, sentence, number, title = (patience(x, voice) for x in ("a\n", "Go on.", "3.", "Dr."))

    assert line < sentence < 1 < number == title and patience("It is", voice) is None


@pytest.mark.parametrize(
    ("address", "announced"),
    [("127.0.0.1", []), ("::1", []), ("192.0.2.7", ["192.0.2.7"]), ("0.0.0.0", ["192.0.2.1"])],
)
def test_only_a_server_beyond_loopback_is_announced(monkeypatch, address, announced):
    monkeypatch.setattr(discovery.zeroconf, "Zeroconf", opened := MagicMock())
    monkeypatch.setattr(discovery, "_own_address", lambda: "192.0.2.1")
    with discovery.announcing(address, 10200):
        calls = opened.return_value.__enter__.return_value.register_service.call_args_list
        found = [(x.args[0].type, x.args[0].port, *x.args[0].parsed_addresses()) for x in calls]

    assert found == [("_wyoming._tcp.local.", 10200, x) for x in announced]
    assert opened.call_count == opened.return_value.__exit__.call_count == len(announced)


def test_a_stream_is_spoken_before_it_ends_and_only_once(uri, own_voice):
    async def talk():
        async with AsyncClient.from_uri(uri) as client:
            await client.write_event(SynthesizeStart(SynthesizeVoice("average")).event())
            for piece in ("The lig", "", "hts are on", ". It is 2"):
                await client.write_event(SynthesizeChunk(piece).event())
            events = await read_until(client, "audio-chunk")
            for message in (SynthesizeChunk("1 degrees."), Synthesize(TEXT), SynthesizeStop()):
                await client.write_event(message.event())
            events += await read_until(client, "synthesize-stopped")
            await client.write_event(Synthesize("Again.").event())
            return events, await read_until(client, "audio-stop")

    streamed, again = asyncio.run(talk())

    assert_speech(streamed, hmmtts.say(TEXT, "average"))
    assert_speech(again, hmmtts.say("Again.", own_voice))


@pytest.mark.parametrize("text", ["...", "?", "%", "” —", ""])
def test_punctuation_alone_is_a_short_silence(uri, text):
    stream = [SynthesizeStart(), *map(SynthesizeChunk, text), SynthesizeStop()]
    for events in (ask(uri, Synthesize(text)), ask(uri, *stream, last="synthesize-stopped")):
        assert_speech(events, hmmtts.Audio(np.zeros(1600), 16000))


def test_eight_clients_get_whole_audio_while_others_hang_up(uri):
    jobs = [(f"Client {n} speaks. {TEXT}", ("slt", "average")[n % 2]) for n in range(8)]

    async def together():
        whole = [exchange(uri, [Synthesize(text, SynthesizeVoice(name))]) for text, name in jobs]
        leaving = [exchange(uri, [Synthesize(f"{TEXT} " * 300)], "audio-chunk") for _ in range(4)]
        return await asyncio.gather(*leaving, *whole)

    for job, events in zip(jobs, asyncio.run(together())[4:], strict=True):
        assert_speech(events, hmmtts.say(*job))


@pytest.mark.parametrize(
    ("messages", "words"),
    [
        ([Synthesize("Hi.", SynthesizeVoice("../slt.voice"))], "there is no voice"),
        ([Event("synthesize", {"text": "Hi.", "voice": {"language": "de"}})], "no voice speaks"),
        ([Event("synthesize", {"text": "Hi.", "voice": "slt"})], "not an object"),
        ([Event("synthesize", {"text": 7})], "has no text"),
        ([Synthesize("a" * (MAX_CHARACTERS + 1))], "16,384 characters"),
        ([SynthesizeStart(), *[SynthesizeChunk(" " * 9000)] * 2], "16,384 characters"),
        ([Synthesize("a" * 8 * MAX_EVENT_BYTES)], "262,144 bytes"),
    ],
)
def test_an_error_is_reported_and_ends_the_connection(uri, messages, words):
    (error,) = ask(uri, *messages)

    assert error.type == "error" and words in error.data["text"]


@pytest.mark.parametrize(
    "header",
    [{"type": "synthesize", name: 2**40} for name in ("data_length", "payload_length")]
    + [[], {}, {"type": "synthesize", "data": 3}, {"type": "ping", "data_length": "x"}],
    ids=str,
)
def test_a_bad_header_is_refused_without_waiting_for_more(uri, header):
    with socket.create_connection(("127.0.0.1", int(uri.rpartition(":")[2])), 60) as client:
        client.sendall(json.dumps(header).encode() + b"\n")

        assert json.loads(client.makefile("rb").readline())["type"] == "error"
