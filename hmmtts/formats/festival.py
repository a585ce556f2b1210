"""Write a folder that Festival loads as a voice."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hmmtts.errors import warn
from hmmtts.files.output import PathLike, write_atomically
from hmmtts.files.replacing import check_own_outputs
from hmmtts.formats.htsvoice.writing import encode_htsvoice, export_losses
from hmmtts.labels.dialects import festival_patterns
from hmmtts.labels.questions import PatternQuestions
from hmmtts.voice.model import VoiceModel

_TEMPLATE = Path(__file__).with_name("festival_voice.scm")
_WOMAN_HZ = 155.0


def gender(voice: VoiceModel) -> str:
    """Engines ask for one, and a voice knows only its pitch."""
    return "female" if voice.median_pitch > _WOMAN_HZ else "male"


def festival_name(folder: PathLike) -> str:
    """Return NAME of `(voice_NAME)`: the folder's name, made fit for a Scheme symbol."""
    name = re.sub(r"[^\w-]", "_", Path(folder).resolve().name.removesuffix(".htsvoice"), flags=re.A)
    return name if name[:1].isalpha() else f"hmmtts_{name}"


def export_festival(
    voice: VoiceModel, folder: PathLike, inputs: Sequence[PathLike] = (), force: bool = False
) -> list[str]:
    """Write `festvox/NAME.scm` and `hts/NAME.htsvoice`, and return what they lack of the voice."""
    name = festival_name(folder)
    paths = Path(folder, "hts", f"{name}.htsvoice"), Path(folder, "festvox", f"{name}.scm")
    check_own_outputs(paths, inputs, force)
    values = {"NAME": name, "GENDER": gender(voice)}
    script = re.sub(r"@([A-Z]+)@", lambda key: values[key[1]], _TEMPLATE.read_text("utf-8"))
    write_atomically(paths[0], encode_htsvoice(_for_festival_labels(voice)), own=True)
    write_atomically(paths[1], script.encode(), own=True)
    if name != Path(folder).resolve().name:
        warn(f"{folder}: name the folder {name} when you put it on Festival's voice-path")
    return export_losses(voice)


def _for_festival_labels(voice: VoiceModel) -> VoiceModel:
    questions = voice.questions
    if not isinstance(questions, PatternQuestions):
        return voice
    patterns = tuple(festival_patterns(group, questions.dialect) for group in questions.patterns)
    return replace(voice, questions=replace(questions, patterns=patterns, dialect="festival"))
