import numpy as np
from scipy import ndimage

from hmmtts.dsp.convolutions import linear, residual_blocks, taps

WIDTH = 11


def random_weights(random, blocks):
    widths = {"convolutions": 3 * WIDTH, "means": WIDTH, "mixers": WIDTH}
    return {
        f"{name}.{i}.{part}": random.normal(0, 0.3, shape)
        for i in range(blocks)
        for name, width in widths.items()
        for part, shape in (("weight", (WIDTH, width)), ("bias", WIDTH))
    }


def test_a_layer_over_taps_is_a_dilated_convolution():
    random = np.random.default_rng(0)
    weights, x = random_weights(random, 1), random.normal(size=(20, WIDTH))
    kernels = np.zeros((WIDTH, 9, WIDTH))
    kernels[:, ::4] = weights["convolutions.0.weight"].reshape(WIDTH, 3, WIDTH)
    expected = [ndimage.correlate(x, k, mode="constant")[:, WIDTH // 2] for k in kernels]
    found = linear(weights, "convolutions.0", taps(x, 4)) - weights["convolutions.0.bias"]
    np.testing.assert_allclose(found, np.transpose(expected), atol=1e-12)


def test_a_frame_reaches_as_far_as_the_dilations_unless_it_has_a_share_in_the_mean():
    random = np.random.default_rng(1)
    weights, x = random_weights(random, 2), random.normal(size=(40, WIDTH))
    other = x.copy()
    other[20] += 1

    def reached(shares):
        before, after = (residual_blocks(weights, y, (1, 2), shares) for y in (x, other))
        return np.flatnonzero(abs(after - before).max(axis=1) > 1e-9).tolist()

    assert reached(np.eye(40)[0]) == list(range(17, 24))
    assert reached(np.full(40, 1 / 40)) == list(range(40))
