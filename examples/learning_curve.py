"""From WSJ's discs to a table: MCD and F0 error for T6 and CMLLR, from 1, 4 and 16 utterances.

python examples/learning_curve.py DISCS [VOICE]

Any other corpus will do whose test speakers have 20 utterances each. For the paper's own model,
first run `hmmtts train DISCS --recipe vtln-paper -o paper.voice`, and give that voice.
"""

import sys

import hmmtts

discs, *voice = sys.argv[1:]
result = hmmtts.evaluate(discs, *voice, method=["t6", "cmllr"], adapt_on=[1, 4, 16], test_on=4)

print("| Method | Utterances | MCD, dB | F0 RMSE, Hz |\n|---|---|---|---|")
rows = [("none", 0, result["scores"]["none"])]
rows += [(m, x["adapt_on"], x["scores"][m]) for m in ("t6", "cmllr") for x in result["curve"]]
for method, count, scores in rows:
    print(f"| {method} | {count} | {scores['mcd']:.3f} | {scores['f0_rmse']:.1f} |")

made, speakers = result["provenance"], len(result["speakers"])
print(f"\nhmmtts {made['version']}; the voice {made['voice']['name']}, {made['voice']['sha256']}")
print(f"{speakers} speakers of {made['corpus']['name']}, {result['test_utterances']} utterances")
