"""A units voice, trained on a few sentences of the bundled slt."""

import io
import itertools
import pickle
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import hmmtts
from hmmtts.alignment.units import _best_aligned, _confusions
from hmmtts.api import generating as label_api
from hmmtts.api.describing import describe
from hmmtts.api.speaking import segments
from hmmtts.api.voices import from_bytes, to_bytes
from hmmtts.audio.vorbis import decode_vorbis, encode_vorbis
from hmmtts.errors import InputError
from hmmtts.files.stored import BytesInFile, StoredBytes
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.synthesis.units import fitting, search
from hmmtts.synthesis.units.search import GENERATED, Targets, search_units
from hmmtts.voice.units import DURATION_STEP, UnitInventory, position_codes

# Model-written. None has the "zh" of "measure".
SENTENCES = (
    "The yellow boat drifted past the church.",
    "Nobody thought, at first, that the judge would agree.",
    "A good pair of shoes is easy to own.",
    "Five noisy children ran out of the house.",
    "The old man sold a yellow house.",
    "Nobody ran past the good children.",
)
NEW = "The noisy judge sold five old shoes."
STAGES = "monophones", "contexts", "cluster", "reestimate", "units"


def train(corpus, work, settings=""):
    recipe = work.with_suffix(".toml")
    recipe.write_text("".join(f'[[stages]]\nname = "{name}"\n' for name in STAGES) + settings)
    with pytest.warns(UserWarning) as caught:
        voice = hmmtts.train(corpus, recipe=recipe, jobs=1, work=work)
    assert any("holds the recordings" in str(warning.message) for warning in caught)
    return voice


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder, slt = tmp_path_factory.mktemp("units") / "corpus", hmmtts.load("slt")
    folder.mkdir()
    for number, text in enumerate(SENTENCES):
        hmmtts.say(text, slt).save(folder / f"{number}.wav")
        (folder / f"{number}.txt").write_text(text)
    return folder


@pytest.fixture(scope="module")
def voice(corpus):
    return train(corpus, corpus.parent / "work")


def utterance(text, voice, **options):
    return next(x.utterance for x in segments(text, voice, **options) if x.utterance)


def pitch(audio):
    return np.exp(np.nanmedian(hmmtts.analyse(audio).lf0))


def best_match(piece, whole):
    """The highest normalised correlation of `piece` with any part of `whole`."""
    energies = np.convolve(whole**2, np.ones(len(piece)), "valid") * (piece @ piece)
    return (np.correlate(whole, piece) / np.sqrt(energies + 1e-9)).max()


def test_a_recorded_sentence_comes_back_as_its_recording(voice):
    recording = hmmtts.say(SENTENCES[3]).samples
    spoken, plain = (hmmtts.say(SENTENCES[3], voice, vocoder=x).samples for x in (None, "straight"))

    def likeness(samples):
        return np.median([best_match(x, recording) for x in samples[:32000].reshape(-1, 1600)])

    assert likeness(spoken) > 0.95
    assert likeness(plain) < 0.9


def test_straight_and_generate_are_the_plain_voice(voice):
    plain = replace(voice, units=None)
    np.testing.assert_array_equal(
        hmmtts.say(NEW, voice, vocoder="straight").samples, hmmtts.say(NEW, plain).samples
    )
    np.testing.assert_array_equal(
        hmmtts.generate(NEW, voice).mcep, hmmtts.generate(NEW, plain).mcep
    )


def test_units_keep_their_own_lengths_within_the_tolerance(voice, monkeypatch):
    units, plain = (utterance(NEW, voice, vocoder=x).lengths[2:] for x in (None, "straight"))
    assert not np.array_equal(units, plain)
    monkeypatch.setattr(fitting, "_LENGTH_TOLERANCE", (1, 1))
    np.testing.assert_array_equal(utterance(NEW, voice).lengths[2:], plain)


def test_a_phone_that_was_never_recorded_is_generated(voice, monkeypatch):
    monkeypatch.setattr(search, "_GENERATED_COST", 1e4)
    spoken = utterance("Measure the house.", voice)
    recorded = spoken.features.selection.is_recorded.reshape(len(spoken.phones), -1)
    assert not recorded[spoken.phones.index("zh")].any()
    assert (~recorded).any(axis=1).sum() == sum(x not in voice.units.phones for x in spoken.phones)
    middle = spoken.intervals[spoken.phones.index("zh")]
    samples = hmmtts.say("Measure the house.", voice).samples
    assert samples[int(middle.start * 16000) : int(middle.end * 16000)].std() > 1e-3


