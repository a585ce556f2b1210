"""The probability of each of a voice's spectral leaves at each frame, where there is no transcript.

The leaves serve as one Gaussian mixture. Alone, it takes a speaker's odd vowel for another vowel,
and their weak sounds for pauses, so adaptation learns neither. A voice whose phones it knows also
asks the network of `phone_posteriors`, which has heard many speakers and hears 0.6 s at once.
"""

import numpy as np

from hmmtts.alignment.mixture import likely_leaves
from hmmtts.alignment.phone_posteriors import PARTS, PHONES, class_posteriors, knows_phones
from hmmtts.arrays import Floats, Ints
from hmmtts.hsmm.forest import possible_leaves
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.labels.sentence import Phrase, Sentence, Syllable, Word
from hmmtts.voice.model import VoiceModel

_PAUSE_WEIGHT = 0.25  # of all pause leaves in the mixture, against 1 for all speech
_REACH = 4  # frames on either side, as a state lasts for several


def speech_leaves(
    voice: VoiceModel, mcep: Floats, spectrum: Floats, costs: Floats | None = None
) -> tuple[Ints, Floats]:
    """Return each frame's likely leaves and their probabilities, (frames, few); 0 for a pause's.

    `mcep` is the speaker's own, and `spectrum` the same frames with deltas, taken to the voice.
    `costs` are its `class_costs`, if the network has been run.
    """
    stream, tree = voice.spectrum, voice.regression_tree
    assert tree is not None
    pauses = tree.classes < 0
    if not knows_phones(voice):
        shares = tree.shares + _PAUSE_WEIGHT * pauses / max(pauses.sum(), 1)
        leaves, weights = likely_leaves(stream, spectrum, shares, reach=_REACH)
        return leaves, weights * ~pauses[leaves]
    posteriors = class_posteriors(mcep, voice.settings, costs)[:, PARTS:]
    classes = leaf_classes(voice)
    # Bayes' rule: a posterior over its prior is a scaled likelihood (Bourlard and Morgan, 1994).
    ratios = (classes / (classes @ tree.shares @ classes)).astype(np.float32)

    def evidence(block: slice) -> Floats:
        return np.log(posteriors[block] @ ratios)

    leaves, weights = likely_leaves(stream, spectrum, tree.shares, reach=_REACH, evidence=evidence)
    return leaves, weights * ~pauses[leaves] * posteriors.sum(axis=1, keepdims=True)


def leaf_classes(voice: VoiceModel) -> Floats:
    """Return P(class | leaf), (classes of speech, leaves): even over all that can reach a leaf."""
    every_phone = Word("", (Syllable(PHONES[1:], None),))
    contexts = sentence_contexts(Sentence((Phrase((every_phone,)),)))
    answers, questions = voice.questions.answer(contexts)[1:-1], voice.questions
    possible = possible_leaves(voice.spectrum.forest, answers, questions.current_phone)
    parts = np.rint(np.linspace(0, PARTS - 1, voice.states)) == np.arange(PARTS)[:, None]
    counts = (parts.astype(np.float32) @ possible).reshape(PARTS * len(answers), -1) + 1e-4
    return counts / counts.sum(axis=0)
