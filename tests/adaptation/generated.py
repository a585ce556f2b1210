"""A voice's own parameters in place of a recording, so that what was done to them is known."""

from types import SimpleNamespace

from hmmtts.alignment.forced import AlignedRecording, ForcedAlignment
from hmmtts.alignment.recordings import Recording
from hmmtts.analysis.activity import speech_frames
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.synthesis.durations import state_frames
from hmmtts.synthesis.generation import generate
from hmmtts.voice.states import look_up_states

TEXT = "The young judge walked slowly past the old stone church."  # model-written


def own_speech(voice, text=TEXT):
    sentence = next(voice.language.sentences(text))
    contexts = sentence_contexts(sentence)
    ends = state_frames(voice, look_up_states(voice, voice.questions.answer(contexts))).cumsum()
    features = generate(voice, contexts, global_variance=False)
    quality = SimpleNamespace(band=(0.0, 8000.0), echo_db=-25.0)
    recording = Recording("me", len(features) / 200, None, features, sentence.words, quality)
    alignment = ForcedAlignment(sentence, contexts, ends, True)
    speech = speech_frames(features.mcep[:, 0])
    return AlignedRecording(recording, slice(0, len(features)), features, speech, 0.0, alignment)
