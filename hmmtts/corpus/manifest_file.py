"""The manifest as a file: JSON with a format version, and an utterance on each line."""

import json
import os
import unicodedata
from pathlib import Path
from typing import Any

from hmmtts.corpus.entries import Entry
from hmmtts.corpus.manifest import Manifest, Utterance
from hmmtts.corpus.speakers import parse_sex
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike, is_stream, write_atomically

FORMAT = "hmmtts-manifest"
VERSION = 2  # adds `raw_rate`, and is written only where that is needed
_FIRST_RAW_RATE = 16000  # what version 1 meant

_NUMBER = (int, float)
_UTTERANCE: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("id", "audio", "text", "phonemes", "speaker", "sex"), (str,)),
    **dict.fromkeys(("start", "end", "seconds"), _NUMBER),
    **dict.fromkeys(("channel", "raw_rate"), (int,)),
    "parts": (list,),
}
_UNUSED: dict[str, tuple[type, ...]] = {"id": (str,), "reason": (str,), "seconds": _NUMBER}


def write_manifest(manifest: Manifest, path: PathLike) -> None:
    """Write with paths relative to the file, so that it may move together with the corpus."""
    folder = Path.cwd() if is_stream(path) else Path(os.path.realpath(path)).parent
    lists = {
        "utterances": [_record(utterance, folder) for utterance in manifest.utterances],
        "skipped": [item.shareable().to_data() for item in manifest.skipped],
        "left_out": [item.shareable().to_data() for item in manifest.left_out],
    }
    version = 2 if any("raw_rate" in record for record in lists["utterances"]) else 1
    fields = [f'"format": "{FORMAT}"', f'"version": {version}', f'"folder": {_dump(str(folder))}']
    for name, records in lists.items():
        lines = ",".join(f"\n  {_dump(record)}" for record in records)
        fields.append(f'"{name}": [{lines}\n]')
    text = "{\n" + ",\n".join(fields) + "\n}\n"
    write_atomically(path, text.encode("utf-8", "backslashreplace"))


def parse_manifest(text: str, path: Path) -> list[Entry]:
    """Return a manifest file's utterances, used and not, for checking afresh."""
    document = _document(text, path)
    # The folder that it was written in serves when the manifest has moved and the corpus not.
    folders = [Path(os.path.realpath(path)).parent, Path(str(document.get("folder", ".")))]
    usual = {"raw_rate": _FIRST_RAW_RATE} if document["version"] == 1 else {}
    entries = [
        _entry(usual | record, folders)
        for record in _records(document, "utterances", _UTTERANCE, ("id", "audio", "speaker"), path)
    ]
    for record in _records(document, "skipped", _UNUSED, ("id", "reason"), path):
        fault = record["reason"] or "skipped"
        entries.append(Entry(record["id"], "", fault=fault, seconds=record.get("seconds", 0)))
    for record in _records(document, "left_out", _UNUSED, ("id", "reason"), path):
        reason = record["reason"] or "left out"
        entries.append(Entry(record["id"], "", left_out=reason, seconds=record.get("seconds", 0)))
    return entries


def _dump(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    # Reading composes accents, which must not change a file's name.
    return text if unicodedata.is_normalized("NFC", text) else json.dumps(value)


def _record(utterance: Utterance, folder: Path) -> dict[str, object]:
    spellings = (utterance.audio, utterance.audio.parent.resolve() / utterance.audio.name)
    try:
        audio = min((os.path.relpath(path, folder) for path in spellings), key=len)
    except ValueError:  # another drive, on Windows
        audio = str(utterance.audio)
    record = {
        "id": utterance.id,
        "speaker": utterance.speaker,
        "sex": utterance.sex,
        "audio": Path(audio).as_posix(),
        "channel": utterance.channel,
        "raw_rate": utterance.rate if utterance.audio.suffix.lower() == ".raw" else None,
        "start": utterance.start if utterance.start or utterance.end else None,
        "end": utterance.end,
        "seconds": round(utterance.seconds, 3),
        "parts": utterance.parts or None,
        "text": utterance.text or None,
        "phonemes": utterance.phonemes or None,
    }
    return {key: value for key, value in record.items() if value is not None}


def _document(text: str, path: Path) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise _damaged(path, f"it is not valid JSON ({error})") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path}: is not an hmmtts manifest; make one with `hmmtts prepare`")
    version = document.get("version")
    if not isinstance(version, int) or version < 1:
        raise _damaged(path, "it has no valid version")
    if version > VERSION:
        raise InputError(
            f"{path}: is a version {version} manifest, newer than this hmmtts reads "
            f"({VERSION}); upgrade hmmtts, or prepare the corpus again"
        )
    return document


def _records(
    document: dict[str, Any],
    name: str,
    types: dict[str, tuple[type, ...]],
    required: tuple[str, ...],
    path: Path,
) -> list[dict[str, Any]]:
    records = document.get(name, [])
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise _damaged(path, f"{name!r} is not a list of objects")
    records = [{k: v for k, v in record.items() if v is not None} for record in records]
    for number, record in enumerate(records, 1):
        for key in (*required, *record):
            if key not in types:
                known = ", ".join(types)
                raise _damaged(path, f"item {number} of {name!r} has {key!r}, not one of {known}")
            value = record.get(key)
            if not isinstance(value, types[key]) or not _in_range(value):
                raise _damaged(path, f"item {number} of {name!r} has no valid {key!r}")
    return records


def _in_range(value: object) -> bool:
    return not isinstance(value, _NUMBER) or 0 <= value < 1e9


def _entry(record: dict[str, Any], folders: list[Path]) -> Entry:
    places = [os.path.normpath(folder / record["audio"]) for folder in folders]
    return Entry(
        id=record["id"],
        speaker=record["speaker"],
        audio=Path(next(filter(os.path.exists, places), places[0])),
        text=record.get("text"),
        phonemes=record.get("phonemes", ""),
        sex=parse_sex(record.get("sex", "")),
        start=float(record.get("start", 0)),
        end=record.get("end"),
        channel=record.get("channel"),
        raw_rate=record.get("raw_rate"),
        parts=tuple(map(str, record.get("parts", ()))),
        named=True,
        is_whole=True,
    )


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: damaged manifest: {cause}; correct it or prepare the corpus again")