def test_joins_are_smoothed_in_pitch_and_in_tract(voice, monkeypatch):
    def steps():
        features = utterance(NEW, voice).features
        selection = features.selection
        joins = selection.ends[selection.joins - 1] - int(features.places[0])
        joins = joins[(joins > 3) & (joins < len(features) - 3)]
        heard = hmmtts.analyse(hmmtts.say(NEW, voice)).mcep[:, :20]
        return (
            np.nanmean(np.abs(features.lf0[joins] - features.lf0[joins - 1])),
            np.linalg.norm(heard[joins + 1] - heard[joins - 2], axis=1).mean(),
        )

    smoothed = steps()
    spread = fitting._spread
    monkeypatch.setattr(fitting, "_spread", lambda *arguments: 0 * spread(*arguments))
    rough = steps()
    assert smoothed[0] < 0.6 * rough[0] and smoothed[1] < 0.97 * rough[1]


def test_pitch_and_rate_follow_the_controls_at_one_loudness(voice):
    usual = hmmtts.say(NEW, voice)
    for semitones, rate in (-7, 0.5), (7, 2):
        changed = hmmtts.say(NEW, voice, pitch=semitones, rate=rate)
        assert 12 * np.log2(pitch(changed) / pitch(usual)) == pytest.approx(semitones, abs=0.7)
        assert changed.seconds == pytest.approx(usual.seconds / rate, rel=0.03)
        assert 20 * np.log10(changed.samples.std() / usual.samples.std()) == pytest.approx(0, abs=2)


def test_a_question_rises(voice):
    ends = [hmmtts.analyse(hmmtts.say(f"Is the house yellow{x}", voice)).lf0 for x in ".?"]
    statement, question = (np.median(x[np.isfinite(x)][-15:]) for x in ends)
    assert question > statement + 0.15


@pytest.mark.parametrize(
    "controls",
    [{"preset": "child"}, {"preset": "virtual-1"}, {"rate": 6}, {"pitch_range": 0}, {"warp": 0.1}],
    ids=str,
)
def test_controls_work_on_the_units(voice, controls):
    spoken = hmmtts.say("Old shoes.", voice, **controls).samples
    plain = hmmtts.say("Old shoes.", replace(voice, units=None), **controls).samples
    assert np.isfinite(spoken).all() and 0.5 < spoken.std() / plain.std() < 2
    assert not np.array_equal(spoken, plain)
    assert not np.array_equal(spoken, hmmtts.say("Old shoes.", voice).samples)


def test_ssml_changes_one_word_and_keeps_the_units_of_the_rest(voice):
    marked = NEW.replace(" old", ' <voice-quality tract="1.3" pitch="5">old</voice-quality>')
    changed = hmmtts.say(f"<speak>{marked}</speak>", voice, ssml=True).samples
    usual = hmmtts.say(NEW, voice).samples
    assert len(changed) == len(usual)
    assert best_match(changed[4000:8000], usual) > 0.98
    assert np.abs(changed - usual).max() > 0.05


def test_it_streams_within_a_sentence(voice):
    chunks = list(hmmtts.stream(NEW, voice))
    assert len(chunks) > 3
    joined = np.concatenate([chunk.samples for chunk in chunks])
    np.testing.assert_array_equal(joined, hmmtts.say(NEW, voice).samples)


def test_labels_are_spoken_by_units_and_can_keep_their_times(voice, tmp_path):
    lines = sentence_contexts(next(iter(voice.language.sentences(NEW)))).labels()
    timed = [f"{n * 10**6} {(n + 1) * 10**6} {line}" for n, line in enumerate(lines)]
    (tmp_path / "new.lab").write_text("\n".join(timed))
    features = label_api.generate_labels(
        label_api.read_labels(tmp_path / "new.lab"), voice, keep_times=True
    )
    units, plain = hmmtts.vocode(features), hmmtts.vocode(features, vocoder="straight")
    assert units.seconds == plain.seconds == pytest.approx(len(lines) / 10)
    assert not np.allclose(units.samples, plain.samples, atol=0.01)


