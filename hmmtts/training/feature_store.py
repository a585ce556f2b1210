"""An utterance's features in the work folder: one float32 matrix behind a checksum."""

from pathlib import Path

import numpy as np

from hmmtts.dsp.features import Features
from hmmtts.errors import InputError
from hmmtts.training.work_folder import read_entry, write_entry


def write_features(path: Path, features: Features) -> None:
    assert features.bap is not None
    header = np.array([len(features), features.mcep.shape[1]], "<i4")
    matrix = np.column_stack([features.mcep, features.lf0, features.bap]).astype("<f4")
    write_entry(path, header.tobytes() + matrix.tobytes())


def find_features(path: Path) -> Features | None:
    """Return None if the entry is missing or damaged."""
    data = read_entry(path)
    if data is None:
        return None
    frames, size = np.frombuffer(data, "<i4", 2)
    matrix = np.frombuffer(data, "<f4", offset=8).reshape(frames, -1)
    return Features(matrix[:, :size], matrix[:, size], matrix[:, size + 1 :])


def read_features(path: Path) -> Features:
    features = find_features(path)
    if features is None:
        raise InputError(
            f"{path}: was removed or damaged during training; repeat the command to rebuild it"
        )
    return features
