"""Looking into a voice, blending voices, and Python's likeness to the command line."""

import inspect
import io
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import hmmtts
from hmmtts import hsmm
from hmmtts.api.arguments import CONTROLS, VTLN_SETTINGS
from hmmtts.api.speaking_voice import VOICE_OPTIONS
from hmmtts.cli.main import COMMANDS, parser_for
from hmmtts.hsmm.clustering import split_gains
from hmmtts.voice.inspection import node_gains
from hmmtts.voice.model import TiedGaussians

TEXT = "Please put the fresh bread on the table."
# A function returns what these would write, and takes a text or a recording in place of its file.
FILES = {"json", "output", "out_dir", "format", "timings", "text_file", "force", "help"}
RENAMED = {
    "no_transcripts": "transcripts",
    "no_global_variance": "global_variance",
    "input": "audio",
}


def states(voice, stream):
    rows = hmmtts.info(voice, text=TEXT)["states"]
    return np.array([row[stream]["means"] + row[stream]["variances"] for row in rows])


@pytest.mark.parametrize("command", [x for x in COMMANDS if x not in ("studio", "wyoming")])
def test_every_option_is_a_keyword(command):
    function = getattr(hmmtts, {"say": "stream", "mcd": "score"}.get(command, command))
    keywords = set(inspect.signature(function).parameters)
    keywords |= set(inspect.signature(hmmtts.narrate).parameters) if command == "say" else set()
    keywords |= {*VTLN_SETTINGS} if "settings" in keywords else set()
    keywords |= {*CONTROLS} if "controls" in keywords else set()
    keywords |= {*CONTROLS, *VOICE_OPTIONS} if "options" in keywords else set()
    options = {RENAMED.get(x.dest, x.dest) for x in parser_for(command)._actions}
    assert options - keywords <= (
        FILES if command == "transform" else {"json", "help", "output", "force", "text_file"}
    )


def test_keywords_give_what_the_options_give(cli, clip):
    Path("my.lex").write_text("bread B R IY1 D\n")
    flags = "--like", clip[0], "--method", "t6", "--no-jacobian", "--lexicon", "my.lex"
    cli.ok("say", TEXT, *flags, "--no-global-variance", "-o", "a.wav")
    keywords = {"method": "t6", "jacobian": False, "lexicon": "my.lex", "global_variance": False}
    audio = hmmtts.say(TEXT, like=clip[0], **keywords)
    audio.save(file := io.BytesIO())
    assert file.getvalue() == Path("a.wav").read_bytes()
    assert "iy" in [x.text for x in audio.phones[-12:]]
    with pytest.raises(hmmtts.InputError, match="--method is for adapting"):
        hmmtts.say(TEXT, method="t6")


def test_without_global_variance_the_trajectory_is_mlpgs():
    rows, lines = hmmtts.info("slt", text=TEXT)["states"], hmmtts.label(TEXT)
    frames = hsmm.state_durations(
        *([x["duration"][k][0] for x in rows] for k in ("means", "variances"))
    )
    tables = (np.repeat([x["mcep"][k] for x in rows], frames, 0) for k in ("means", "variances"))
    plain = hmmtts.generate(labels=lines, global_variance=False).mcep
    np.testing.assert_allclose(plain, hsmm.mlpg(*tables, hsmm.WINDOWS), atol=5e-3)
    assert hmmtts.generate(labels=lines).mcep[:, 5:].std() > 1.1 * plain[:, 5:].std()


@pytest.mark.parametrize("multi_space", [False, True])
def test_gains_from_the_leaves_are_those_that_grew_the_tree(multi_space):
    rng = np.random.default_rng(0)
    answers = rng.random((400, 4)) < 0.5
    frames = rng.normal(answers @ [[4, 0], [1, 2], [0, 1], [0, 0]]).repeat(3, 0) + rng.normal(
        size=(1200, 2)
    )
    frames[rng.random(1200) < 0.3 * multi_space] = np.nan
    contexts = hsmm.Statistics.zeros(400, 2, multi_space)
    contexts.add_frames(frames, hsmm.Posterior.of([3] * 400))
    forest, leaves = hsmm.grow_tree(contexts, answers)
    model = TiedGaussians(forest, frames, frames).estimated(leaves, 1e-6)
    yes = answers.T @ contexts.rows
    root = split_gains(yes, contexts.rows.sum(0), np.full(2, 1e-6), 1)
    assert len(forest.questions) > 3
    assert node_gains(model, model.frames)[0] == pytest.approx(root.max(), rel=1e-3)


