"""Plot what two of the VTLN paper's techniques maximise, for one recording.

python examples/warp_objective.py me.wav "The sentence that I read." warps.png
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import hmmtts

recording, text, picture = sys.argv[1:]
voice, alphas = hmmtts.load("average"), np.linspace(-0.1, 0.1, 21)
figure = Figure(layout="constrained")
axes = figure.subplots()
for method, name in ("t6", "T6, with the Jacobian"), ("t7", "T7, without"):
    warp = hmmtts.estimate_warp(voice, recording, text, method=method)
    print(
        f"{method}: alpha {warp.alpha:+.3f}, {'converged' if warp.converged else 'not converged'}"
    )
    peak = warp.objective(warp.alpha)
    (line,) = axes.plot(alphas, [warp.objective(x) - peak for x in alphas], label=name)
    axes.axvline(warp.alpha, color=line.get_color(), linestyle=":")
axes.set(xlabel="warp", ylabel="objective below its peak, in nats a frame")
axes.legend()
figure.savefig(picture)
