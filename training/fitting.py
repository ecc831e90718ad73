"""The one loop that fits every network."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from torch import nn

from indexer.analysis.arrays import Array
from indexer.analysis.networks.layers import WEIGHTS, Layers, Tensor
from training.torch_layers import TorchLayers


def tensor(rows: Any) -> Tensor:
    array = np.asarray(rows)
    return torch.from_numpy(array.astype(np.float32 if array.dtype.kind in "fb" else np.int64, copy=False))


def save_weights(name: str, weights: dict[str, Array], dtype: type = np.float16) -> None:
    stored: dict[str, Any] = {key: np.asarray(value, dtype) for key, value in weights.items()}
    np.savez_compressed(WEIGHTS / f"{name}.npz", **stored)


def fit(
    name: str,
    loss_of: Callable[[Layers, Generator], Tensor],
    steps: int,
    *,
    rate: float = 4e-3,
    decay: float = 0.05,
    check: Callable[[Layers], str] | None = None,
    seed: int = 0,
) -> None:
    """Minimises the loss of one random batch after another, and saves the weights under `name`."""
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    layers, rng = TorchLayers(), np.random.default_rng(seed)
    loss_of(layers, rng)
    parameters = layers.parameters()
    optimiser = torch.optim.AdamW(parameters, weight_decay=decay, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, steps, pct_start=0.08, anneal_strategy="linear")
    losses = []
    for step in range(1, steps + 1):
        loss = loss_of(layers, rng)
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(parameters, 2.0, foreach=True)
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if step % max(steps // 8, 1) == 0:
            report = check(Layers(layers.weights())) if check else ""
            print(f"{name} {step}/{steps} loss {np.mean(losses):.4f} {report}", file=sys.stderr, flush=True)
            losses = []
    save_weights(name, layers.weights())
