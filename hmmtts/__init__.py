"""HMM speech synthesis: train a voice, adapt it from one sentence, speak and measure."""

from importlib import import_module

TYPE_CHECKING = False  # type checkers take it for typing's, which is slow to import

__all__ = [
    "Audio",
    "Features",
    "InputError",
    "InputWarning",
    "Voice",
    "adapt",
    "align",
    "analyse",
    "estimate_warp",
    "evaluate",
    "export",
    "generate",
    "label",
    "listen",
    "load",
    "mcd",
    "prepare",
    "questions",
    "say",
    "stream",
    "train",
    "transform",
    "vocode",
]

if TYPE_CHECKING:
    from hmmtts.api.adapting import adapt, estimate_warp
    from hmmtts.api.aligning import align
    from hmmtts.api.features import Features, analyse, generate, vocode
    from hmmtts.api.labelling import label, questions
    from hmmtts.api.listening import listen
    from hmmtts.api.measuring import evaluate, mcd
    from hmmtts.api.speaking import say, stream, transform
    from hmmtts.api.training import prepare, train
    from hmmtts.api.voices import Voice, export, load
    from hmmtts.audio.audio import Audio
    from hmmtts.errors import InputError, InputWarning
else:
    _HOMES = {
        "Audio": "audio.audio",
        "Features": "api.features",
        "InputError": "errors",
        "InputWarning": "errors",
        "Voice": "api.voices",
        "adapt": "api.adapting",
        "align": "api.aligning",
        "analyse": "api.features",
        "estimate_warp": "api.adapting",
        "evaluate": "api.measuring",
        "export": "api.voices",
        "generate": "api.features",
        "label": "api.labelling",
        "listen": "api.listening",
        "load": "api.speaking",  # so that a loaded voice's first sound waits for no imports
        "mcd": "api.measuring",
        "prepare": "api.training",
        "questions": "api.labelling",
        "say": "api.speaking",
        "stream": "api.speaking",
        "train": "api.training",
        "transform": "api.speaking",
        "vocode": "api.features",
    }

    def __getattr__(name: str) -> object:
        """Import on first use, so that speaking never pays for what training needs."""
        if name in ("extend", "hsmm", "vtln"):
            return import_module(f"hmmtts.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'hmmtts' has no attribute {name!r}")
        return getattr(import_module(f"hmmtts.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
