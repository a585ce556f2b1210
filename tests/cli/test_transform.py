import os
import shutil
from pathlib import Path

import pytest
import soundfile
import soxr

import hmmtts


def test_a_folder_keeps_its_stems_and_rates_when_the_command_is_repeated(cli, clip):
    samples, rate = soundfile.read(clip[0])
    for path in ("in/a/one.wav", "in/b/one.wav", "in/two.FLAC"):
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, soxr.resample(samples[:rate], rate, 22050), 22050)
    Path("in/._two.FLAC").write_bytes(b"clutter")
    for _ in range(2):
        files = cli.json("transform", "in", "--out-dir", "in/out", "--rate", 2)["files"]
        assert [Path(file).as_posix() for file in files] == [
            *("in/out/a/one.wav", "in/out/b/one.wav", "in/out/two.wav")
        ]
    written = soundfile.info(files[0])
    assert (written.samplerate, written.frames) == (22050, 11025)


def test_features_of_a_recording_vocode_to_something_near_it(cli, clip):
    cli.ok("transform", clip[0], "-o", "clip.mgc")
    cli.ok("say", "--features", "clip.mgc", "-o", "copy.wav")
    cli.ok("transform", clip[0], "--tract", 1.3, "-o", "moved.wav")
    copy, moved = (cli.json("mcd", clip[0], name)["mcd"] for name in ("copy.wav", "moved.wav"))
    assert copy < 4.5 < 6 < moved


def test_mcd_pairs_two_folders_by_stem_and_names_what_is_left_out(cli, speakers):
    os.mkdir("other")
    hmmtts.transform(speakers / "low/low0.wav", tract=1.1).save("other/low0.flac")
    shutil.copy(speakers / "low/low1.wav", "other")
    shutil.copy(speakers / "low/low1.wav", "other/extra.wav")
    result = cli.json("mcd", speakers / "low", "other")
    assert result["files"]["low1"] == 0 < result["files"]["low0"]
    assert result["mcd"] == pytest.approx(result["files"]["low0"] / 2)
    assert "extra.wav: has no partner" in cli.ok("mcd", speakers / "low", "other").err
