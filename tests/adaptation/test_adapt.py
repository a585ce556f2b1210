from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

import hmmtts
from hmmtts.adaptation.adapt import adapt_voice
from hmmtts.adaptation.methods import METHODS, choose_method
from hmmtts.adaptation.transforms.eigenvoices import describe
from hmmtts.alignment.forced import align_recording
from hmmtts.alignment.recordings import Clip, prepare_recordings
from hmmtts.audio.audio import Audio
from hmmtts.corpus.load import load_corpus
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.errors import InputError, InputWarning
from hmmtts.formats.htsvoice.streams import engine_streams
from hmmtts.formats.voices import decode_voice, encode_voice
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.synthesis.generation import generate
from hmmtts.vtln import warping_matrix
from tests.voice.toy_voice import DEBIAN_SLT, needs_debian_slt

# Model-written.
TEXT = "The young judge walked slowly past the old stone church, and nobody followed her."
OTHER = "Fresh fish is cheaper in the market on Thursday mornings than it is anywhere else."


def record(voice, speaker, text=TEXT, **controls):
    return prepare_recordings(voice, [Clip("me", hmmtts.say(TEXT, speaker, **controls), text)])


def spoken(voice, text=OTHER):
    return hmmtts.generate(text, voice)


def unequalised(voice):
    stream = replace(voice.spectrum, equaliser=None)
    return replace(voice, streams=voice.streams | {"mcep": stream})


def mean_spectrum(voice):
    return (
        voice.regression_tree.shares
        @ log_spectrum(voice.spectrum.means[:, :40], voice.settings, 64)[0]
    )


@pytest.fixture(scope="module")
def slt():
    return hmmtts.load("slt")


@pytest.fixture(scope="module")
def her(average, slt):
    return record(average, slt)


@pytest.mark.parametrize("text", [TEXT, None])
@pytest.mark.parametrize("method", ["t1", "t5", "t6", "t7"])
def test_the_objective_of_the_em_never_falls(average, her, method, text):
    recordings = her if text else [replace(her[0], words=())]
    objective = adapt_voice(average, recordings, choose_method(method), True).spectrum.warp.history
    assert objective[-1] > objective[0]
    assert np.diff(objective).min() > -1e-4  # float32 rounding


def test_the_grid_finds_the_peak_that_the_em_climbs(average, her):
    em, grid = (adapt_voice(average, her, choose_method(x), True).alpha for x in ("t6", "grid"))
    assert em < -0.02
    assert grid == pytest.approx(em, abs=0.005)


def test_bias_moves_all_speech_alike_and_to_the_speakers_mean(average, slt, her):
    voice = adapt_voice(average, her, choose_method("bias"), True).voice
    change = voice.spectrum.means - average.spectrum.means
    speech = average.regression_tree.classes >= 0
    assert np.ptp(change[speech], axis=0).max() < 1e-5
    assert not change[~speech].any() and not change[:, 40:].any()
    own, before, after = (spoken(x, TEXT).mcep[40:-40, 1:].mean(0) for x in (slt, average, voice))
    assert np.linalg.norm(after - own) < 0.4 * np.linalg.norm(before - own)


def test_eigenvoices_foresee_what_a_sentence_does_not_show(average):
    """The speaker is a known point among the eigenvoices, and is scored on all leaves."""
    stream, tree, space = average.spectrum, average.regression_tree, average.speaker_space
    own = replace(stream, means=stream.means.copy(), global_variance=None)  # speak the means
    own.statics[:] += describe(stream, tree).values @ (2 * space.eigenvoices[:4].sum(0))
    recordings = record(average, replace(average, streams=average.streams | {"mcep": own}))

    def error(voice, method="auto"):
        found = adapt_voice(voice, recordings, choose_method(method), True).voice
        gaps = (found.spectrum.statics - own.statics)[:, 1:]
        return tree.shares @ np.sum((gaps - tree.shares @ gaps) ** 2, axis=1)

    without = replace(average, speaker_space=replace(space, eigenvoices=0 * space.eigenvoices))
    assert error(average) < 0.5 * error(without)
    assert error(average) < 1.1 * error(average, "eigenvoice")  # MAP must not undo it


def test_the_speaker_vector_reaches_pitch_and_durations(average, her):
    voice = adapt_voice(average, her, choose_method("auto"), True).voice
    assert voice.durations is average.durations
    before, after = spoken(average), spoken(voice)
    shorter = min(len(before), len(after))
    assert np.nanstd(before.lf0[:shorter] - after.lf0[:shorter]) > 0.005


