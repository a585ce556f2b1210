"""Voice banking: consent, takes, their progress, the voice that they make, and talking with it."""

import hashlib
import shutil
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

from hmmtts.api.adaptation_input import AdaptationInput, cut_long_recordings, load_speech
from hmmtts.api.adapting import run_adaptation
from hmmtts.api.exporting import export
from hmmtts.api.speaking import say
from hmmtts.api.voices import ADAPTING_VOICE, Voice, load
from hmmtts.audio.audio import Audio
from hmmtts.banking.checks import ADVICE, SILENT, WRONG_WORDS, check_take
from hmmtts.banking.folder import MESSAGE, TAKE, BankFolder, is_kind
from hmmtts.banking.prompts import Prompt, choose_prompts, same_words
from hmmtts.corpus.manifest import Manifest, Utterance
from hmmtts.corpus.naming import safe_name
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike, make_folder, write_atomically
from hmmtts.formats.voices import encode_voice
from hmmtts.kernels import SHORT_SECONDS, kernels_for
from hmmtts.text.english.prompts import english_prompts

__all__ = ["MESSAGE", "TAKE"]

CONSENT = "This is my own voice. I agree to record it, and to have a synthetic voice made from it."
VOICE_FILE = "my.voice"
EXPORTS = {"voice": VOICE_FILE, "nvda": "mine.nvda-addon", "hts_engine": "my.htsvoice"}
_INCOMING = ".incoming"


