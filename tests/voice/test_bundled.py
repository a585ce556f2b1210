"""The bundled voices, and all that must work at kathleen's 24 kHz."""

import importlib.util
import json
from dataclasses import replace

import numpy as np
import pytest

import hmmtts
from hmmtts.cli.main import run
from hmmtts.controls.table import CONTROLS
from hmmtts.formats.voices import BUNDLED
from hmmtts.vocoder.interface import VOCODERS

TEXT = "She sees six."
CHANGES = {
    "rate": 1.5, "pitch": -4, "mean_pitch": 220, "pitch_range": 2, "warp": 0.1, "tract": 0.85,
    "tract_nodes": "600:700,2200:1900", "oq": 1.3, "sq": 0.7, "rq": 1.5, "tension": -0.5,
    "breathiness": 3, "breath_noise": 1.5, "preset": "child", "source": "concat",
}  # fmt: skip


@pytest.fixture(scope="module")
def kathleen():
    return hmmtts.load("kathleen")


@pytest.fixture(scope="module")
def usual(kathleen):
    return hmmtts.say(TEXT, kathleen)


def levels(audio):
    """The power in dB below 8 kHz, and above."""
    power = np.abs(np.fft.rfft(audio.samples, norm="forward")) ** 2
    return 10 * np.log10([x.sum() for x in np.split(power, [round(8000 * audio.seconds)])])


def test_info_lists_the_voices(capsys):
    run(["info", "--json"])
    voices = {voice["name"]: voice for voice in json.loads(capsys.readouterr().out)["voices"]}
    assert list(voices) == ["slt", "average", "bdl", "kathleen"]
    assert voices["bdl"]["pitch_hz"] < 130 and voices["kathleen"]["rate"] == 24000
    assert all(voice["credit"] for voice in voices.values())
    assert all((BUNDLED / f"{name}.voice").stat().st_size < 10**7 for name in voices)
    run(["info"])
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(voices)


def test_ssml_changes_between_them():
    man = hmmtts.say('<speak><voice name="bdl">A long road.</voice></speak>', "kathleen", ssml=True)
    assert man.rate == 24000 and np.exp(np.nanmedian(hmmtts.analyse(man).lf0)) < 140


@pytest.mark.parametrize("vocoder", VOCODERS)
def test_every_vocoder_keeps_the_upper_band(kathleen, usual, vocoder):
    if vocoder == "mlsa" and not importlib.util.find_spec("pysptk"):
        pytest.skip("needs the extra sptk")
    spoken = hmmtts.say(TEXT, kathleen, vocoder=vocoder)
    assert spoken.rate == 24000 and spoken.seconds == usual.seconds
    np.testing.assert_allclose(levels(spoken), levels(usual), atol=3)


@pytest.mark.parametrize("name", CONTROLS)
def test_every_control_changes_the_sound_and_keeps_its_level(kathleen, usual, name):
    spoken = hmmtts.say(TEXT, kathleen, **{name: CHANGES[name]})
    assert not np.allclose(spoken.samples[:12000], usual.samples[:12000], atol=1e-3)
    assert (np.abs(levels(spoken) - levels(usual)) < [3, 8]).all()


def test_an_export_speaks_at_the_same_rate(kathleen, usual, tmp_path):
    hmmtts.export(replace(kathleen, corrections=()), tmp_path / "kathleen.htsvoice")
    spoken = hmmtts.say(TEXT, tmp_path / "kathleen.htsvoice")
    assert spoken.rate == 24000
    np.testing.assert_allclose(levels(spoken), levels(usual), atol=5)


def test_adapting_to_a_narrower_recording_keeps_an_upper_band(kathleen, usual):
    text = "Six small ships sailed past the southern shore this season."
    with pytest.warns(UserWarning, match="narrow-band"):
        adapted = hmmtts.adapt(kathleen, hmmtts.say(text, "bdl"), text)
    assert adapted.median_pitch == pytest.approx(120, rel=0.12)
    np.testing.assert_allclose(levels(hmmtts.say(TEXT, adapted)), levels(usual), atol=12)


def test_the_average_voice_names_its_speakers_for_the_report(average):
    from hmmtts.evaluation.report.study import Study
    from hmmtts.evaluation.report.tables import training_warps

    rows = {name: rest for name, *rest in training_warps(Study(average, None, [])).rows}
    assert len(rows) == 84 and (rows["1088"][0], rows["1089"][0]) == ("f", "m")
