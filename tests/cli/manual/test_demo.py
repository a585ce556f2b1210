"""The demo, the page of samples, and the script that draws the theory's pictures."""

import re
import shlex
import shutil
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from hmmtts.api.voices import bundled_voices
from hmmtts.controls.table import PRESETS
from hmmtts.vocoder.interface import VOCODERS
from scripts import demo, plot_theory, samples
from tests.cli.manual.pages import ROOT


def test_the_demo_prints_a_warp_and_a_lower_mcd(capsys, cli, speakers):
    recordings = sorted(map(str, (speakers / "low").glob("*.wav")))
    bare = [shutil.copy(recordings[0], "me.wav")]
    cases = {"slt stand in": [], "on 1 other recording": recordings, "want of transcripts": bare}
    for meaning, given in cases.items():
        demo.main(Namespace(recordings=given, text=None, out_dir="my demo", force=False))
        told = capsys.readouterr().out
        before, _, after = map(float, re.findall(r"([\d.]+) dB", told))
        assert meaning in " ".join(told.split())
        assert re.search(r"Warp: [-+]0\.\d+", told)
        assert after < before
        sounds = re.findall(r"^  (my demo.*\.wav) ", told, re.MULTILINE)
        assert len(sounds) == 3 and all(Path(x).exists() for x in sounds)

    (suggested,) = re.findall(r'hmmtts"? (say .*)', told)
    cli.ok(*shlex.split(suggested))


def test_the_theory_has_the_pictures_that_its_script_draws():
    plot_theory.main(Path())
    shown = re.findall(r"images/(\w+\.png)", (ROOT / "docs/theory.md").read_text("utf-8"))
    assert sorted(shown) == sorted(x.name for x in Path().glob("*.png"))


def test_the_page_of_samples_plays_each_voice_vocoder_and_preset(clip):
    samples.main(
        Namespace(recording=clip[0], said=None, text="Hi.", output="samples.html", force=False)
    )

    page = Path("samples.html").read_text("utf-8")
    sounds = dict(re.findall(r'<figcaption>(.*?)</figcaption><audio src="data:(.*?)"', page))
    expected = {*bundled_voices(), *VOCODERS, *PRESETS, "The recording", "Before", "After"}
    assert expected - sounds.keys() <= ({"mlsa"} if find_spec("pysptk") is None else set())
    assert len({sounds[name] for name in (*PRESETS, "Before", "After")}) == len(PRESETS) + 2
