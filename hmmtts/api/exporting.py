"""Writing a voice for other engines."""

from pathlib import Path

from hmmtts.api.voices import VoiceLike, load, voice_files
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike, write_atomically
from hmmtts.files.replacing import check_output, check_own_outputs
from hmmtts.formats.festival import export_festival
from hmmtts.formats.htsvoice.writing import export_htsvoice, export_losses
from hmmtts.formats.rhvoice import FILES, nvda_addon, rhvoice_files, voice_name
from hmmtts.training.refitting import refit_for_rhvoice

ENGINES = ("hts_engine", "festival", "rhvoice", "nvda")


def export(
    voice: VoiceLike, output: PathLike, *, engine: str = "hts_engine", force: bool = False
) -> list[str]:
    """Write a voice for another engine, and return what the export loses.

    `output` is an .htsvoice for "hts_engine", a folder for "festival" and "rhvoice", and an
    .nvda-addon for "nvda". The voice takes its name there from `output`.
    """
    if engine not in ENGINES:
        raise InputError(f"cannot export for {engine!r}; give one of {', '.join(ENGINES)}")
    model, inputs, path = load(voice), voice_files(voice), Path(output)
    if engine == "hts_engine":
        check_output(output, "an HTS voice", inputs, force)
        return export_htsvoice(model, output)
    if not model.speaks_english:
        raise InputError(
            f"{output}: only an English voice can be exported for {engine}; "
            "export this one --for hts_engine"
        )
    if engine == "festival":
        return export_festival(model, output, inputs, force)
    if engine == "rhvoice":
        check_own_outputs([path / name for name in FILES], inputs, force)
        files = rhvoice_files(refit_for_rhvoice(model), voice_name(path.resolve().name))
        for name, data in files.items():
            write_atomically(path / name, data, own=True)
    else:
        if path.suffix.lower() != ".nvda-addon":
            raise InputError(f"{output}: NVDA would not open this; end the name in .nvda-addon")
        check_output(output, "an NVDA add-on", inputs, force)
        name = voice_name(path.stem)
        write_atomically(output, nvda_addon(rhvoice_files(refit_for_rhvoice(model), name), name))
    return export_losses(model, rhvoice=True)
