"""Train an HSMM on noisy copies of one contour, generate from it, and plot both.

python examples/toy_hsmm.py toy.png
"""

import sys

import numpy as np
from matplotlib.figure import Figure

from hmmtts import hsmm

STATES = 6
random = np.random.default_rng(0)
takes = []
for frames in random.integers(50, 70, size=20):
    contour = np.sin(np.linspace(0, 2 * np.pi, frames))
    takes.append(hsmm.add_deltas(random.normal(contour, 0.05)[:, None]))  # (frames, 3)

# A flat start: the states share each take's frames evenly.
even = np.ones(STATES)
posteriors = [hsmm.Posterior.of(hsmm.state_durations(even, even, len(x))) for x in takes]
for number in range(5):
    outputs, lengths = hsmm.Statistics.zeros(STATES, 3), hsmm.Statistics.zeros(STATES, 1)
    for take, posterior in zip(takes, posteriors, strict=True):
        outputs.add_frames(take, posterior)
        squares = posterior.squared_durations[:, None]
        lengths.add_values(posterior.durations[:, None], np.arange(STATES), squares)
    states, durations = outputs.estimate(floor=1e-4), lengths.estimate(floor=0.5)  # the M-step
    means, variances = durations.means[:, 0], durations.variances[:, 0]
    tables = [hsmm.log_likelihoods([(take, states)]) for take in takes]
    posteriors = [hsmm.forward_backward(table, means, variances) for table in tables]  # the E-step
    print(f"pass {number + 1}: log likelihood {sum(x.log_likelihood for x in posteriors):.1f}")

# Speak: give each state its frames, then find the smooth trajectory through their Gaussians.
spoken = states[np.repeat(np.arange(STATES), hsmm.state_durations(means, variances))]
smooth = hsmm.mlpg(spoken.means, spoken.variances)
variance = np.mean([take[:, :1].var(axis=0) for take in takes], axis=0)
print("frames of the first take's states:", hsmm.viterbi(tables[0], means, variances))

figure = Figure(figsize=(7, 6), layout="constrained")
above, below = figure.subplots(2)
above.plot(posteriors[0].occupancies)
above.set(xlabel="frame of the first take", ylabel="each state's occupancy")
below.plot(spoken.means[:, 0], drawstyle="steps-mid", label="the states' means")
below.plot(smooth, label="MLPG")
below.plot(hsmm.scale_variance(smooth, variance), "--", label="with global variance")
below.set(xlabel="generated frame", ylabel="value")
below.legend()
figure.savefig(sys.argv[1])
