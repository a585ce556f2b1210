import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from hmmtts.cli.main import COMMANDS, parser_for

LONG_TEXT = "This goes on for a good long while. " * 2000
CONTROLS = (
    "--vocoder --rate --pitch --mean-pitch --pitch-range --warp --tract --tract-nodes --oq --sq "
    "--rq --tension --breathiness --breath-noise --preset --source --seed"
)
VTLN = (
    "--jacobian --no-jacobian --prior-scale --prior-per-frame --no-prior-per-frame "
    "--likelihood-scale --coefficients"
)
SOUND = "-o --output --out-dir --format --sample-rate --raw-rate --force"
CORPUS = (
    "-o --output --recipe --part --language --lexicon --labels --questions --jobs --work "
    "--sample-rate --raw-rate --force --no-skip-suspect"
)
FLAGS = {
    "say": f"--text-file --ssml --labels --keep-times --features {SOUND} --voice --lexicon "
    "--feature-rate --alpha --weights --no-global-variance --jobs "
    f"--markup --punctuation --timings --like --like-text --method {CONTROLS} {VTLN} --json",
    "adapt": f"-o --output --text --method --spectrum-only --units --voice --lexicon --part {VTLN} "
    "--labels --f0-range --raw-rate --force --json",
    "transform": f"{SOUND} {CONTROLS} --json",
    "prompts": "--count --text-file --language --lexicon --part --raw-rate --json",
    "prepare": f"{CORPUS} --report --skip-suspect --f0-range --json",
    "train": f"{CORPUS} --dask --seed --skip-suspect --f0-range --json",
    "evaluate": "--voice --lexicon --method --adapt-on --no-transcripts --recipe --part --report "
    f"--test-on --spoken --labels {VTLN} --raw-rate --force --json",
    "mcd": "--aligned --sample-rate --alpha --order --raw-rate --json",
    "warp": "--voice --lexicon --method --no-transcripts --labels --part --out-dir --plot "
    f"--f0-range {VTLN} --raw-rate --force --json",
    "listen": "-o --output --test --reference --question --trials --seed --key --report --json "
    "--raw-rate --force",
    "align": "--out-dir --format --labels --keep-times --no-keep-times --voice --lexicon --part "
    "--raw-rate --force --json",
    "export": "-o --output --for --force --json",
    "label": "--text-file --words --guessed --pronunciations --markup --punctuation --voice "
    "--language --lexicon --json",
    "questions": "--voice --language --json",
    "info": "--tree --depth --plot --gains --text --force --json",
    "studio": "--port --host --voice --allow-host --bank",
    "wyoming": "--port --host --voice",
}


def flags_of(command):
    actions = parser_for(command)._actions
    return {flag for action in actions for flag in action.option_strings} - {"-h", "--help"}


def test_the_commands_and_flags_are_those_that_are_kept_for_good():
    assert {name: flags_of(name) for name in COMMANDS} == {
        name: set(flags.split()) for name, flags in FLAGS.items()
    }


@pytest.mark.parametrize("command", COMMANDS)
def test_help_describes_every_command(cli, command):
    assert f"  {command} " in cli.ok("--help").out
    assert cli.ok(command, "--help").out.startswith(f"usage: hmmtts {command}")


def test_a_name_cannot_break_the_line_or_steer_the_terminal(cli):
    assert r"a\nb\x1b[2J" in cli.refuses("info", "a\nb\x1b[2J")


def test_speaking_and_adapting_to_a_sentence_import_nothing_heavy():
    def loaded(*arguments):
        program = (
            "import sys; from hmmtts.cli.main import run; assert 'numpy' not in sys.modules; "
            "assert run(['say', 'Hello, my old friend.', *sys.argv[1:]]) == 0; print(*sys.modules)"
        )
        command = [sys.executable, "-c", program, *arguments]
        return set(subprocess.check_output(command, cwd=root, text=True).split())

    root, said = Path(__file__).parents[2], Path("a.wav").resolve()
    heavy = {"scipy", "numba", "matplotlib", "joblib", "pyworld"}
    assert not (heavy | {"soundfile"}) & loaded("-o", said)
    assert not heavy & loaded("--like", said, "-o", said.with_name("b.wav"))


def test_a_closed_pipe_ends_speech_quietly(cli):
    with cli.start("say", LONG_TEXT, "-o", "-") as process:
        assert process.stdout.read(4) == b"RIFF"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_is_quiet(cli):
    with cli.start("say", LONG_TEXT, "-o", "-") as process:
        process.stdout.read(4)
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == (b"", 130)


def test_standard_input_in_utf16_streams_the_same_samples(cli):
    cli.ok("say", "Café au lait.", "-o", "a.wav")
    process = cli.start("say", "-o", "-")
    out, err = process.communicate("Café au lait.\r\n".encode("utf-16"))
    assert (out[44:], err) == (Path("a.wav").read_bytes()[44:], b"")


def test_a_full_disk_leaves_the_old_file_whole(cli, tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "a.wav").write_bytes(b"fLaC old")
    process = cli.start(
        *("say", "This is too long for the space.", "-o", tmp_path / "a.wav"),
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
    )
    assert b"a.wav: cannot be written" in process.communicate()[1]
    assert process.returncode == 2
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"fLaC old"]