class Bank:
    """One speaker's folder. Any thread may call any method."""

    def __init__(self, path: PathLike) -> None:
        self.folder, self._average = BankFolder(Path(path)), load(ADAPTING_VOICE)
        assert self._average.language is not None
        language = self._language = self._average.language
        self._prompt = cache(lambda text: Prompt.of(text, language))
        self._ours = list(map(self._prompt, english_prompts()))
        self._diphones = frozenset().union(*(x.diphones for x in self._ours))
        self._trial: Voice | None = None  # the voice so far, which is not saved
        self.folder.notes()  # damaged ones are refused now
        self.clear_incoming()
        self._built = load(self.voice_path) if self.voice_path.exists() else None
        with kernels_for(0):  # loads the networks, so that the first take's check is quick
            check_take(say("Ready.", self._average), language.words("Ready."))

    @property
    def voice_path(self) -> Path:
        return self.folder.path / VOICE_FILE

    def takes(self) -> list[Utterance]:
        """Those that a voice is made from. Messages are private, so they stay out of it."""
        faults = self.folder.notes().faults
        return [
            replace(x, text="") if WRONG_WORDS in faults.get(x.id, ()) else x
            for x in self.folder.recordings()
            if not is_kind(x, MESSAGE) and SILENT not in faults.get(x.id, ())
        ]

    def state(self) -> dict[str, Any]:
        notes, takes, recordings = self.folder.notes(), self.takes(), self.folder.recordings()
        ids = {x.id for x in takes}
        read = [self._prompt(x.text) for x in recordings if x.id in ids and x.text]
        passed = {same_words(x) for x in (*notes.skipped, *(x.text for x in read))}
        own = (x for x in notes.sentences if same_words(x) not in passed)
        ours = choose_prompts((x for x in self._ours if same_words(x.text) not in passed), read)
        covered = self._diphones & {diphone for x in read for diphone in x.diphones}
        return {
            "folder": self.folder.path.name,
            "statement": CONSENT,
            "name": notes.consent.get("name"),
            "prompt": next(own, None) or next((x.text for x in ours), None),
            "takes": len(takes),
            "seconds": sum(x.seconds for x in takes),
            "coverage": len(covered) / len(self._diphones),
            "messages": [x.text for x in recordings if is_kind(x, MESSAGE)],
            "phrases": notes.phrases,
            "can_talk": bool(self._built or self._trial),
            "voice": self._built and {"file": VOICE_FILE, "recordings": bool(self._built.units)},
        }

    def consent(self, name: str) -> None:
        if not name.strip():
            raise InputError("the name is empty; type the speaker's name")
        with self.folder.editing() as notes:
            notes.consent = {"name": name.strip(), "date": str(date.today()), "statement": CONSENT}

    def _require_consent(self) -> None:
        if not self.folder.notes().consent:
            raise InputError("the speaker has not agreed yet; begin with the first step")

    def note(self, kind: str, text: str, is_kept: bool = True) -> None:
        """Add a text to the "sentences", the "skipped" or the "phrases", or take it out."""
        if kind == "sentences" and is_kept and not self._language.words(text):
            raise InputError("the sentence has no words; type some")
        with self.folder.editing() as notes:
            texts = [x for x in getattr(notes, kind) if x != text]
            setattr(notes, kind, [*texts, *[text] * (is_kept and bool(text))])

    def record(self, kind: str, audio: Audio, text: str) -> list[dict[str, str]]:
        """Store a take or a message, and return what is wrong with it."""
        self._require_consent()
        if not same_words(text):
            raise InputError("the recording has no text; type what you say")
        id = None if self.folder.find(kind, text) else self.folder.add(kind, audio, text)
        with kernels_for(min(audio.seconds, SHORT_SECONDS)):
            faults = check_take(audio, self._language.words(text) if kind == TAKE else ())
        if id or faults != [SILENT]:  # a dead microphone must not replace a good take
            id = id or self.folder.add(kind, audio, text)
            with self.folder.editing() as notes:
                notes.faults = {x: y for x, y in (notes.faults | {id: faults}).items() if y}
        return [{"fault": fault, "advice": ADVICE[fault]} for fault in faults]

    def recorded(self, kind: str, text: str) -> Audio | None:
        found = self.folder.find(kind, text)
        return found.read() if found else None

    def receive(self, name: str, data: bytes) -> None:
        """Hold one of the files that `take_in` will read together."""
        self._require_consent()
        name = PureWindowsPath(name).name  # which parts a path at either kind of slash
        path = make_folder(self.folder.path / _INCOMING) / (safe_name(name).lstrip(".") or "file")
        write_atomically(path, data)

    def take_in(self) -> tuple[int, list[str]]:
        """Store the received files' utterances. Return how many are new, and why others are not."""
        try:
            given = load_speech(
                self._average, [self.folder.path / _INCOMING], "all", None, "training"
            )
            manifest = cut_long_recordings(self._average, given, "the recording")
            before, faults = len(self.folder.recordings()), {}
            for x in manifest.utterances:
                try:
                    audio = x.read()
                except InputError as error:
                    faults[x.id] = str(error)
                    continue
                # Named by its sound, so that bringing it in again changes nothing.
                digest = hashlib.sha256(audio.samples.tobytes()).hexdigest()[:10]
                self.folder.store(f"brought-{digest}", audio, x.text)
        except InputError as error:
            raise InputError(
                str(error).replace(str(self.folder.path / _INCOMING), "the files")
            ) from None
        finally:
            self.clear_incoming()
        skipped: Manifest = manifest.skip(faults)
        reasons = [f"{x.id}: {x.shareable().reason}" for x in skipped.skipped]
        return len(self.folder.recordings()) - before, reasons

    def clear_incoming(self) -> None:
        shutil.rmtree(self.folder.path / _INCOMING, ignore_errors=True)

    def build(self, with_recordings: bool, is_saved: bool) -> None:
        """Make the closest voice that these takes allow, to save or only to try."""
        self._require_consent()
        if not (takes := self.takes()):
            raise InputError("there is no take to make a voice from; record a sentence first")
        speech = AdaptationInput(Manifest(tuple(replace(x, speaker="me") for x in takes)))
        units = with_recordings and any(x.text for x in takes)
        voice = run_adaptation(self._average, speech, pulses=is_saved, units=units)[0]
        if is_saved:
            self.folder.replace(VOICE_FILE, encode_voice(voice))
        self._trial, self._built = (None, voice) if is_saved else (voice, self._built)

    def export(self, engine: str) -> tuple[Path, list[str]]:
        """Write the built voice into the folder for one of `EXPORTS`; say what that loses."""
        if not self._built:
            raise InputError("there is no voice to export; build it first")
        path = self.folder.path / EXPORTS[engine]
        return path, [] if path == self.voice_path else export(self._built, path, engine=engine)

    def talk(self, text: str, is_trial: bool = False) -> Audio:
        """Play a message as it was recorded, and speak anything else."""
        if not is_trial and same_words(text) and (message := self.recorded(MESSAGE, text)):
            return message
        voices: Sequence[Voice | None] = self._built, self._trial
        if not (voice := next(filter(None, voices[::-1] if is_trial else voices), None)):
            raise InputError("there is no voice yet; record a sentence, and then build it")
        return say(text, voice)
