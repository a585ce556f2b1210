import io
import os
import struct
import subprocess
import threading

import numpy as np
import pytest
import soundfile

from hmmtts.audio.audio import Audio
from hmmtts.audio.decoders import reading_raw_at
from hmmtts.audio.reading import as_audio, audio_info, decode_audio, read_audio, resample
from hmmtts.errors import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error")


def vowel(rate=16000, seconds=1.0):
    """Harmonics up to 3 kHz that swell and fade, the same at any rate."""
    time = np.arange(round(seconds * rate)) / rate
    harmonics = sum(np.sin(2 * np.pi * 150 * k * time + k * k) / k for k in range(1, 21))
    return 0.25 * harmonics * np.sin(3 * np.pi * time) ** 2


def encoded(samples, rate=16000, format="WAV", subtype=None):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, subtype, format=format)
    return file.getvalue()


def error_db(samples, expected):
    return 10 * np.log10(np.sum((samples - expected) ** 2) / np.sum(expected**2) + 1e-20)


@pytest.mark.parametrize(
    ("format", "subtype", "rate", "most_error_db"),
    [
        ("WAV", "PCM_U8", 8000, -25),
        ("WAV", "PCM_16", 22050, -60),
        ("WAVEX", "PCM_24", 96000, -60),
        ("WAV", "PCM_32", 44100, -60),
        ("WAV", "FLOAT", 48000, -60),
        ("WAV", "ULAW", 8000, -30),
        ("RF64", "PCM_16", 16000, -60),
        ("FLAC", "PCM_24", 11025, -60),
        ("AIFF", "PCM_16", 32000, -60),
        ("NIST", "PCM_16", 16000, -60),
        ("OGG", "VORBIS", 44100, -15),
        ("OGG", "OPUS", 48000, -15),
        ("MP3", None, 22050, -15),
    ],
)
@pytest.mark.parametrize("name", ["déjà vu.WAV", "a.raw"])
def test_every_format_loads_under_any_name(tmp_path, name, format, subtype, rate, most_error_db):
    path = tmp_path / name
    path.write_bytes(encoded(vowel(rate), rate, format, subtype))
    assert (audio_info(path).rate, audio_info(path).seconds) == (rate, 1.0)
    assert error_db(resample(read_audio(path), 16000).samples, vowel()) < most_error_db


def test_resampling_does_not_drift():
    click = np.zeros(22050 * 60)
    click[22050 * 59] = 1
    assert np.argmax(resample(Audio(click, 22050), 16000).samples) == 16000 * 59


@pytest.mark.parametrize("size", [0, 0xFFFFFFFF, 0x7FFFFFFF, 0x80000000])
def test_wav_of_unset_length(tmp_path, size):
    data = bytearray(encoded(vowel()))
    data[4:8] = data[40:44] = struct.pack("<I", size)
    (tmp_path / "a.wav").write_bytes(data)
    assert audio_info(tmp_path / "a.wav").seconds == 1
    assert error_db(read_audio(tmp_path / "a.wav").samples, vowel()) < -60


@pytest.mark.parametrize("format", ["wav", "flac", "aiff", "au", "sph", "ogg"])
def test_what_sox_writes_to_a_pipe(tmp_path, peer, format):
    command = [peer("sox"), *["-V0", "-t", "s16", "-r", "16000", "-c", "1", "-", "-t"], format, "-"]
    pcm = (vowel() * 32768).astype(np.int16).tobytes()
    (tmp_path / "a").write_bytes(subprocess.check_output(command, input=pcm))
    assert audio_info(tmp_path / "a").seconds == 1
    assert error_db(read_audio(tmp_path / "a", 0.5).samples, vowel()[8000:]) < -15


