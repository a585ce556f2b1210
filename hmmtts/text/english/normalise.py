"""Turn written English into the words that a reader would say."""

import re
import unicodedata
from collections.abc import Container

from hmmtts.text.english.numbers import cardinal
from hmmtts.text.tokens import Token, punctuate


def normalise(text: str, listed: Container[str], unspoken: list[str]) -> list[Token]:
    tokens: list[Token] = []
    text = unicodedata.normalize("NFKD", text.lower().replace("’", "'"))
    for part in re.findall(r"[a-z]+(?:'[a-z]+)*|[0-9]+|[,:;.!?]", text):
        if part[0].isalpha():
            tokens.append(Token(part))
        elif part.isdigit():
            tokens += map(Token, cardinal(part).split())
        else:
            punctuate(tokens, part)
    return tokens
