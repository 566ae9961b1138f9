"""`RequestScorer`'s choice in NumPy, which is several times faster for one observation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .features import OVERALL, WAITS, Floats, Mask, Observation


class FrozenScorer:
    """A copy of the weights, as a policy. It can be sent to a process that never imports torch."""

    def __init__(self, weights: Mapping[str, Any]) -> None:
        self._layers = {
            name: (
                weights[key].numpy().T.astype(float),
                weights[f"{name}.bias"].numpy().astype(float),
            )
            for key in weights
            if (name := key.removesuffix(".weight")) != key
        }

    def __call__(self, observation: Observation, mask: Mask) -> int:
        slots = (len(mask) - WAITS) // 2
        count = np.count_nonzero(mask[WAITS : WAITS + slots])
        centred: Any = observation * 4 - 2
        overall, requests = (
            centred[:OVERALL],
            centred[OVERALL:].reshape(slots, -1)[:count],
        )
        embedded = self._hidden(
            "embed.2", self._hidden("embed.0", _joined(overall, requests))
        )
        total = embedded.sum(axis=0)
        pooled = np.concatenate([overall, total / max(count, 1), total / (count + 8)])
        context = self._hidden("context.0", pooled)
        mixed = self._hidden("mix", _joined(embedded, context))
        # Rounding to single precision makes equal requests tie exactly; the first one wins.
        logits = np.empty(len(mask), np.float32)
        logits[:WAITS] = self._linear("wait_logits", context)
        logits[WAITS:].reshape(2, slots)[:, :count] = self._linear(
            "request_logits", mixed
        ).T
        logits[~mask] = -np.inf
        return int(logits.argmax())

    def _linear(self, name: str, inputs: Floats) -> Floats:
        matrix, bias = self._layers[name]
        outputs: Floats = inputs @ matrix + bias
        return outputs

    def _hidden(self, name: str, inputs: Floats) -> Floats:
        return np.maximum(self._linear(name, inputs), 0)


def _joined(left: Any, right: Any) -> Floats:
    """A matrix and a vector side by side, with the vector repeated on every row."""
    width = left.shape[-1]
    joined = np.empty((len(left if left.ndim == 2 else right), width + right.shape[-1]))
    joined[:, :width], joined[:, width:] = left, right
    return joined
