"""Speech parameters as users hold them, and their files."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from hmmtts.api.arguments import (
    as_rate,
    whole_number,
)
from hmmtts.api.voices import VoiceLike, load
from hmmtts.arrays import Floats
from hmmtts.dsp.bands import world_bands
from hmmtts.dsp.features import (
    APERIODICITY,
    PITCH,
    SPECTRUM,
    AcousticFeatures,
    Settings,
    Tracks,
)
from hmmtts.errors import InputError, warn
from hmmtts.files.output import PathLike, write_atomically
from hmmtts.files.replacing import FEATURES, check_output, check_own_outputs
from hmmtts.formats import sptk
from hmmtts.formats.features import StoredFeatures
from hmmtts.voice.glottal import GlottalSource


@dataclass(frozen=True, eq=False, repr=False)
class Origin:
    """What a vocoder needs besides the frames."""

    settings: Settings = field(default_factory=Settings)
    glottal: GlottalSource | None = None
    pitch: float | None = None  # the voice's median, in Hz
    recording: tuple[Floats, AcousticFeatures] | None = None  # to fit a glottal source to
    with_units: Callable[[], AcousticFeatures] | None = None  # the same labels, spoken by units
    world_bands: bool = False  # `bap` is WORLD's coded aperiodicity


@dataclass(eq=False, repr=False)
class Features(AcousticFeatures):
    """Speech parameters, one row a frame. Change them as you like, and `vocode` them.

    `mcep`, (frames, order + 1), has mel-cepstra of natural-log amplitude, with the gain first.
    `lf0`, (frames,), is ln Hz, or NaN where unvoiced. `bap`, (frames, bands), is the aperiodicity
    in dB, 0 for noise. `streams` has any others by name. A frame is `frame_seconds` long.
    """

    _origin: Origin = field(default=Origin(), repr=False)

    @property
    def frame_seconds(self) -> float:
        return self._origin.settings.frame_seconds

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write SPTK's files for a name that ends in .mgc, and otherwise one file that has all."""
        if is_sptk(path):
            check_output(path, FEATURES, force=force)
            check_own_outputs(sptk.feature_files(path)[1:], force=force)
            return write_features(self, path)
        check_output(path, "a file of features", force=force)
        origin = self._origin
        stored = StoredFeatures(
            self.tracks, origin.settings, origin.glottal, origin.pitch, origin.world_bands
        )
        write_atomically(path, stored.encode())

    @classmethod
    def load(
        cls,
        path: PathLike,
        voice: VoiceLike | None = None,
        *,
        feature_rate: int | None = None,
        alpha: float | None = None,
    ) -> "Features":
        """Read what `save`, SPTK or Merlin wrote.

        SPTK's files do not state their sample rate or all-pass constant. They take those given,
        or else the voice's, or else those of `analyse`.
        """
        if not is_sptk(path):
            x = StoredFeatures.read(path)
            origin = Origin(x.settings, x.glottal, x.pitch, world_bands=x.world_bands)
            return cls(**vars(AcousticFeatures.of(x.tracks)), _origin=origin)
        voice = None if voice is None else load(voice)
        usual = voice.settings if voice else Settings()
        tracks, settings, is_world = read_sptk(path, usual, feature_rate, alpha)
        if PITCH not in tracks:
            raise InputError(
                f"{Path(path).with_suffix('.lf0')}: no such file; put it beside the .mgc"
            )
        if settings.order != usual.order and alpha is None:
            warn(
                f"features of the order {settings.order} are taken to have {settings.rate} Hz and "
                f"the all-pass constant {settings.alpha}; --feature-rate and --alpha give others"
            )
        glottal = voice.glottal if voice and settings == usual else None
        origin = Origin(settings, glottal, world_bands=is_world)
        return cls(**vars(AcousticFeatures.of(tracks)), _origin=origin)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name} {track.shape[1]}" for name, track in self.tracks.items())
        return f"<Features: {len(self)} frames of {1000 * self.frame_seconds:g} ms; {sizes}>"

    def _repr_html_(self) -> str:
        from hmmtts.evaluation.pictures import features_picture

        return features_picture(self, self._origin.settings, repr(self))


def is_sptk(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and Path(path).suffix.lower() == ".mgc"


def read_sptk(
    path: PathLike, usual: Settings, rate: int | None, alpha: float | None, order: int | None = None
) -> tuple[Tracks, Settings, bool]:
    """Return the streams that are there, their settings, and whether `bap` is WORLD's."""
    settings = usual
    if as_rate("the features' rate", rate, 96000) not in (None, usual.rate) and rate:
        settings = replace(Settings.for_rate(rate, usual.order), full_scale=usual.full_scale)
    if alpha is not None:
        if not -0.9 <= alpha <= 0.9:
            raise InputError(f"--alpha cannot be {alpha}: give a number from -0.9 to 0.9")
        settings = replace(settings, alpha=alpha)
    if order is not None:
        whole_number("--order", order, 1, sptk.MAX_WIDTH - 1)
    tracks = sptk.read_features(path, settings, order)
    settings = replace(settings, order=tracks[SPECTRUM].shape[1] - 1)
    own, world = settings.stream_sizes[APERIODICITY], world_bands(settings.rate)
    bands = tracks[APERIODICITY].shape[1] if APERIODICITY in tracks else own
    if bands not in (own, world):
        raise InputError(
            f"{path}: its .bap file has {bands} bands, and at {settings.rate} Hz ours has {own} "
            f"and WORLD's {world}; give the features' rate, or leave that file out"
        )
    # At 44.1 and 48 kHz both have five, and only the order tells whose the files are.
    is_world = APERIODICITY in tracks and bands == world
    return tracks, settings, is_world and (own != world or settings.order != usual.order)


def write_features(features: Features, path: PathLike, own: bool = False) -> None:
    sptk.write_features(path, features, features._origin.settings, own)
