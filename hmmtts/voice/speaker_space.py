"""What an average voice knows of how speakers differ."""

from dataclasses import dataclass

from hmmtts.arrays import Floats


@dataclass(frozen=True)
class SpeakerSpace:
    warps: Floats  # (speakers,) the training speakers' T6 warps
