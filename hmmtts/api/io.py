"""What the command line and the servers need of files and sound, besides the jobs themselves."""

from collections.abc import Iterable

from hmmtts.arrays import Floats
from hmmtts.audio.audio import FORMATS, Audio, encode_audio, output_format, resampled, save_stream
from hmmtts.audio.wav import stream_header, to_pcm16, write_wav_stream
from hmmtts.files.output import PathLike, is_stream, make_folder, system_name, write_atomically
from hmmtts.files.replacing import FEATURES, Input, check_output, check_own_outputs, remove_stale
from hmmtts.files.text import MAX_TEXT_BYTES, decode_text, read_text, read_text_stream
from hmmtts.formats.sptk import feature_files
from hmmtts.labels.label_files import read_label_set
from hmmtts.text.passages import IDLE

__all__ = [
    "FEATURES", "FORMATS", "IDLE", "MAX_TEXT_BYTES", "Audio", "Input", "PathLike", "check_output",
    "check_own_outputs", "decode_text", "encode_audio", "feature_files", "is_stream", "make_folder",
    "output_format", "read_label_set", "read_text", "read_text_stream", "remove_stale", "resampled",
    "save_stream", "stream_header", "system_name", "to_pcm16", "write_atomically",
    "write_wav_stream",
]  # fmt: skip


def find_player() -> None:
    """Refuse now if there is nothing to play through. Only playing imports its library."""
    from hmmtts.audio import player

    player.find_player()


def play(blocks: Iterable[Floats], rate: int) -> None:
    from hmmtts.audio import player

    player.play(blocks, rate)
