"""Choose a legacy code page for text that is not UTF-8."""

import re

from hmmtts.errors import InputError

_OTHER_SCRIPTS = [
    *("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "koi8_r", "cp866"),
    *("cp932", "euc_jp", "gb18030", "cp949", "cp950"),
]


def decode_legacy(data: bytes, name: str) -> tuple[str, str]:
    """Return the text and the name of its code page."""
    high = sum(byte > 127 for byte in data[:65536])
    if len(re.findall(rb"[\x80-\xff]{3}", data[:65536])) * 3 <= high / 4:
        return data.decode("cp1252", "replace"), "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=_OTHER_SCRIPTS).best()
    if best is None:
        raise InputError(f"{name}: its encoding is not recognised; save it as UTF-8")
    return str(best), best.encoding
