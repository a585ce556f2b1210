from dataclasses import replace

import numpy as np
import pytest

from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.errors import InputError
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.synthesis.durations import state_frames
from hmmtts.synthesis.generation import generate
from hmmtts.voice.states import look_up_states
from tests.voice.toy_voice import toy_voice

VOICE = toy_voice()
CONTEXTS = sentence_contexts(next(VOICE.language.sentences("Please stand over there by the door.")))


def test_remainders_are_carried_but_not_for_an_imported_voice():
    voice = replace(VOICE, durations=replace(VOICE.durations, means=np.full((3, 5), 2.4)))
    states = look_up_states(voice, voice.questions.answer(CONTEXTS))
    assert state_frames(voice, states).sum() == 12 * len(CONTEXTS)
    assert state_frames(replace(voice, imported=True), states).sum() == 10 * len(CONTEXTS)


def test_given_frames_set_the_length_and_the_voicing_follows_the_phones():
    features = generate(VOICE, CONTEXTS, np.full(5 * len(CONTEXTS), 2))
    voiced = ["voiced" in VOICE.language.phones.get(phone, ()) for phone in CONTEXTS.phones]
    np.testing.assert_array_equal(features.voiced, np.repeat(voiced, 10))


def test_global_variance_widens_the_spectrum():
    plain, wide = (generate(VOICE, CONTEXTS, global_variance=on).mcep for on in (False, True))
    assert wide[20:-20, 2:].var(axis=0).mean() > 1.2 * plain[20:-20, 2:].var(axis=0).mean()


def test_an_endless_utterance_is_refused():
    with pytest.raises(InputError, match="over the limit"):
        generate(VOICE, CONTEXTS, np.full(5 * len(CONTEXTS), 10**9))


def test_a_wider_voice_has_a_shorter_limit():
    with pytest.raises(InputError, match="over the limit of 1"):
        generate(toy_voice(order=500), CONTEXTS, np.full(5 * len(CONTEXTS), 2000))


def test_generalised_cepstra_are_sharpened_at_their_own_level_and_stay_stable():
    voice = replace(VOICE, settings=replace(VOICE.settings, gamma=-1 / 3))
    plain, wide = (generate(voice, CONTEXTS, global_variance=on).mcep for on in (False, True))
    spectra = [log_spectrum(cepstra, voice.settings, 256)[0] for cepstra in (plain, wide)]
    assert wide[20:-20, 2:].var(axis=0).mean() > 1.2 * plain[20:-20, 2:].var(axis=0).mean()
    np.testing.assert_allclose(*(np.exp(2 * x).mean(axis=1) for x in spectra), rtol=0.1)
    assert max(np.abs(np.roots([1, *(-row[1:] / 3)])).max() for row in wide) < 1