@pytest.mark.parametrize("text", [TEXT, None])
def test_aperiodicity_follows_the_speaker(average, text):
    def adapted(depth):
        features = spoken(average, TEXT)
        audio = hmmtts.vocode(replace(features, bap=features.bap * depth))
        recordings = prepare_recordings(average, [Clip("me", audio, text)])
        found = spoken(
            adapt_voice(average, recordings, choose_method("csmaplr"), pulses=False).voice
        )
        return found.bap[found.voiced].mean()

    assert adapted(0.5) > 0.9 * adapted(1.3)  # both are below 0 dB


def test_the_spectrums_global_variance_follows_the_speaker(average):
    def adapted(contrast):
        features = spoken(average, TEXT)
        mcep, mean = features.mcep.copy(), features.mcep[:, 13:].mean(0)
        mcep[:, 13:] = mean + contrast * (mcep[:, 13:] - mean)
        recordings = prepare_recordings(
            average, [Clip("me", hmmtts.vocode(replace(features, mcep=mcep)), None)]
        )
        voice = adapt_voice(average, recordings, choose_method("auto"), True).voice
        target = voice.spectrum.global_variance.means[:, 13:30].mean()
        return np.array([target, spoken(voice).mcep[40:-40, 13:30].var(0).mean()])

    assert all(adapted(1.3) > 1.5 * adapted(0.5))


@pytest.mark.parametrize("pitch_range", [0.8, 1.8])
def test_the_pitch_range_that_is_heard_is_the_speakers(average, pitch_range):
    def deciles(lf0):
        return np.ptp(np.nanquantile(lf0, (0.1, 0.9)))

    recordings = record(average, average, None, pitch_range=pitch_range)
    voice = adapt_voice(average, recordings, choose_method("auto"), pulses=False).voice
    own = deciles(recordings[0].features.lf0)
    assert deciles(spoken(voice).lf0) == pytest.approx(own, rel=0.25)


def test_vtln_changes_speech_by_the_warp_alone_and_pauses_not_at_all(average, her):
    adapted = adapt_voice(average, her, choose_method("t6"), spectrum_only=True)
    old, new = (x.spectrum.means.reshape(-1, 3, 40) for x in (average, adapted.voice))
    speech = average.regression_tree.classes >= 0
    expected = old[speech] @ warping_matrix(-adapted.alpha, 39).T
    np.testing.assert_allclose(new[speech], expected, atol=1e-4)
    np.testing.assert_array_equal(new[~speech], old[~speech])
    assert adapted.voice.pitch is average.pitch
    assert adapted.alpha < 0


@pytest.mark.parametrize("method", ["t5-multi", "cmllr", "csmaplr", "eigenvoice", "map", "auto"])
def test_an_adapted_voice_is_nearer_and_saves_loads_and_adapts_again(average, slt, her, method):
    assert method in METHODS
    voice = adapt_voice(average, her, choose_method(method)).voice
    voice = decode_voice(encode_voice(voice), "mine")
    target = spoken(slt).mcep[:, 1:].mean(0)
    before, after = (
        np.linalg.norm(spoken(unequalised(x)).mcep[:, 1:].mean(0) - target)
        for x in (average, voice)
    )
    assert after < (1.0 if method == "t5-multi" else 0.7) * before
    again = adapt_voice(voice, her, choose_method("t6"))
    assert abs(again.alpha) < (0.045 if method in ("t5-multi", "cmllr") else 0.015)
    assert len(again.voice.history["adaptations"]) == 2


@pytest.mark.parametrize("text", [TEXT, None])
def test_pitch_level_range_and_tempo_follow_the_speaker(average, text):
    def matched(**controls):
        recordings = record(average, average, text, **controls)
        return spoken(adapt_voice(average, recordings, choose_method("none")).voice)

    flat, lively = (
        matched(mean_pitch=100, pitch_range=0.6, rate=1.25),
        matched(mean_pitch=220, rate=0.8),
    )
    levels = [np.exp(np.nanmedian(x.lf0)) for x in (flat, lively)]
    np.testing.assert_allclose(levels, [100, 220], rtol=0.06)
    assert np.nanstd(flat.lf0) < 0.8 * np.nanstd(lively.lf0)
    assert len(lively) > (1.35 if text else 1.1) * len(flat)


def test_a_wrong_transcript_is_warned_of_and_not_used(average, her):
    wrong = [replace(her[0], words=tuple(average.language.words(OTHER)))]
    with pytest.warns(InputWarning, match="me: the transcript does not match"):
        found = adapt_voice(average, wrong, choose_method("auto"))
    without = adapt_voice(average, [replace(her[0], words=())], choose_method("auto"))
    assert encode_voice(found.voice) == encode_voice(without.voice)
    assert not align_recording(average, wrong[0]).fits
    assert align_recording(average, her[0]).fits