def test_the_recordings_stay_in_the_file_until_they_are_spoken(voice, tmp_path):
    voice.save(path := tmp_path / "my.voice")
    data, loaded = path.read_bytes(), hmmtts.load(path)
    assert isinstance(loaded.units.sound, BytesInFile)
    assert len(loaded.units.sound) < voice.units.lengths.sum() * 80 * 2 / 3  # against 16-bit PCM
    assert to_bytes(loaded) == to_bytes(from_bytes(data, "sent")) == data
    expected = hmmtts.say(NEW, loaded).samples
    loaded.save(path)
    path.unlink()
    for same in loaded, pickle.loads(pickle.dumps(loaded)):
        np.testing.assert_array_equal(hmmtts.say(NEW, same).samples, expected)
    assert any("recordings" in part for part in describe(loaded)["holds"])


def test_damage_gets_a_clear_error(voice, tmp_path):
    voice.save(path := tmp_path / "my.voice")
    data, loaded = path.read_bytes(), hmmtts.load(path)
    for damaged in data[:-9], data[:-5000] + b"\xff\x00" + data[-4998:]:
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=r"my\.voice: damaged voice"):
            hmmtts.load(path)
    with pytest.raises(InputError, match="overwritten while in use"):
        hmmtts.say(NEW, loaded)
    silent = replace(voice.units, sound=StoredBytes(bytes(len(voice.units.sound))))
    with pytest.raises(InputError, match="recordings are damaged"):
        hmmtts.say(NEW, replace(voice, units=silent))
    with pytest.raises(ValueError, match="units do not match"):
        to_bytes(replace(voice, units=replace(voice.units, lengths=voice.units.lengths + 1)))


def test_adapt_and_export_say_that_they_lose_the_recordings(voice, corpus, tmp_path):
    with pytest.warns(UserWarning, match="loses this voice's recordings"):
        assert hmmtts.adapt(voice, corpus / "0.wav", SENTENCES[0], method="t1").units is None
    assert any("recordings" in loss for loss in hmmtts.export(voice, tmp_path / "my.htsvoice"))


def test_a_smaller_voice_resumes_from_a_corpus_that_has_moved(voice, corpus, tmp_path):
    moved = shutil.copytree(corpus, tmp_path / "moved")
    small = train(moved, corpus.parent / "work", "most_minutes = 0.12\nquality = 0").units
    assert 4 < small.lengths.sum() * 0.005 <= 7.2
    assert (
        len(small.sound) / small.lengths.sum() < len(voice.units.sound) / voice.units.lengths.sum()
    )
    assert decode_vorbis(small.sound, (0, small.stream_bytes[1]), 4000, 4000).std() > 0.01


def test_several_speakers_are_refused_before_any_work(corpus, tmp_path):
    for name in "ann", "bea":
        shutil.copytree(corpus, tmp_path / "two" / name)
    (tmp_path / "two/speakers.txt").write_text("ann F\nbea F\n")
    with pytest.raises(InputError, match="2 speakers"):
        hmmtts.train(tmp_path / "two", recipe="units")


def test_each_phone_loses_its_worst_aligned_examples_but_never_its_only_one():
    usable = _best_aligned(np.array([0] * 11 + [1]), np.array([*range(11), 99.0]), 0.8)
    assert usable.tolist() == [True] * 9 + [False, False, True]


def test_an_example_that_sounds_like_another_phone_is_marked():
    random = np.random.default_rng(0)
    spoken = random.integers(3, size=600)
    sounds = np.where(np.arange(600) == 7, (spoken + 1) % 3, spoken)
    confusions = _confusions(spoken, random.normal(np.eye(3)[sounds.repeat(3)], 0.3))
    assert confusions[7] > 6 and np.delete(confusions, 7).max() < 2


def test_positions_tell_the_edges_of_words_from_those_of_syllables(voice):
    contexts = sentence_contexts(next(iter(voice.language.sentences("The baby."))))
    codes = position_codes(voice.questions, voice.questions.answer(contexts))
    assert contexts.phones[1:-1] == ("dh", "ax", "b", "ey", "b", "iy")
    assert codes[1:-1].tolist() == [0b100011, 0b101100, 0b010011, 0b010100, 0b000001, 0b001100]


def test_the_predictions_are_the_voices_own_for_each_context(voice):
    units = voice.units
    errors = units.levels[:, :12].astype(float) - units.predictions[:, :12]
    assert np.abs(np.average(errors, axis=0, weights=units.lengths)).max() < 3  # of 254 levels
    assert 0 < errors.var() < 0.8 * units.levels[:, :12].var(axis=0).mean()
    durations = units.predictions[:, -1] * DURATION_STEP
    assert durations.mean() == pytest.approx(units.lengths.mean(), rel=0.1)


