"""Check the warp's estimator on real speakers, by routes that use none of our warping code.

    python scripts/measure_warps.py ADULTS [--children CHILDREN] [--method warp] [--voice average]

It needs `pip install praat-parselmouth`, and SoX on the PATH.
"""

import argparse
import subprocess
import warnings
from collections.abc import Iterator

import numpy as np
import parselmouth
import pyworld

import hmmtts
from hmmtts.api.adaptation_input import AdaptationInput
from hmmtts.api.adapting import run_adaptation
from hmmtts.corpus.load import load_corpus
from hmmtts.corpus.manifest import Utterance

RATE, SECONDS, SENTENCES = 16000, 6, 5
KNOWN = np.array([-0.25, -0.12, -0.06, 0, 0.06, 0.12, 0.25])
SPEEDS = (0.8, 0.9, 1.0, 1.1, 1.2, 1.3)


def through_world(samples: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the speech with its envelope interpolated at the frequencies of each known warp."""
    f0, envelope, aperiodicity = pyworld.wav2world(samples.astype(float), RATE)
    z = np.exp(1j * (omega := np.linspace(0, np.pi, envelope.shape[1])))
    for alpha in KNOWN:
        sources = np.abs(np.angle((z + alpha) / (1 + alpha * z)))
        warped = np.exp([np.interp(sources, omega, row) for row in np.log(envelope)])
        made = pyworld.synthesize(f0, warped, aperiodicity, RATE)
        yield 0.5 * made / np.abs(made).max()


def sped_up(samples: np.ndarray, speed: float) -> np.ndarray:
    raw = f"-t f32 -r {RATE} -c 1 -"
    command = f"sox -V1 {raw} {raw} speed {speed}".split()
    made = subprocess.run(command, input=(samples / 2).tobytes(), capture_output=True, check=True)
    return np.frombuffer(made.stdout, np.float32)


def third_formant(samples: np.ndarray, sex: str | None) -> float:
    """Praat's median over voiced frames, with its usual ceiling for the sex."""
    sound = parselmouth.Sound(samples.astype(float), RATE)
    pitch, formants = (
        sound.to_pitch(0.02),
        sound.to_formant_burg(0.02, 5, 5000 + 500 * (sex != "m")),
    )
    times = pitch.xs()[pitch.selected_array["frequency"] > 0]
    return float(np.nanmedian([formants.get_value_at_time(3, time) for time in times]))


def joined(utterances: list[Utterance]) -> np.ndarray:
    return np.concatenate([x.read().samples for x in utterances[:SENTENCES]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("adults", help="a corpus at 16 kHz that names its speakers' sexes")
    parser.add_argument("--children", help="a corpus of children")
    parser.add_argument("--method", default="warp")
    parser.add_argument("--voice", default="average")
    options = parser.parse_args()
    voice = hmmtts.load(options.voice)
    warnings.simplefilter("ignore", hmmtts.InputWarning)

    def warp(samples: np.ndarray) -> float:
        report = run_adaptation(
            voice, AdaptationInput(samples), options.method, spectrum_only=True
        )[1]
        return report["alpha"]

    slopes, falls, warps, formants, sexes = [], [], [], [], []
    for utterances in load_corpus([options.adults]).by_speaker().values():
        samples = joined(list(utterances))
        short = samples[: SECONDS * RATE]
        found = np.array([warp(x) for x in through_world(short)])
        slopes.append([-np.polyfit(KNOWN[part], found[part], 1)[0] for part in (slice(1, -1), ...)])
        falls.append(np.all(np.diff([warp(sped_up(short, speed)) for speed in SPEEDS]) < 0))
        warps.append([warp(x.read().samples) for x in utterances[:SENTENCES]])
        formants.append(third_formant(samples, utterances[0].sex))
        sexes.append(utterances[0].sex)
    first = np.array([x[0] for x in warps])
    women, men = (first[np.array(sexes) == sex].mean() for sex in "fm")
    for reach, column in zip((0.12, 0.25), np.array(slopes).T, strict=True):
        print(f"Slope within ±{reach}: mean {column.mean():.3f}, least {column.min():.3f}")
    print(f"Falls at every step of speed: {sum(falls)} of {len(falls)}")
    print(f"Correlation with F3: {np.corrcoef(first, formants)[0, 1]:.3f}")
    print(f"Deviation between sentences: {np.mean([np.std(x, ddof=1) for x in warps]):.4f}")
    print(f"Women {women:+.3f}, men {men:+.3f}")
    if options.children:
        groups = load_corpus([options.children]).by_speaker().values()
        children = np.array([[warp(x.read().samples) for x in own[:SENTENCES]] for own in groups])
        beyond = np.mean(children <= women - 0.02)
        print(f"Children {children.mean():+.3f}; {beyond:.0%} of sentences 0.02 beyond the women")


if __name__ == "__main__":
    main()