@pytest.mark.parametrize(("rate", "channels"), [(8000, 1), (16000, 2), (44100, 1), (48000, 2)])
def test_variable_rate_mp3_with_no_frame_count_is_read_whole(rate, channels):
    loud_start = np.r_[np.random.default_rng(0).normal(0, 0.2, rate // 4), vowel(rate, 3)]
    data = encoded(np.outer(loud_start, np.ones(channels)), rate, "MP3")
    headless = data[data.index(data[:2], 60) :]
    padding = 3 * (576 if rate < 32000 else 1152) / rate  # the codec's delay, and a last frame
    assert 3.25 <= decode_audio(headless, "x").seconds < 3.25 + padding


@pytest.mark.skipif(os.name != "posix", reason="needs a FIFO")
def test_a_named_pipe_is_read(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[encoded(vowel())])
    writer.start()
    assert read_audio(tmp_path / "pipe").seconds == 1
    writer.join()


@pytest.mark.parametrize("order", ["<", ">"])
def test_headerless_audio_in_either_byte_order(tmp_path, order):
    (vowel() * 32768).astype(order + "i2").tofile(tmp_path / "a.raw")
    with pytest.raises(InputError, match="--raw-rate"):
        read_audio(tmp_path / "a.raw")
    with reading_raw_at(48000):
        audio = read_audio(tmp_path / "a.raw")
    assert audio.rate == 48000 and error_db(audio.samples, vowel()) < -60


@pytest.mark.parametrize("gains", [(1, 1), (1, 0), (0, 1), (1, -1), (0, 1, -1, 1, 0, 0)])
def test_channels_neither_cancel_nor_dilute(gains):
    hiss = 1e-5 * np.random.default_rng(0).normal(size=(16000, len(gains)))
    audio = decode_audio(encoded(np.outer(vowel(), gains) + hiss), "x")
    assert error_db(audio.samples, vowel()) < -50


@pytest.mark.parametrize("other", ["noise", "larynx"])
def test_speech_is_picked_over_a_louder_channel(other):
    signals = {
        "noise": np.random.default_rng(0).normal(size=16000) * 0.15,
        "larynx": 0.8 * np.cos(2 * np.pi * 150 * np.arange(16000) / 16000 + 1),
    }
    with pytest.warns(InputWarning, match="channel 2 is used"):
        audio = decode_audio(encoded(np.stack([signals[other], vowel()], axis=1)), "x")
    assert error_db(audio.samples, vowel()) < -50


@pytest.mark.parametrize("format", ["WAV", "AIFF", "FLAC", "OGG", "MP3", "NIST"])
def test_a_cut_file_is_refused_by_name(format):
    data = encoded(vowel(seconds=5), format=format)
    with pytest.raises(InputError, match=r"^x: .*cut short"):
        decode_audio(data[: len(data) * 2 // 3], "x")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (encoded(np.zeros(0)), "no audio samples"),
        (b"\0\0\0\x20ftypM4A " + bytes(99), "damaged"),
        (b"Dear reader, this is no sound.", "not audio.*convert"),
        (encoded(np.r_[vowel(), np.nan], subtype="FLOAT"), "NaN.* 1.00 s"),
        (encoded(np.r_[vowel(), -np.inf], subtype="FLOAT"), "infinite"),
        (encoded(vowel(), rate=1), "sample rate"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files_say_why(data, cause):
    with pytest.raises(InputError, match=rf"^my memo\.m4a: .*{cause}"):
        decode_audio(data, "my memo.m4a")


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_audio(tmp_path / "a.wav")
    with pytest.raises(InputError, match="is a folder"):
        read_audio(tmp_path)


def test_segments_and_the_length_limit(tmp_path):
    path = tmp_path / "a.flac"
    path.write_bytes(encoded(vowel(seconds=3), format="FLAC"))
    assert error_db(read_audio(path, 1.5, 2, max_seconds=1).samples, vowel(seconds=2)[24000:]) < -60
    assert read_audio(path, 2, 3.01).seconds == 1
    with pytest.raises(InputError, match="limit of 2 s"):
        read_audio(path, max_seconds=2)
    with pytest.raises(InputError, match="not within"):
        read_audio(path, 2, 5)


@pytest.mark.parametrize(
    "given",
    [
        vowel(),
        vowel().tolist(),
        (vowel(), 16000),
        (16000, (vowel() * 32768).astype(np.int16)),
        (vowel() * 2**31).astype(np.int32),
        (vowel() * 32768).astype(int).tolist(),
        (vowel() * 128 + 128.5).astype(np.uint8),
        np.stack([vowel(), -vowel()]),
        np.stack([vowel(), vowel()], axis=1),
        Audio(vowel(), 16000),
    ],
)
def test_arrays_become_audio(given):
    audio = as_audio(given)
    assert (audio.rate, audio.samples.dtype) == (16000, np.float32)
    assert error_db(audio.samples, vowel()) < -30


def test_floats_beyond_full_scale_are_scaled_and_not_clipped():
    assert error_db(as_audio(vowel() * 32768).samples, vowel() / np.abs(vowel()).max()) < -100


@pytest.mark.parametrize(
    "given",
    [None, 3, [], ["a"], [[1], [1, 2]], (vowel(), 0), (vowel(), "fast"), np.zeros((99, 99))],
)
def test_other_values_are_refused(given):
    with pytest.raises(InputError):
        as_audio(given)


@pytest.mark.parametrize("format", ["WAV", "AIFF", "FLAC", "OGG", "NIST"])
def test_damaged_headers_give_finite_audio_or_a_refusal(format):
    clean = encoded(vowel(seconds=0.1), format=format)
    random = np.random.default_rng(0)
    for _ in range(100):
        data = bytearray(clean)
        for at in random.integers(0, 130, 2):
            data[at] = random.choice([0, 255, random.integers(256)])
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("hmmtts.audio.channels.warn", lambda message: None)
            try:
                assert np.isfinite(decode_audio(bytes(data), "x").samples).all()
            except InputError as error:
                assert str(error).startswith("x: ")