def test_a_telephone_gives_neither_a_wild_warp_nor_a_muffled_voice(average, slt, her):
    band = butter(10, (300, 3400), "bandpass", fs=16000, output="sos")
    call = Audio(sosfilt(band, hmmtts.say(TEXT, slt).samples)[::2], 8000)
    wide = adapt_voice(average, her, choose_method("auto"))
    with pytest.warns(InputWarning, match="narrow-band"):
        narrow = adapt_voice(
            average, prepare_recordings(average, [Clip("call", call, TEXT)]), choose_method("auto")
        )
    assert narrow.alpha == pytest.approx(wide.alpha, abs=0.025)
    treble = [mean_spectrum(x)[17:].mean() * 8.686 for x in (narrow.voice, average)]
    assert treble[0] == pytest.approx(treble[1], abs=6)


def test_alignment_finds_the_pause_and_covers_the_recording(average, her):
    alignment = align_recording(average, her[0])
    assert [phrase.words[-1].text for phrase in alignment.sentence.phrases] == ["church", "her"]
    assert alignment.ends[-1] == len(her[0].features)


def test_eigenvoices_need_a_voice_of_many_speakers(slt, her):
    with pytest.raises(InputError, match="four speakers or more"):
        adapt_voice(slt, her, choose_method("eigenvoice"))


@needs_debian_slt
@pytest.mark.filterwarnings("ignore:.*narrow-band")
def test_one_speakers_voice_follows_a_stranger_and_judges_his_transcript(average):
    voice = hmmtts.load(DEBIAN_SLT)
    his = record(voice, average, warp=-0.03, mean_pitch=105)
    assert align_recording(voice, his[0]).fits
    assert adapt_voice(voice, his, choose_method("t6"), True).alpha > 0.03
    wrong = replace(his[0], words=tuple(voice.language.words(OTHER)))
    assert not align_recording(voice, wrong).fits


def test_one_real_utterance_helps_every_held_out_reader(shared):
    corpus = shared / "corpora/libri-dev"
    result = hmmtts.evaluate(corpus, method="t6,auto")
    gains = {method: result["mean"]["none"] - mcd for method, mcd in result["mean"].items()}
    assert gains["t6"] >= 0.08
    assert gains["auto"] >= 0.9
    readers = result["speakers"]
    assert all(own["auto"]["mcd"] < own["none"]["mcd"] for own in readers.values())
    men = {u.speaker for u in load_corpus([corpus]).utterances if u.sex == "m"}
    assert sum((own["t6"]["alpha"] > 0) == (name in men) for name, own in readers.items()) >= 9


def test_the_equaliser_is_heard_and_exported(average):
    voice = adapt_voice(average, record(average, "bdl"), choose_method("auto"), pulses=False).voice
    cepstra, plain = voice.spectrum.equaliser, unequalised(voice)
    assert np.abs(cepstra).max() > 0.05
    (contexts,) = map(sentence_contexts, voice.language.sentences(OTHER))
    heard = generate(voice, contexts).mcep - generate(plain, contexts).mcep
    np.testing.assert_allclose(heard - cepstra, 0, atol=1e-4)
    exported = [engine_streams(x)["MCP"].statics for x in (voice, plain)]
    np.testing.assert_allclose(exported[0] - exported[1] - cepstra, 0, atol=1e-5)


def test_a_child_keeps_less_of_the_networks_shifts_than_an_adult(average):
    def kept(**controls):
        recordings = record(average, average, **controls)
        matrix = adapt_voice(average, recordings, choose_method("auto"), True).spectrum.matrix
        return matrix[0, 0]  # a warp leaves this at 1

    assert kept(warp=0.13, mean_pitch=280) < 0.7 * kept(warp=-0.03, mean_pitch=110)


def test_a_child_starts_from_the_childrens_mean_and_an_adult_does_not(average):
    def change(recordings):
        without = replace(average, speaker_space=replace(average.speaker_space, child_mean=None))
        first, second = (
            adapt_voice(x, recordings, choose_method("auto"), True).voice.spectrum.means
            for x in (average, without)
        )
        return np.abs(first - second).max()

    assert change(record(average, average, warp=0.13, mean_pitch=280)) > 0.05
    assert change(record(average, average, warp=-0.03, mean_pitch=110)) < 1e-4


def test_voicing_breaks_less_often_than_in_the_average_voice_and_so_when_exported(average, her):
    voice = adapt_voice(average, her, choose_method("auto"), pulses=False).voice
    stream = voice.pitch
    usual = replace(voice, streams=voice.streams | {"lf0": replace(stream, voiced_threshold=0.5)})
    before, after = (np.isfinite(spoken(x, f"{TEXT} {OTHER}").lf0) for x in (usual, voice))

    assert (after >= before).all() and after.mean() < 0.85
    assert np.diff(after).sum() < np.diff(before).sum()
    assert decode_voice(encode_voice(voice), "voice").pitch.voiced_threshold == 0.4
    np.testing.assert_array_equal(engine_streams(voice)["LF0"].voiced > 0.5, stream.voiced > 0.4)
