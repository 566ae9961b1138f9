"""Play a `RequestScorer` in NumPy, several times faster for one observation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .layout import GAME_FEATURES, WAIT_ACTIONS, Floats, Mask, Observation, slot_count


class NumpyScorer:
    """A policy that takes the most likely legal action of a `RequestScorer`.

    It holds a copy of the weights, and can be sent to a process that never imports
    torch. `__call__` follows `RequestScorer.forward` step by step.

    Args:
        state_dict: The network's `state_dict()`.
    """

    def __init__(self, state_dict: Mapping[str, Any]) -> None:
        self._layers = {}
        for key, tensor in state_dict.items():
            if key.endswith(".weight"):
                layer = key.removesuffix(".weight")
                matrix = tensor.numpy().T.astype(float)
                bias = state_dict[f"{layer}.bias"].numpy().astype(float)
                self._layers[layer] = matrix, bias

    def __call__(self, observation: Observation, mask: Mask) -> int:
        slots = slot_count(len(mask))
        count = np.count_nonzero(mask[WAIT_ACTIONS : WAIT_ACTIONS + slots])
        centred: Any = observation * 4 - 2
        game = centred[:GAME_FEATURES]
        requests = centred[GAME_FEATURES:].reshape(slots, -1)[:count]

        embedded = self._relu("embed.0", _side_by_side(game, requests, count))
        embedded = self._relu("embed.2", embedded)
        total = embedded.sum(axis=0)
        pooled = np.concatenate([game, total / max(count, 1), total / (count + 8)])
        context = self._relu("context.0", pooled)
        mixed = self._relu("mix", _side_by_side(embedded, context, count))

        # In single precision equal requests tie exactly, and then the first one wins.
        logits = np.empty(len(mask), np.float32)
        logits[:WAIT_ACTIONS] = self._linear("wait_logits", context)
        serve_and_move = logits[WAIT_ACTIONS:].reshape(2, slots)
        serve_and_move[:, :count] = self._linear("request_logits", mixed).T
        logits[~mask] = -np.inf
        return int(logits.argmax())

    def _linear(self, layer: str, inputs: Floats) -> Floats:
        matrix, bias = self._layers[layer]
        outputs: Floats = inputs @ matrix + bias
        return outputs

    def _relu(self, layer: str, inputs: Floats) -> Floats:
        return np.maximum(self._linear(layer, inputs), 0)


def _side_by_side(left: Floats, right: Floats, rows: int | np.integer[Any]) -> Floats:
    """Join a matrix and a vector, in either order, with the vector on every row."""
    left_width = left.shape[-1]
    joined = np.empty((rows, left_width + right.shape[-1]))
    joined[:, :left_width] = left
    joined[:, left_width:] = right
    return joined
