"""A small random voice that has every stream, for tests that need no trained one."""

from pathlib import Path

import numpy as np
import pytest

from hmmtts.api.voices import Voice
from hmmtts.dsp.features import Settings
from hmmtts.hsmm import Forest
from hmmtts.labels.question_generation import generate_questions
from hmmtts.text.language import load_language
from hmmtts.voice.model import Stream, TiedGaussians

DEBIAN_SLT = Path(
    "/usr/share/festival/voices/us/cmu_us_slt_arctic_hts/hts/cmu_us_slt_arctic_hts.htsvoice"
)
needs_debian_slt = pytest.mark.skipif(not DEBIAN_SLT.exists(), reason="needs festvox-us-slt-hts")


def forest(trees):
    """Each tree has three leaves: unvoiced phones, voiced phones and pauses."""
    first = np.arange(trees)
    nodes = [2 * first + 1, ~(3 * first + 2), ~(3 * first), ~(3 * first + 1)]
    return Forest(2 * first, np.tile([0, 1], trees), np.column_stack(nodes).reshape(-1, 2))


def only(questions, names):
    places = list(map(questions.names.index, names))
    columns = questions.names, questions.fields, questions.values
    return type(questions)(*(tuple(column[i] for i in places) for column in columns))


def toy_voice(order=12):
    rng = np.random.default_rng(0)
    language = load_language()
    questions = generate_questions(language.phones)
    questions = only(questions, ("C==pau", "C-voiced"))

    def gaussians(centre, spread, trees):
        means = centre + spread * rng.normal(size=(3 * trees, len(centre)))
        variances = spread**2 * rng.uniform(0.5, 2, means.shape)
        return forest(trees), means.astype(np.float32), variances.astype(np.float32)

    def stream(statics, spread, **rest):
        centre = np.concatenate([statics, np.zeros(2 * len(statics))])
        spreads = np.repeat([spread, spread / 10, spread / 10], len(statics))
        return Stream(*gaussians(centre, spreads, 5), **rest)

    def variance(size, value):
        return TiedGaussians(*gaussians(np.full(size, value), value / 20, 1))

    mcep = stream([-3.5, 1, *[0] * (order - 1)], 0.1, global_variance=variance(order + 1, 0.01))
    mcep.means[2::3, 0] = -9
    voiced = np.tile(np.float32([[0.1], [0.9], [0]]), (5, 3))
    streams = {
        "mcep": mcep,
        "lf0": stream([np.log(180)], 0.03, voiced=voiced, global_variance=variance(1, 0.001)),
        "bap": stream([-9, -6, -3, -1.5, -1], 0.2),
    }
    durations = TiedGaussians(*gaussians(np.full(5, 3.4), 0.5, 1))
    return Voice(Settings(order=order), language, questions, streams, durations, history={"a": [1]})
