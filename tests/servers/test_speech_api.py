import base64
import io
import json
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
import soxr

import hmmtts
from hmmtts.audio.wav import to_pcm16

PATH = "/v1/audio/speech"
TEXT = "The studio speaks. It speaks again."


@pytest.fixture(scope="module")
def client(studio):
    openai = pytest.importorskip("openai")
    direct = openai.DefaultHttpxClient(trust_env=False)
    with openai.OpenAI(base_url=studio.url + "v1", api_key="none", http_client=direct) as client:
        yield client


@pytest.fixture
def speech(client):
    return client.audio.speech


def samples(data):
    return soundfile.read(io.BytesIO(data), dtype="int16")[0]


def test_openai_client_gets_mp3_by_default(speech):
    reply = speech.create(model="tts-1", voice="alloy", input=TEXT)

    assert soundfile.info(io.BytesIO(reply.content)).format == "MP3"
    assert np.corrcoef(hmmtts.say(TEXT).samples, samples(reply.content))[0, 1] > 0.98
    assert "alloy" in json.loads(reply.response.headers["X-Warnings"])[0]


@pytest.mark.parametrize("format", ["wav", "flac"])
def test_lossless_formats_hold_the_samples_of_say(speech, format):
    reply = speech.create(
        model="any",
        voice={"id": "average"},
        input=TEXT,
        response_format=format,
        speed=1.5,
        extra_body={"pitch": -2, "seed": 3},
    )

    expected = hmmtts.say(TEXT, "average", rate=1.5, pitch=-2, seed=3)
    np.testing.assert_array_equal(samples(reply.content), to_pcm16(expected.samples))


def test_pcm_is_streamed_at_24_khz(speech):
    create = speech.with_streaming_response.create
    with create(model="any", voice="slt", input=TEXT, response_format="pcm") as reply:
        assert reply.headers["Transfer-Encoding"] == "chunked"
        pcm = np.frombuffer(b"".join(reply.iter_bytes()), "<i2") / 32768

    np.testing.assert_allclose(
        pcm, soxr.resample(hmmtts.say(TEXT).samples, 16000, 24000), atol=1e-3
    )


@pytest.mark.parametrize("format", ["mp3", "pcm", "wav"])
def test_server_sent_events_hold_the_same_bytes(speech, format):
    request = {"model": "any", "voice": "slt", "input": TEXT, "response_format": format}
    with speech.with_streaming_response.create(**request, stream_format="sse") as reply:
        assert reply.headers["Content-Type"].startswith("text/event-stream")
        lines = [line.removeprefix("data: ") for line in reply.iter_lines() if line]
    *deltas, done = map(json.loads, lines)

    assert {delta["type"] for delta in deltas} == {"speech.audio.delta"}
    assert done["type"] == "speech.audio.done" and "total_tokens" in done["usage"]
    data = b"".join(base64.b64decode(delta["audio"]) for delta in deltas)
    assert data == speech.create(**request).content


def test_aac_is_adts(studio):
    reply = studio(PATH, {"input": TEXT, "response_format": "aac"})

    assert reply.headers["Content-Type"] == "audio/aac" and reply.body[:2] == b"\xff\xf1"
    assert hmmtts.mcd(reply.body, hmmtts.say(TEXT)) < 3


def test_the_lowest_speed_and_the_options_for_reading(studio, own_voice):
    options = {"markup": "markdown", "punctuation": "all"}
    body = {"input": "**Yes**, now", "response_format": "flac", "voice": "my voice", "speed": 0.25}

    expected = hmmtts.say(body["input"], own_voice, rate=0.25, **options).samples
    np.testing.assert_array_equal(samples(studio(PATH, body | options).body), to_pcm16(expected))


@pytest.mark.parametrize("text", ["...", "?", "%", "” —"])
def test_punctuation_alone_is_a_short_silence(studio, text):
    silence = samples(studio(PATH, {"input": text, "response_format": "wav"}).body)

    assert len(silence) == 1600 and not silence.any()


def test_the_fields_of_other_servers_are_passed_over_with_a_warning(studio):
    request = {"input": "Hi.", "model": "tts-1", "response_format": "wav"}
    reply = studio(PATH, request | {"stream": True, "lang_code": "a", "normalization_options": {}})

    assert reply.body == studio(PATH, request).body
    assert "no effect: stream, lang_code" in reply.headers["X-Warnings"]


