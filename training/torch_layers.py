"""The networks' layers in torch."""

from typing import Any

import torch
from torch import nn
from torch.nn import functional

from indexer.analysis.arrays import Array
from indexer.analysis.networks.layers import INTERVALS, Layers, Pair, Tensor


class _AlongTime(torch.autograd.Function):
    """A convolution over time alone, as a matrix product a tap: on a CPU several times as fast as torch's own."""

    @staticmethod
    def forward(ctx: Any, x: Tensor, weight: Tensor, dilation: int) -> Tensor:
        out = x.flatten(1, 2) @ weight[len(weight) // 2]
        for tap, read, written in _taps(x, len(weight), dilation):
            out[:, written] += x.flatten(1, 2)[:, read] @ weight[tap]
        ctx.save_for_backward(x, weight)
        ctx.dilation = dilation
        return out.view(*x.shape[:3], -1)

    @staticmethod
    def backward(ctx: Any, grad: Tensor) -> tuple[Tensor, Tensor, None]:  # type: ignore[override]
        x, weight = ctx.saved_tensors
        rows, grad, middle = x.flatten(1, 2), grad.flatten(1, 2), len(weight) // 2
        of_x, of_weight = grad @ weight[middle].T, torch.zeros_like(weight)
        of_weight[middle] = (rows.mT @ grad).sum(0)
        for tap, read, written in _taps(x, len(weight), ctx.dilation):
            of_x[:, read] += grad[:, written] @ weight[tap].T
            of_weight[tap] = (rows[:, read].mT @ grad[:, written]).sum(0)
        return of_x.view(x.shape), of_weight, None


def _taps(x: Tensor, count: int, dilation: int) -> list[tuple[int, slice, slice]]:
    """(tap, rows read, rows written) for each tap off the centre."""
    size = x.shape[1] * x.shape[2]
    shifts = {tap: (tap - count // 2) * dilation * x.shape[2] for tap in range(count)}
    return [
        (tap, slice(max(shift, 0), size + min(shift, 0)), slice(max(-shift, 0), size - max(shift, 0)))
        for tap, shift in shifts.items()
        if 0 < abs(shift) < size
    ]


class TorchLayers(Layers):
    """Makes each layer when it is first used."""

    def __init__(self) -> None:
        self._kernels: dict[str, Tensor] = {}
        self._biases: dict[str, Tensor] = {}
        self._norms: dict[str, nn.BatchNorm1d] = {}

    def conv(
        self,
        name: str,
        x: Tensor,
        width: int,
        kernel: Pair = (1, 1),
        *,
        dilation: Pair = (1, 1),
        stride: Pair = (1, 1),
        relu: bool = True,
    ) -> Tensor:
        weight = self._kernel(name, (*kernel, x.shape[3], width), relu)
        if kernel == (1, 1):
            out = x @ weight[0, 0]
        elif kernel[1] == 1:
            out = _AlongTime.apply(x.contiguous(), weight[:, 0], dilation[0])[:, :: stride[0]]
        else:
            padding = ((kernel[0] - 1) * dilation[0] // 2, (kernel[1] - 1) * dilation[1] // 2)
            planes = x.contiguous().permute(0, 3, 1, 2)
            out = functional.conv2d(planes, weight.permute(3, 2, 0, 1), None, stride, padding, dilation).permute(
                0, 2, 3, 1
            )
        return self._finish(name, out)

    def octave(self, name: str, x: Tensor, width: int, *, relu: bool = True) -> Tensor:
        weight = self._kernel(name, (1, 12, x.shape[3], width), relu)
        matrix = weight[0][torch.from_numpy(INTERVALS)].swapaxes(1, 2).reshape(-1, 12 * width)
        return self._finish(name, (x.flatten(2) @ matrix).view(*x.shape[:3], width))

    def concat(self, parts: list[Tensor], axis: int = 3) -> Tensor:
        return torch.cat(parts, axis)

    def peak(self, x: Tensor, axis: int) -> Tensor:
        return x.max(axis, keepdim=True).values

    def softmax(self, x: Tensor) -> Tensor:
        return x.softmax(-1)

    def dropout(self, x: Tensor, share: float) -> Tensor:
        """Drops whole channels: neighbouring frames say much the same, so single cells would not be missed."""
        return x * ((torch.rand(len(x), 1, 1, x.shape[3]) >= share) / (1 - share)) if share else x

    def parameters(self) -> list[Tensor]:
        return [
            *self._kernels.values(),
            *self._biases.values(),
            *(p for norm in self._norms.values() for p in norm.parameters()),
        ]

    def weights(self) -> dict[str, Array]:
        """The weights as `Layers` reads them, with each normalisation folded in."""
        found = {}
        for name, weight in self._kernels.items():
            norm: Any = self._norms.get(name)
            scale = norm.weight / (norm.running_var + norm.eps).sqrt() if norm else 1
            found[f"{name}.weight"] = weight * scale
            found[f"{name}.bias"] = norm.bias - norm.running_mean * scale if norm else self._biases[name]
        return {name: value.detach().numpy().copy() for name, value in found.items()}

    def _kernel(self, name: str, shape: tuple[int, ...], relu: bool) -> Tensor:
        if name not in self._kernels:
            self._kernels[name] = nn.Parameter(torch.randn(shape) * 0.6 / (shape[0] * shape[1] * shape[2]) ** 0.5)
            if relu:
                self._norms[name] = nn.BatchNorm1d(shape[3], momentum=0.02)
            else:
                self._biases[name] = nn.Parameter(torch.zeros(shape[3]))
        return self._kernels[name]

    def _finish(self, name: str, x: Tensor) -> Tensor:
        if name in self._biases:
            return x + self._biases[name]
        return self._norms[name](x.reshape(-1, x.shape[3])).relu_().view(x.shape)
