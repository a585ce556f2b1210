"""The files of a voice for RHVoice, and the add-on that takes them into NVDA.

Each rate has a folder with the model in two forms. RHVoice 1.8 reads `voice.data` only at its
highest quality, and otherwise the .pdf and .inf files of hts_engine 1.06. Version 1.18 reads
`voice.data` alone. The lowest quality takes 16 kHz, and the others 24 kHz.
"""

import io
import re
import zipfile
from dataclasses import replace

import numpy as np

from hmmtts.dsp.features import APERIODICITY, FULL_SCALE, Settings
from hmmtts.formats.festival import gender
from hmmtts.formats.htsvoice.bands import band_filters
from hmmtts.formats.htsvoice.streams import converted_stream, first_columns, without_offset
from hmmtts.formats.htsvoice.trees import write_trees
from hmmtts.formats.htsvoice.writing import LEAF_STEMS, pack_htsvoice, window_line
from hmmtts.voice.model import TiedGaussians, VoiceModel

Files = dict[str, bytes]  # by their paths in the voice's folder

SETTINGS = Settings(24000, 120, order=44, alpha=0.466, full_scale=FULL_SCALE)
STATES, BANDS = 5, 7
LONGEST_PHONE = 160  # frames; RHVoice 1.8 has room for 170

_LOWEST = Settings(16000, 80, order=24, alpha=0.42, full_scale=FULL_SCALE)
_SIZES = {24000: (31, BANDS), 16000: (25, 5)}  # of the spectrum and the bands in the .pdf files
_OLD_FILES = [
    name.format(stem)
    for stem in ("dur", "mgc", "lf0", "bap")
    for name in ("{}.pdf", "tree-{}.inf", *(f"{{}}.win{n}" for n in "123" * (stem != "dur")))
]
FILES = ["voice.info", "voice.params"]
FILES += [f"{rate}/{name}" for rate in _SIZES for name in ("voice.data", "bpf.txt", *_OLD_FILES)]


def voice_name(stem: str) -> str:
    """RHVoice gives + and # a meaning in a name, and its settings the full stop."""
    return re.sub(r"[^\w -]", "_", stem).strip() or "hmmtts"


def rhvoice_files(voice: VoiceModel, name: str) -> Files:
    """`voice` comes from `refit_for_rhvoice`."""
    # Of two voices with one name, RHVoice takes the higher revision.
    info = f"name={name}\nlanguage=English\ngender={gender(voice)}\nformat=4\nrevision=100\n"
    # The means already have the variance that its post-filter is meant to restore.
    files = {"voice.info": info.encode(), "voice.params": b"beta=0\n"}
    for settings in SETTINGS, _LOWEST:
        files |= {f"{settings.rate}/{k}": data for k, data in _at_rate(voice, settings).items()}
    return files


def _at_rate(voice: VoiceModel, settings: Settings) -> Files:
    size, bands = _SIZES[settings.rate]
    mcep = converted_stream(voice.spectrum, voice.settings, settings)
    others = {"LF0": voice.pitch, "BAP": first_columns(voice.streams[APERIODICITY], bands)}
    whole, short = (
        {"MCP": without_offset(stream, settings, voice.median_pitch), **others}
        for stream in (mcep, first_columns(mcep, size))
    )
    filters = band_filters(bands, settings.rate)
    files = {
        "voice.data": pack_htsvoice(replace(voice, settings=settings), whole),
        "bpf.txt": "".join(f"{x:.9g}\n" for x in (*filters.shape, *filters.ravel())).encode(),
        **_old_model(voice, voice.durations, "dur", STATES),
    }
    for kind, stream in short.items():
        stem = LEAF_STEMS[kind]
        files |= _old_model(voice, stream, stem, 1 if stream.voiced is None else 3)
        files |= {f"{stem}.win{n}": window_line(x) for n, x in enumerate(stream.windows, 1)}
    return files


def _old_model(voice: VoiceModel, model: TiedGaussians, stem: str, parts: int) -> Files:
    """A .pdf is big-endian, and has each mean beside its variance, and then any two weights."""
    text, orders = write_trees(model.forest, voice.questions.as_patterns(), stem)
    weights = [] if model.voiced is None else [model.voiced, 1 - model.voiced]
    records = np.dstack([model.means, model.variances, *weights])[np.concatenate(orders)]
    head = np.array([bool(weights), parts, model.means.shape[1], *map(len, orders)], ">i4")
    pdf = head.tobytes() + records.astype(">f4").tobytes()
    return {f"{stem}.pdf": pdf, f"tree-{stem}.inf": text.encode()}


def nvda_addon(files: Files, name: str) -> bytes:
    """RHVoice's driver looks in `data` of each add-on that is named like this one.

    It holds no code, so like RHVoice's own voices it claims to suit every later NVDA.
    """
    manifest = (
        f'name = "RHVoice-voice-English-hmmtts-{name.replace(" ", "_")}"\n'
        f'summary = "{name}, an English voice for RHVoice"\n'
        'description = "Needs the add-on RHVoice, and one of its own English voices."\n'
        'author = "Made with hmmtts"\n'
        "version = 1.0.0\nminimumNVDAVersion = 2021.1.0\nlastTestedNVDAVersion = 2099.4.0\n"
    )
    members = {"manifest.ini": manifest.encode()} | {f"data/{k}": x for k, x in files.items()}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for path, data in members.items():
            archive.writestr(path, data)
    return buffer.getvalue()