def test_the_recordings_are_read_to_the_sample_in_any_order():
    random = np.random.default_rng(0)
    data = encode_vorbis(np.tile(hmmtts.say(NEW).samples, 8), 16000, 0.5)
    sound, whole = StoredBytes(data), soundfile.read(io.BytesIO(data))[0]
    last = len(whole) - 500
    for start in *random.integers(last, size=100), *range(last, last - 9000, -700):
        part = decode_vorbis(sound, (0, len(data)), int(start), 500)
        np.testing.assert_allclose(part, whole[start : start + 500], atol=1e-5)


def test_a_first_stop_keeps_its_whole_unit(voice):
    spoken = utterance("Past the house.", voice)
    assert spoken.features.places[0] < spoken.features.selection.ends[voice.states - 1] - 5


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_the_cheapest_of_all_paths(seed):
    random = np.random.default_rng(seed)
    spoken, usable = np.array([0, 1, 0, 1, 1, 0]), np.array([1, 1, 1, 1, 0, 1], bool)
    levels, lengths = random.integers(-20, 20, (12, 4), np.int8), random.integers(1, 5, 12)
    steps, centres = np.full(4, 0.01, np.float32), np.array([0, 0, 5, 0.5], np.float32)
    positions, confusions = random.integers(64, size=6), random.uniform(0, 8, 6)
    predictions = random.integers(0, 20, (12, 3), np.int8)
    inventory = UnitInventory(
        ("a", "b"), spoken, usable, positions, confusions, lengths, levels, steps, centres,
        predictions, *[None] * 4,
    )  # fmt: skip
    own_positions, predicted = random.integers(64, size=2), random.uniform(0, [0.2, 0.2, 5], (4, 3))
    weights = random.uniform(0, [300, 300, 1], (4, 3))
    means = (centres + random.normal(0, 0.1, (4, 4))).astype(np.float32)
    precisions = random.uniform(20, 300, (4, 4)).astype(np.float32)
    frames, wanted = random.integers(1, 5, 4), [-1, 0, 1, -1]

    def cost(path):
        total, recorded = 0.0, levels * 0.01 + centres
        for state, unit in enumerate(path):
            if unit == GENERATED:
                total += search._GENERATED_COST
            else:
                total += (recorded[unit] - means[state]) ** 2 @ precisions[state] / 2
                longer = lengths[unit] - frames[state]
                total += (longer if longer > 0 else search._SHORTER_COUNTS * longer) ** 2 / 2
                side = 1 if state % 2 else -1
                beside = spoken[np.clip(unit // 2 + side, 0, 5)]
                total += search._CONTEXT_COST * (beside != wanted[state // 2 + 1 + side])
                gaps = predictions[unit] * [0.01, 0.01, DURATION_STEP] - predicted[state]
                total += gaps**2 @ weights[state] / 2
                total += search._CONFUSION_WEIGHT * min(confusions[unit // 2], 6)
                for bit, price in enumerate(search._POSITION_COSTS[state % 2]):
                    total += price * ((positions[unit // 2] ^ own_positions[state // 2]) >> bit & 1)
        for state, (left, right) in enumerate(itertools.pairwise(path)):
            if right != left + 1 and not left == right == GENERATED:
                wished = means[state : state + 2]
                a = wished if left == GENERATED else recorded[[left, min(left + 1, 11)]]
                b = wished if right == GENERATED else recorded[[max(right - 1, 0), right]]
                voicing = wished[:, -1].min()
                gaps = (a - b) * [1, 1, search._JOIN_PITCH * voicing, search._JOIN_VOICING]
                total += search._JOIN_WEIGHT * np.sqrt((gaps**2).sum() / 2)
                total += search._JOIN_COST + search._VOICED_JOIN_COST * voicing
        return total

    choices = [
        [*(np.flatnonzero((spoken == state // 2) & usable) * 2 + state % 2), GENERATED]
        for state in range(4)
    ]
    targets = Targets(
        ("a", "b"), own_positions, means, precisions, frames, np.ones(4), predicted, weights
    )
    found = search_units(inventory, targets)
    assert cost(found) == pytest.approx(min(map(cost, itertools.product(*choices))), abs=1e-3)
