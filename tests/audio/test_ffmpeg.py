import io
import socket

import av
import numpy as np
import pytest
from scipy import signal

from hmmtts.audio.audio import Audio, encode_audio
from hmmtts.audio.reading import audio_info, decode_audio, read_audio
from hmmtts.errors import InputError, InputWarning

RATE = 48000
SWEEP = 0.3 * signal.chirp(np.arange(3 * RATE) / RATE, 200, 3, 3000).astype(np.float32)
KINDS = {
    "m4a": ("ipod", "aac", {}),
    "lossless m4a": ("ipod", "alac", {}),
    "Safari's mp4": ("mp4", "aac", {"movflags": "empty_moov", "frag_duration": "500000"}),
    "aac": ("adts", "aac", {}),
    "tagged aac": ("adts", "aac", {"write_id3v2": "1"}),
    "webm": ("webm", "libopus", {}),
    "Chrome's webm": ("webm", "libopus", {"live": "1"}),
    "mp3 in wav": ("wav", "libmp3lame", {}),
}


def encoded(container, codec, options, video=False):
    file = io.BytesIO()
    with av.open(file, "w", container, container_options=options) as output:
        picture = output.add_stream("mpeg4", 1, width=16, height=16) if video else None
        sound = codec and output.add_stream(codec, RATE, layout="stereo")
        if picture:
            output.mux(picture.encode(av.VideoFrame(16, 16, "yuv420p")) + picture.encode(None))
        if sound:
            frame = av.AudioFrame.from_ndarray(np.stack([SWEEP, SWEEP]), "fltp", "stereo")
            frame.sample_rate, frame.pts = RATE, 0
            output.mux(sound.encode(frame) + sound.encode(None))
    return file.getvalue()


def place(part, whole):
    """Where `part` lies in `whole`, in seconds, and how well it correlates there."""
    at = signal.correlate(whole, part, "valid").argmax()
    return at / RATE, np.corrcoef(part, whole[at : at + len(part)])[0, 1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_the_whole_and_a_segment_are_read_under_any_name(tmp_path, kind):
    path = tmp_path / "memo.wav"
    path.write_bytes(encoded(*KINDS[kind]))
    audio = read_audio(path)
    assert audio_info(path).seconds == audio.seconds == pytest.approx(3, abs=0.06)
    assert place(SWEEP, audio.samples)[1] > 0.99
    segment = read_audio(path, 2, 2.5)
    seconds, correlation = place(segment.samples, audio.samples)
    assert (segment.seconds, seconds) == (0.5, pytest.approx(2, abs=0.002)) and correlation > 0.99


def test_a_video_gives_its_sound_or_says_that_it_has_none():
    assert decode_audio(encoded("mp4", "aac", {}, video=True), "x").seconds == 3
    with pytest.raises(InputError, match="no sound track"):
        decode_audio(encoded("mp4", None, {}, video=True), "x")


@pytest.mark.parametrize("kind", ["m4a", "webm"])
def test_a_cut_file_is_refused(kind):
    data = encoded(*KINDS[kind])
    with pytest.raises(InputError, match=r"^x: .*damaged"):
        decode_audio(data[: len(data) // 2], "x")


def test_a_stream_that_breaks_off_is_used_with_a_warning():
    data = encoded(*KINDS["aac"])
    with pytest.warns(InputWarning, match="damaged part"):
        assert 1 < decode_audio(data[: len(data) // 2], "x").seconds < 2


@pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")
def test_joined_mp3_files_are_read_to_the_end():
    assert decode_audio(2 * encode_audio(Audio(SWEEP, RATE), "mp3"), "x").seconds > 5.9


def test_the_length_limit_holds_with_no_stated_length():
    with pytest.raises(InputError, match="limit of 1 s"):
        decode_audio(encoded(*KINDS["Chrome's webm"]), "x", max_seconds=1)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n{}\n#EXT-X-ENDLIST\n"),
        ("a.m4a", "ffconcat version 1.0\nfile '{}'\n"),
    ],
)
def test_a_playlist_opens_no_file_or_url(tmp_path, monkeypatch, name, text):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.aac").write_bytes(encoded(*KINDS["aac"]))
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        for target in ("other.aac", f"http://127.0.0.1:{server.getsockname()[1]}/other.aac"):
            (tmp_path / name).write_text(text.format(target))
            with pytest.raises(InputError, match="not audio"):
                read_audio(name)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")
@pytest.mark.parametrize("kind", ["m4a", "Safari's mp4", "webm", "aac"])
def test_damage_gives_finite_audio_or_a_refusal(kind):
    clean, random = encoded(*KINDS[kind]), np.random.default_rng(0)
    for _ in range(25):
        data = bytearray(clean)
        for at in random.integers(-1200, 800, 6):  # the headers lie at either end
            data[at] = random.integers(256)
        try:
            assert np.isfinite(decode_audio(bytes(data), "x").samples).all()
        except InputError as error:
            assert str(error).startswith("x: ")


def test_a_tag_that_is_not_utf_8_does_no_harm():
    file = io.BytesIO()
    with av.open(file, "w", "ipod") as output:
        output.metadata["title"] = "Caf?"
        sound = output.add_stream("aac", RATE, layout="mono")
        frame = av.AudioFrame.from_ndarray(SWEEP[None], "fltp", "mono")
        frame.sample_rate, frame.pts = RATE, 0
        output.mux(sound.encode(frame) + sound.encode(None))
    data = file.getvalue().replace(b"Caf?", b"Caf\xe9")
    assert b"Caf\xe9" in data and decode_audio(data, "a.m4a").seconds == pytest.approx(3, abs=0.05)
