"""Measure the English dictionary against the commonest words, with eSpeak NG as a second opinion.

python scripts/english/measure_lexicon.py /usr/share/dict/words      # needs `pip install wordfreq`
"""

import re
import sys
from pathlib import Path

import wordfreq

from hmmtts.text.english.language import English
from hmmtts.text.english.pronunciation.written_phones import read_phones
from hmmtts.text.espeak.library import clauses


def main_stress(phones: tuple[str, ...]) -> int:
    """Return the number of vowels up to the last with primary stress."""
    return "".join(phone[2:] for phone in phones).rfind("1")


def main() -> None:
    spelt, english = set(Path(sys.argv[1]).read_text().split()), English()
    ranked = wordfreq.top_n_list("en", 100_000)
    words = [word for word in ranked if word in spelt and re.fullmatch("[a-z]{4,}", word)]
    for count in (10_000, 20_000, 40_000):
        guessed = [said for word in words[:count] if (said := english.words(word)[0]).guessed]
        doubted = []
        for word in guessed:
            ipa = re.sub(r"[\x1f ]", "", "".join(clauses("en-us", word.text)))
            if main_stress(word.stressed_phones) != main_stress(read_phones(ipa, "", "ipa")):
                doubted.append(word.text)
        print(f"of {count} words, {len(guessed)} are guessed, {len(doubted)} with another stress")
    print(*doubted)


if __name__ == "__main__":
    main()