def test_models_and_voices_are_listed(studio, client):
    assert [model.id for model in client.models.list()] == ["hmmtts"]
    assert [model["id"] for model in studio("/v1/audio/models").json["models"]] == ["hmmtts"]
    voices = studio("/v1/audio/voices").json["voices"]
    assert voices[0]["id"] == "slt"
    assert voices[-1] == {"id": "my voice", "name": "my voice", "language": "en-US"}


def test_opus_and_ssml(studio):
    body = {"input": 'Yes.<break time="2s"/>No.', "ssml": True, "response_format": "opus"}
    info = soundfile.info(io.BytesIO(studio(PATH, body).body))

    assert info.subtype == "OPUS" and 2.3 < info.duration < 4


def test_openai_client_reads_our_errors(speech):
    import openai

    with pytest.raises(openai.NotFoundError, match="there is no voice 'nobody'"):
        speech.create(model="any", voice="nobody", input="Hello.")


def test_twenty_requests_at_once_get_their_own_audio_and_warnings(studio):
    vocoders = ("straight", "gpf", "gsvt", "world", "lp")
    jobs = [
        {"voice": ("slt", "average")[n % 2], "pitch": n / 4, "vocoder": vocoders[n % 5], "seed": n}
        for n in range(20)
    ]
    texts = [f"Number {n} {chr(0xE000 + n)}." for n in range(20)]  # of private use
    together = threading.Barrier(20)

    def ask(text, job):
        together.wait()
        return studio(PATH, {"input": text, "response_format": "wav", **job})

    with ThreadPoolExecutor(20) as pool:
        replies = pool.map(ask, texts, jobs)
        for _ in range(4):  # meanwhile, others hang up midway
            leaving = studio.start(PATH, {"input": f"{TEXT} " * 99, "response_format": "wav"})
            assert leaving.getresponse().read(1000)
            leaving.close()

    voices = {name: hmmtts.load(name) for name in ("slt", "average")}
    for text, job, reply in zip(texts, jobs, replies, strict=True):
        with pytest.warns(UserWarning) as warned:
            expected = hmmtts.say(text, **job | {"voice": voices[job["voice"]]})
        np.testing.assert_array_equal(samples(reply.body), to_pcm16(expected.samples))
        assert json.loads(reply.headers["X-Warnings"]) == [str(warned[0].message)]


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b"{", 400, "not a JSON object"),
        (b"[" * 60000, 400, "not a JSON object"),
        (b"\xff\xfe\xfd", 400, "not a JSON object"),
        ({}, 400, "input is missing"),
        ({"input": 7}, 400, "input is not text"),
        ({"input": " ", "response_format": "wav"}, 400, "no words to say"),
        ({"input": "\ud800"}, 400, "no words to say"),
        ({"input": "a" * 4097}, 413, "4096"),
        ({"input": "Hi", "response_format": "wma"}, 400, "give one of mp3"),
        ({"input": "Hi", "stream_format": "rtp"}, 400, "one of audio, sse"),
        ({"input": "Hi", "speed": float("nan")}, 400, "cannot be nan"),
        ({"input": "Hi", "speed": 0.2}, 400, "from 0.25"),
        ({"input": "Hi", "markup": "tex"}, 400, "cannot be 'tex'"),
        ({"input": "Hi", "speed": 1, "rate": 2}, 400, "same control"),
        ({"input": "Hi", "pich": 2}, 400, "'pich' is not a field"),
        ({"input": "Hi", "pitch": [1]}, 400, "cannot be [1]"),
        ({"input": "Hi", "tract_nodes": {"a": 1}}, 400, "IN:OUT"),
        ({"input": "Hi", "seed": -1}, 400, "whole number"),
        ({"input": "Hi", "voice": ["slt"]}, 400, "voice is not text"),
        ({"input": "Hi", "ssml": "no"}, 400, "neither true nor false"),
        ({"input": "Hi", "oq": 1.2, "vocoder": "lp"}, 400, "has no oq"),
        ({"input": "<a>", "ssml": True, "response_format": "pcm"}, 400, "malformed XML"),
        ({"input": 'a<break time="300s"/>' * 5, "ssml": True}, 413, "over 1200 s"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_requests_are_refused_in_plain_words(studio, body, status, words):
    got, message = studio(PATH, body).error

    assert got == status and words in message
