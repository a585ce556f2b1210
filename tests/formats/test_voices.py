import json
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import safetensors.numpy

import hmmtts
from hmmtts.errors import InputError
from hmmtts.formats import container
from hmmtts.formats import voices as storage
from hmmtts.formats.voices import decode_voice, encode_voice, load_voice
from hmmtts.voice.checks import check_voice
from hmmtts.voice.correction import Correction, Head, Layer
from tests.labels.mutations import mutations
from tests.voice.toy_voice import toy_voice

HEAD = Head(Layer(np.full((4, 5), 0.1), np.zeros(5)), np.zeros((3, 5)))
CORRECTION = Correction((Layer(np.full((2, 4), 0.5), np.ones(4)),), {"durations": HEAD})
VOICE = replace(toy_voice(), corrections=(CORRECTION,))
DATA = encode_voice(VOICE)
SENTENCE = "Go."


def repacked(edit):
    """Return the voice's bytes after an edit, with a checksum that is right."""
    arrays = {key: value.copy() for key, value in container.unpack(DATA, "").items()}
    document = json.loads(arrays["voice"].tobytes())
    edit(document, arrays)
    return container.pack(arrays | {"voice": np.frombuffer(json.dumps(document).encode(), "u1")})


def test_a_loaded_voice_speaks_and_saves_as_the_original(tmp_path):
    hmmtts.load(VOICE).save(tmp_path / "a.voice")
    loaded = load_voice(tmp_path / "a.voice")
    assert encode_voice(loaded) == DATA
    assert (loaded.settings, loaded.history) == (VOICE.settings, {"a": [1]})
    ours, theirs = (hmmtts.generate(SENTENCE, voice) for voice in (loaded, VOICE))
    np.testing.assert_allclose(ours.mcep, theirs.mcep, atol=1e-6)


def test_the_file_is_safetensors_with_half_floats_only_where_exact():
    arrays = safetensors.numpy.load(DATA)
    assert arrays["voice.corrections.0.layers.0.weights"].dtype == np.float16
    assert arrays["voice.corrections.0.heads.durations.layer.weights"].dtype == np.float32
    assert decode_voice(DATA, "a").corrections[0].layers[0].weights.dtype == np.float32


def test_a_missing_field_takes_its_default():
    data = repacked(lambda document, _: document.pop("corrections"))
    assert decode_voice(data, "a").corrections == ()


def test_bundled_names_come_before_files(tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "BUNDLED", tmp_path)
    monkeypatch.chdir(tmp_path)
    hmmtts.load(VOICE).save("toy.voice")
    (tmp_path / "toy").mkdir()
    assert load_voice("toy").settings == VOICE.settings
    with pytest.raises(InputError, match=r"tyo: no such voice.*\(toy\)"):
        load_voice("tyo")


def test_a_newer_format_is_told_from_damage():
    with pytest.raises(InputError, match=r"newer format 7.*upgrade"):
        decode_voice(DATA.replace(b"format 1", b"format 7"), "a.voice")


def test_any_change_to_the_bytes_is_damage():
    for data in mutations(DATA, 300):
        if data != DATA:
            with pytest.raises(InputError, match=r"^a\.voice: .*(damaged|empty)"):
                decode_voice(data, "a.voice")


@pytest.mark.parametrize(
    ("array", "value", "fault"),
    [
        ("streams.mcep.means", np.nan, "NaN"),
        ("streams.mcep.variances", -1, "negative"),
        ("streams.lf0.forest.children", 0, "loop"),
        ("streams.lf0.forest.children", -99, "broken link"),
        ("durations.forest.questions", 2, "unknown question"),
        ("durations.means", 1e5, "longest state"),
    ],
)
def test_bad_numbers_under_a_good_checksum_are_refused(array, value, fault):
    data = repacked(lambda _, arrays: arrays[f"voice.{array}"].put(0, value))
    with pytest.raises(InputError, match=f"damaged voice.*{fault}"):
        decode_voice(data, "a.voice")


@pytest.mark.parametrize("name", ["pitches", "warp_priors", "eigenvoices", "spread", "scales"])
def test_a_speaker_space_of_the_wrong_shape_is_refused(average, name):
    space = average.speaker_space
    cut = replace(space, **{name: getattr(space, name)[..., 1:]})
    with pytest.raises(ValueError, match=r"speaker space.*the shape is"):
        check_voice(replace(average, speaker_space=cut))


def test_an_array_cannot_be_used_twice_to_multiply_memory():
    data = repacked(lambda document, _: document["corrections"].extend(document["corrections"]))
    with pytest.raises(InputError, match="damaged"):
        decode_voice(data, "a.voice")


def test_a_file_over_the_limit_is_not_read(tmp_path):
    with open(tmp_path / "big.voice", "wb") as file:
        file.truncate(storage.MAX_VOICE_BYTES + 1)
    with pytest.raises(InputError, match="512 MiB limit"):
        load_voice(tmp_path / "big.voice")


def places(node, path=()):
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield (*path, key)
        yield from places(node[key], (*path, key))


@pytest.mark.parametrize("value", [None, -1, 10**30, "x", [], {}, "voice.streams.bap.means"])
def test_any_value_anywhere_speaks_or_is_an_input_error(value):
    for *parents, key in places(json.loads(container.unpack(DATA, "")["voice"].tobytes())):

        def edit(node, _, parents=parents, key=key):
            for parent in parents:
                node = node[parent]
            node[key] = value

        with suppress(InputError):
            voice = decode_voice(repacked(edit), "a.voice")
            assert np.isfinite(hmmtts.generate(SENTENCE, voice).mcep).all()


@pytest.mark.parametrize(
    ("change", "number"),
    [({}, 1), ({"gain_limit": 1.2}, 2), ({"voiced_threshold": 0.4}, 2), ({"equaliser": 0}, 2)],
)
def test_a_field_that_the_first_reader_ignores_raises_the_format(change, number):
    stream = VOICE.spectrum
    change = {"equaliser": np.ones(stream.size)} if "equaliser" in change else change
    voice = replace(VOICE, streams=VOICE.streams | {"mcep": replace(stream, **change)})
    assert b'"format %d crc32' % number in encode_voice(voice)[:64]
