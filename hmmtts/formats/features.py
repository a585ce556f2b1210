"""Features in one file that also has their settings: safetensors, as a voice is."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import safetensors.numpy

from hmmtts.dsp.features import PITCH, SPECTRUM, Settings, Tracks
from hmmtts.errors import InputError
from hmmtts.files.output import PathLike
from hmmtts.files.text import unreadable
from hmmtts.formats.records import MALFORMED, Arrays, from_record, to_record
from hmmtts.voice.glottal import GlottalSource


@dataclass(frozen=True, eq=False, repr=False)
class StoredFeatures:
    tracks: Tracks
    settings: Settings
    glottal: GlottalSource | None
    pitch: float | None
    world_bands: bool

    def encode(self) -> bytes:
        arrays: Arrays = {}
        record = json.dumps(to_record(self, "features", arrays))
        arrays["features"] = np.frombuffer(record.encode(), np.uint8)
        arrays = {name: np.ascontiguousarray(x) for name, x in arrays.items()}
        return safetensors.numpy.save(arrays, {"features": "hmmtts 1"})

    @classmethod
    def read(cls, path: PathLike) -> "StoredFeatures":
        try:
            arrays = safetensors.numpy.load(Path(path).read_bytes())
            record = json.loads(arrays["features"].tobytes())
            found: StoredFeatures = from_record(record, cls, "features", arrays, exact=True)
            _ = found.tracks[SPECTRUM], found.tracks[PITCH]
        except OSError as error:
            raise unreadable(path, error) from None
        except (safetensors.SafetensorError, *MALFORMED):
            raise InputError(
                f"{path}: is not features, or is damaged; give an .mgc file, or a saved Features"
            ) from None
        return found
