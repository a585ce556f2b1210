"""Seeded damage to files, for the parsers' property tests."""

import random


def mutations(data: bytes, count: int, seed: int = 0, reach: int | None = None):
    """Yield copies that are cut, spliced or altered within their first `reach` bytes."""
    rng = random.Random(seed)
    inserts = [b"\n", b" ", b'"', b"{", b"}", b"-", b"0", b"9" * 12, b"*", b"\xff", b"[7]", b"nan"]
    for _ in range(count):
        copy = bytearray(data)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(min(reach or len(copy), len(copy)) + 1)
            span = slice(at, at + rng.randint(1, 20))
            match rng.randrange(9):
                case 0:
                    del copy[at:]
                case 1:
                    del copy[span]
                case 2:
                    copy[at:at] = copy[span]
                case 3 | 4:
                    copy[at:at] = rng.choice(inserts)
                case 5:
                    copy[at : at + 1] = rng.randbytes(1)
                case _:
                    copy[at : at + 1] = bytes([rng.choice(b"0123456789-")])
        yield bytes(copy)
