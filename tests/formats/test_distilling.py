from dataclasses import replace

import numpy as np
import pytest

from hmmtts.formats.htsvoice.writing import encode_htsvoice, export_losses
from hmmtts.formats.voices import decode_voice
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.labels.question_generation import generate_questions
from hmmtts.voice.correction import Correction, Head, Layer
from hmmtts.voice.states import look_up_states
from tests.voice.toy_voice import only, toy_voice


@pytest.fixture(scope="module")
def corrected():
    """The correction raises stressed syllables and lengthens vowels, which no tree asks of."""
    voice = toy_voice(order=3)
    questions = generate_questions(voice.language.phones)
    names = (*voice.questions.names, "C-Syl_Stress", "C-vowel", "R-nasal")
    questions = only(questions, names)

    def head(question, model, trees, shift):
        weights = np.zeros((len(names), trees * model.means.shape[1]), np.float32)
        weights[names.index(question)] = shift
        return Head(Layer(weights, 0 * weights[0]), 0 * model.means)

    heads = {
        "mcep": head("R-nasal", voice.spectrum, 5, 1.0),
        "lf0": head("C-Syl_Stress", voice.pitch, 5, 0.2),
        "durations": head("C-vowel", voice.durations, 1, 3.0),
    }
    return replace(voice, questions=questions, corrections=(Correction((), heads),))


def test_an_export_keeps_the_correction_on_text_that_it_has_not_seen(corrected):
    text = "Nobody knows when the morning train to London will arrive."
    contexts = sentence_contexts(next(corrected.language.sentences(text)))
    exported = decode_voice(encode_htsvoice(corrected), "a.htsvoice")

    def means(voice):
        states = look_up_states(voice, voice.questions.answer(contexts))
        mcep, lf0 = states.spectrum.means[:, 4:], states.pitch.means
        return mcep, lf0, states.durations.means

    plain = replace(corrected, corrections=())
    for wanted, kept, lost in zip(*map(means, (corrected, exported, plain)), strict=True):
        assert np.abs(kept - wanted).mean() < 0.15 * np.abs(lost - wanted).mean()


def test_with_no_english_the_whole_correction_is_reported_lost(corrected):
    assert export_losses(corrected)[0].startswith("part of the correction")
    assert export_losses(replace(corrected, language=None))[0].startswith("the correction")