def test_info_draws_trees_ranks_questions_and_lists_the_passes(cli, tiny):
    found = cli.json(
        "info", tiny.voice, "--gains", "--tree", "lf0:4", "--depth", 99, "--plot", "t.png"
    )
    gains = [x["gain"] for x in found["gains"]["mcep"]]
    assert (
        found["occupancy"] == "training" and gains == sorted(gains, reverse=True) and gains[-1] > 0
    )
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")
    drawn = cli.ok("info", tiny.voice, "--tree", "lf0:4", "--depth", 99).out
    assert drawn.startswith(found["tree"]["name"]) and drawn.count("yes:") + 1 == drawn.count(
        "leaf"
    )
    assert "has no tree 'lf0:7'" in cli.refuses("info", "slt", "--tree", "lf0:7")
    stages = {x["name"]: x for x in tiny.report["stages"]}
    assert stages["cluster"]["log_likelihood"] is stages["correct"]["log_likelihood"] is None
    passes = stages["monophones"]["passes"]
    assert len(passes) > 2 and passes[0] < passes[-1] == stages["monophones"]["log_likelihood"]
    assert hmmtts.info(tiny.voice)["history"]["log_likelihoods"][0]["passes"] == passes


def test_a_blend_is_the_weighted_sum_of_the_states(cli):
    bdl = hmmtts.load("bdl")
    patterns = replace(bdl, questions=bdl.questions.as_patterns())  # so their questions differ
    hmmtts.interpolate(["slt", patterns], [3, 7]).save("mix.voice")
    for name in "mcep", "lf0", "bap", "duration":
        expected = 0.3 * states("slt", name) + 0.7 * states(bdl, name)
        np.testing.assert_allclose(states("mix.voice", name), expected, rtol=1e-4, atol=1e-4)
    two = "--voice", "slt", "--voice", "bdl"
    cli.ok("say", TEXT, *two, "--weights", "0.3,0.7", "-o", "mix.wav")
    assert hmmtts.mcd("mix.wav", hmmtts.say(TEXT, "mix.voice")) < 0.1
    np.testing.assert_array_equal(
        hmmtts.say(TEXT, ["slt", bdl], weights=[0, 1]), hmmtts.say(TEXT, bdl)
    )
    assert "--weights" in cli.refuses("say", TEXT, *two, "-o", "a.wav")
    assert "for each of the 2" in cli.refuses("say", TEXT, *two, "--weights", "1", "-o", "a.wav")
    assert "can only speak" in cli.refuses(
        "adapt", "mix.wav", "--voice", "mix.voice", "-o", "a.voice"
    )
    assert "can only speak" in cli.refuses("export", "mix.voice", "-o", "a.htsvoice")
    with pytest.raises(hmmtts.InputError, match="sample rates"):
        hmmtts.interpolate(["slt", "kathleen"])


def test_a_blend_of_hts_voices_is_hts_engines(peer):
    for name in "slt", "bdl":
        hmmtts.export(replace(hmmtts.load(name), corrections=()), f"{name}.htsvoice")
    Path("a.lab").write_text("\n".join(hmmtts.label(TEXT, "slt.htsvoice")) + "\n")
    voices = "-m slt.htsvoice -m bdl.htsvoice -i 2 0.3 0.7 -jm 0 -jf 0"
    subprocess.run([peer("hts_engine"), *voices.split(), "-od", "theirs.lab", "a.lab"], check=True)
    ours = hmmtts.generate(
        voice=["slt.htsvoice", "bdl.htsvoice"], weights=[0.3, 0.7], labels="a.lab"
    )
    assert len(ours) * 50_000 == int(Path("theirs.lab").read_text().split()[-2])


def test_features_are_saved_whole():
    features = hmmtts.generate(TEXT, "kathleen")
    features.streams["mine"] = np.arange(len(features))[:, None] * 1.0
    features.save("a.features")
    copy = hmmtts.Features.load("a.features")
    np.testing.assert_equal(copy.tracks, features.tracks)
    np.testing.assert_array_equal(hmmtts.vocode(copy, oq=1.2), hmmtts.vocode(features, oq=1.2))
    Path("a.features").write_bytes(Path("a.features").read_bytes()[:999])
    with pytest.raises(hmmtts.InputError, match="is damaged"):
        hmmtts.Features.load("a.features")


def test_a_notebook_shows_a_summary_a_plot_and_a_player():
    assert repr(hmmtts.load("kathleen")).startswith("<Voice: english, 24000 Hz")
    assert "data:image/svg+xml" in hmmtts.generate("Yes.")._repr_html_()
    assert 'controls src="data:audio/wav;base64,UklGR' in hmmtts.say("Yes.")._repr_html_()


def test_another_thread_stops_a_stream_and_threads_share_a_voice():
    voice = hmmtts.load("slt")
    chunks = hmmtts.stream(iter(lambda: "On and on. ", None), voice)
    next(chunks)
    with ThreadPoolExecutor(3) as pool:
        reading = pool.submit(lambda: sum(1 for _ in chunks))
        spoken = list(pool.map(lambda _: hmmtts.say(TEXT, voice), range(2)))
        chunks.stop()
        assert reading.result(timeout=30) > 0
    np.testing.assert_array_equal(spoken, [hmmtts.say(TEXT, voice).samples] * 2)
