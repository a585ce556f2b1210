"""HMM speech synthesis: train a voice, adapt it from one sentence, speak and measure."""

from importlib import import_module

TYPE_CHECKING = False  # type checkers take it for typing's, which is slow to import

if TYPE_CHECKING:
    from hmmtts.api.adapting import adapt, estimate_warp
    from hmmtts.api.describing import info
    from hmmtts.api.experiments.aligning import align
    from hmmtts.api.experiments.evaluating import evaluate
    from hmmtts.api.experiments.listening import listen
    from hmmtts.api.experiments.scoring import mcd, score
    from hmmtts.api.experiments.warping import warp
    from hmmtts.api.exporting import export
    from hmmtts.api.features import Features
    from hmmtts.api.generating import analyse, generate, vocode
    from hmmtts.api.labelling import label, questions
    from hmmtts.api.narrating import narrate
    from hmmtts.api.speaking import AudioStream, say, stream, transform
    from hmmtts.api.speaking_voice import interpolate
    from hmmtts.api.studio.prompts import prompts
    from hmmtts.api.training import prepare, train
    from hmmtts.api.voices import Voice, load
    from hmmtts.audio.audio import Audio
    from hmmtts.errors import InputError, InputWarning
    from hmmtts.labels.timing import Interval
    from hmmtts.synthesis.timings import TimedAudio, TimedMark, TimedWord
    from hmmtts.version import __version__
    from hmmtts.vtln import Warp
else:
    _MODULES = {
        "api.adapting": "adapt estimate_warp",
        "api.describing": "info",
        "api.experiments.aligning": "align",
        "api.experiments.evaluating": "evaluate",
        "api.experiments.listening": "listen",
        "api.experiments.scoring": "mcd score",
        "api.experiments.warping": "warp",
        "api.exporting": "export",
        "api.features": "Features",
        "api.generating": "analyse generate vocode",
        "api.labelling": "label questions",
        "api.narrating": "narrate",
        "api.speaking": "AudioStream say stream transform",
        "api.speaking_voice": "interpolate",
        "api.studio.prompts": "prompts",
        "api.training": "prepare train",
        "api.voices": "Voice load",
        "audio.audio": "Audio",
        "errors": "InputError InputWarning",
        "labels.timing": "Interval",
        "synthesis.timings": "TimedAudio TimedMark TimedWord",
        "vtln": "Warp",
    }
    _HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
    __all__ = sorted(_HOMES)
    _HOMES["__version__"] = "version"

    def __getattr__(name: str) -> object:
        """Import on first use, so that speaking never pays for what training needs."""
        if name in ("extend", "hsmm", "vtln"):
            return import_module(f"hmmtts.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'hmmtts' has no attribute {name!r}")
        if name == "load":  # so that a loaded voice's first sound waits for no imports
            import_module("hmmtts.api.speaking")
        return getattr(import_module(f"hmmtts.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
