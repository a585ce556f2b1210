"""eSpeak NG's C library: text in, words of IPA phones out.

The library keeps one voice, one text and one result for the whole process. So each call holds a
lock, sets the voice, and reads its text to the end.
"""

import ctypes
import os
import re
import sys
import threading
from functools import cache, lru_cache
from typing import Any

from hmmtts.errors import InputError
from hmmtts.text.defined.ipa import phone_classes
from hmmtts.text.defined.transcription import read_transcription
from hmmtts.text.tokens import Pronunciation, has_phones

Words = tuple[Pronunciation, ...]

_LOCK = threading.RLock()
_UTF8, _IPA = 1, 2  # from speak_lib.h
_SEPARATOR = "\x1f"
_LONGEST_PATH = 150  # bytes; it is kept in a buffer of 160, with no check
_SWITCH = r"\([\w-]+\)"  # "(en)" before a foreign word, and the language's own code after it
# A phoneme with no IPA of its own comes out under eSpeak NG's ASCII name.
_STRAYS = str.maketrans("SZNAX?:Φε", "ʃʒŋɑχʔːɸɛ")


class _VoiceEntry(ctypes.Structure):
    """The start of espeak_VOICE. `languages` is pairs of a priority byte and a string."""

    _fields_ = (
        ("name", ctypes.c_char_p),
        ("languages", ctypes.c_void_p),
        ("identifier", ctypes.c_char_p),
    )


@cache
def _library() -> Any:
    try:
        import espeakng_loader

        library = ctypes.CDLL(espeakng_loader.get_library_path())
        folder = espeakng_loader.get_data_path()
    except (ImportError, OSError, RuntimeError):
        raise InputError(
            "this language needs eSpeak NG; install it with: pip install 'hmmtts[espeak]'"
        ) from None
    library.espeak_ng_InitializePath(_narrow_path(folder))
    if library.espeak_ng_Initialize(None):
        raise InputError(f"{folder}: eSpeak NG cannot read its data; install it again")
    library.espeak_Info.restype = library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    library.espeak_GetCurrentVoice.restype = ctypes.POINTER(_VoiceEntry)
    library.espeak_ListVoices.restype = ctypes.POINTER(ctypes.POINTER(_VoiceEntry))
    return library


def _narrow_path(folder: str) -> bytes:
    """On Windows it takes a path in the system's code page, which the 8.3 form always fits."""
    path = os.fsencode(folder)
    if sys.platform == "win32":
        short = ctypes.create_unicode_buffer(folder, 2**15)  # stays if the drive has no such names
        ctypes.windll.kernel32.GetShortPathNameW(folder, short, len(short))
        fitting = (
            x for x in (short.value, folder) if x.encode("mbcs", "ignore").decode("mbcs") == x
        )
        if not (path := next(fitting, "").encode("mbcs")):
            raise InputError(
                f"{folder}: eSpeak NG cannot open a path with these letters; "
                "install hmmtts under one in plain English letters"
            )
    if len(path) > _LONGEST_PATH:
        raise InputError(
            f"{folder}: too long for eSpeak NG; install it again, "
            f"under a path of at most {_LONGEST_PATH} bytes"
        )
    return path


def version() -> str:
    with _LOCK:
        return str(_library().espeak_Info(None).decode())


@cache
def _voices() -> dict[str, tuple[bytes, str]]:
    """Return the file and the first tag of the best voice for each code, in lower case."""
    ranked = []
    for pointer in _library().espeak_ListVoices(None):
        if not pointer:
            break
        at, file, tags = pointer[0].languages, pointer[0].identifier, []
        while entry := ctypes.string_at(at):
            tags.append(entry[1:].decode().lower())
            ranked.append((len(tags) > 1, entry[0], tags[-1], file, tags[0]))
            at += len(entry) + 1
        ranked.append((False, 0, re.split(r"[/\\]", file.decode())[-1].lower(), file, tags[0]))
    return {code: (file, tag) for *_, code, file, tag in sorted(ranked, reverse=True)}


def find_language(code: str) -> str:
    """Return eSpeak NG's code for a language. A region that it lacks is let go, as in de-AT."""
    with _LOCK:
        voices = _voices()
    asked = code.lower().replace("_", "-")
    found = next((x for x in (asked, asked.partition("-")[0]) if x in voices), None)
    if found is None:
        codes = " ".join(sorted({tag.partition("-")[0] for _, tag in voices.values()}))
        raise InputError(f"espeak:{code[:30]}: eSpeak NG has no such language; use one of {codes}")
    if not phonemise(found, "a 1"):
        raise InputError(f"espeak:{code}: this eSpeak NG lacks its dictionary; use letters")
    return found


def clauses(code: str, text: str, mode: int = _IPA) -> list[str]:
    """Return eSpeak NG's phonemes for each clause that it finds."""
    with _LOCK:
        library = _library()
        if code not in _voices():
            raise InputError(
                f"eSpeak NG {version()} has no language {code[:30]!r}; install another"
            )
        file = _voices()[code][0]
        if library.espeak_GetCurrentVoice()[0].identifier != file:
            library.espeak_ng_SetVoiceByName(file)
        # It reads one character past a clause, and would keep a last one for the next text.
        encoded = (text + "  ").encode()
        rest = ctypes.c_char_p(encoded)
        found: list[str] = []
        while rest.value is not None and len(found) <= len(text):
            flags = mode | ord(_SEPARATOR) << 8
            phonemes = library.espeak_TextToPhonemes(ctypes.byref(rest), _UTF8, flags)
            found.append((phonemes or b"").decode(errors="ignore"))
        return [clause for clause in found if clause.strip(" " + _SEPARATOR)]


@lru_cache(maxsize=16384)
def phonemise(code: str, text: str) -> Words:
    """Return the words that eSpeak NG would say. Foreign words keep their own language's phones."""
    ipa = " ".join(clauses(code, text))
    if re.search(rf"[0-9]|[^\sˈˌ{_SEPARATOR}]ɜ(?![^\s{_SEPARATOR}])", ipa):
        ipa = _with_whole_tones(ipa, " ".join(clauses(code, text, mode=0)))
    words = (_word(word) for word in re.sub(_SWITCH, _SEPARATOR, ipa).split(" "))
    return tuple(word for word in words if has_phones(word))


def name_sign(code: str, sign: str) -> Words:
    """The embedded commands B1 and B0 turn the naming of punctuation on and off (readclause.c)."""
    return phonemise(code, f"\x01B1 {sign} \x01B0")


def _with_whole_tones(ipa: str, names: str) -> str:
    """In IPA a tone keeps only its first figure, and 3 becomes ɜ. The ASCII names have it whole."""
    phonemes, others = (re.split(f"([ {_SEPARATOR}])", text) for text in (ipa, names))
    if len(phonemes) != len(others):
        others = [phoneme.replace("ɜ", "3") for phoneme in phonemes]
    for i, (phoneme, name) in enumerate(zip(phonemes, others, strict=True)):
        if found := re.fullmatch(r"(.*[^ˈˌ])([0-9ɜ])", phoneme):
            tone = re.search(found[2].replace("ɜ", "3") + "[0-9]*$", name)
            phonemes[i] = found[1] + tone[0] if tone else phoneme
    return "".join(phonemes)


def _word(written: str) -> Pronunciation:
    # A hyphen marks a vowel as weak, and is no part of the sound.
    items = re.sub("(?<=[aeiouyəɐɛ])-", "", written).translate(_STRAYS).split(_SEPARATOR)
    items = [item for item in items if phone_classes(item)]
    return read_transcription(items, (), lambda phone: "vowel" in phone_classes(phone), True)
