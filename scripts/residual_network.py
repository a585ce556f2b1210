"""`hmmtts.dsp.convolutions` in PyTorch, for batches, and the loop that trains such a network."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch
from safetensors.numpy import save_file
from torch import Tensor, nn
from torch.nn import functional

from hmmtts.arrays import Floats
from hmmtts.dsp.convolutions import Weights

RATE, DECAY = 2.5e-3, 0.05
REPORT_STEPS = 500
# Several times faster where the processor has it, and far slower elsewhere.
FAST_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()


def taps(x: Tensor, step: int) -> Tensor:
    padded = functional.pad(x, (0, 0, step, step))
    return torch.cat([padded[:, : x.shape[1]], x, padded[:, 2 * step :]], 2)


class ResidualNetwork(nn.Module):
    """A subclass adds the layers before and after `blocks`."""

    def __init__(self, width: int, dilations: Sequence[int]) -> None:
        super().__init__()
        self.dilations = dilations
        self.convolutions = nn.ModuleList(nn.Linear(3 * width, width) for _ in dilations)
        self.means = nn.ModuleList(nn.Linear(width, width) for _ in dilations)
        self.mixers = nn.ModuleList(nn.Linear(width, width) for _ in dilations)

    def blocks(self, hidden: Tensor, shares: Tensor) -> Tensor:
        """`hidden` is (batch, frames, width), and `shares` (batch, frames)."""
        halved = self.training and FAST_BFLOAT16
        with torch.autocast("cpu", torch.bfloat16, enabled=halved):
            hidden = hidden.bfloat16() if halved else hidden
            for i, step in enumerate(self.dilations):
                x = hidden * torch.rsqrt(hidden.square().mean(2, keepdim=True) + 1e-5)
                x = self.convolutions[i](taps(x, step)) + self.means[i](shares[:, None] @ x)
                hidden = hidden + self.mixers[i](x.relu())
        return hidden.float()


def stack(rows: Sequence[Sequence[Floats]]) -> list[Tensor]:
    """Make a batch of each column."""
    return [torch.from_numpy(np.array(column, np.float32)) for column in zip(*rows, strict=True)]


def fit(
    network: ResidualNetwork, losses: Callable[[], Tensor], importance: Sequence[float], steps: int
) -> None:
    """Minimise `losses() @ importance`, with a fresh batch at each call."""
    torch.set_flush_denormal(True)
    # Muon for the blocks, which needs far fewer steps; Adam for the rest.
    inner = {x.weight for x in (*network.convolutions, *network.means, *network.mixers)}
    optimisers = (
        torch.optim.Muon(
            [x for x in network.parameters() if x in inner],
            weight_decay=DECAY,
            adjust_lr_fn="match_rms_adamw",
        ),
        torch.optim.Adam([x for x in network.parameters() if x not in inner]),
    )
    total = torch.zeros(len(importance))
    for step in range(1, steps + 1):
        errors = losses()
        network.zero_grad()
        (errors @ torch.tensor(importance)).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = RATE * min(step / 50, 1 - step / steps)
            optimiser.step()
        total += errors.detach() / REPORT_STEPS
        if step % REPORT_STEPS == 0:
            print(step, total.numpy().round(4), f"{time.process_time():.0f} s", flush=True)
            total.zero_()
    network.eval()


def save(network: ResidualNetwork, path: Path) -> Weights:
    """Store the weights in half precision, and return them in full."""
    weights = {name: value.numpy() for name, value in network.state_dict().items()}
    save_file({name: value.astype(np.float16) for name, value in weights.items()}, path)
    return weights
