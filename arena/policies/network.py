"""The network of `arena train`. Importing this needs the extra "rl".

Policy files store the weights under the names of the layers, so those cannot change.
`numpy_scorer.py` repeats the actor's half of `forward`.
"""

import io
import zipfile

import torch
from torch import Tensor, nn

from . import rates
from .layout import GAME_FEATURES, WAIT_ACTIONS, action_count

WIDTH = 64


class RequestScorer(nn.Module):
    """Maps observations to the logits of the actions, and to the critic's features.

    The same weights score every request, so the order of the slots does not matter, and
    a trained network works with any number of them. Each request is embedded, the
    embeddings are pooled into a context, and each request is scored in that context.
    """

    def __init__(self, slots: int, slot_features: int = rates.SLOT_FEATURES) -> None:
        super().__init__()
        self.slots = slots
        # Stable-Baselines3 reads the sizes of the two outputs from these attributes.
        self.latent_dim_pi = action_count(slots)
        self.latent_dim_vf = WIDTH
        pooled_features = GAME_FEATURES + 2 * WIDTH
        self.embed = _two_layers(GAME_FEATURES + slot_features)
        self.context = nn.Sequential(nn.Linear(pooled_features, WIDTH), nn.ReLU())
        self.mix = nn.Linear(2 * WIDTH, WIDTH)
        self.request_logits = nn.Linear(WIDTH, 2)  # serve it, or move to its source
        self.wait_logits = nn.Linear(WIDTH, WAIT_ACTIONS)
        self.critic = _two_layers(pooled_features)

    def forward(self, observations: Tensor) -> tuple[Tensor, Tensor]:
        batch = len(observations)
        game = _centred(observations[:, :GAME_FEATURES])
        requests = observations[:, GAME_FEATURES:].reshape(batch, self.slots, -1)
        is_filled = requests[:, :, 0]

        # Most slots are empty, so only the filled ones go through the layers.
        row, slot = is_filled.nonzero(as_tuple=True)
        inputs = torch.cat([game[row], _centred(requests[row, slot])], dim=1)
        embedded = self.embed(inputs)

        count = is_filled.sum(dim=1, keepdim=True)
        total = embedded.new_zeros(batch, WIDTH).index_add(0, row, embedded)
        mean = total / count.clamp(min=1)
        damped_sum = total / (count + 8)
        pooled = torch.cat([game, mean, damped_sum], dim=1)
        context = self.context(pooled)

        mixed = torch.relu(self.mix(torch.cat([embedded, context[row]], dim=1)))
        by_slot = embedded.new_zeros(batch, self.slots, 2)
        by_slot = by_slot.index_put((row, slot), self.request_logits(mixed))
        serve, move = by_slot[:, :, 0], by_slot[:, :, 1]
        logits = torch.cat([self.wait_logits(context), serve, move], dim=1)
        return logits, self.critic(pooled)

    def forward_actor(self, observations: Tensor) -> Tensor:
        return self.forward(observations)[0]

    def forward_critic(self, observations: Tensor) -> Tensor:
        return self.forward(observations)[1]

    def choose(self, observations: Tensor, masks: Tensor) -> Tensor:
        """Return the most likely legal action for each observation."""
        with torch.no_grad():
            logits = self.forward_actor(observations)
        return logits.masked_fill(~masks, -torch.inf).argmax(dim=1)


def _two_layers(inputs: int) -> nn.Sequential:
    return nn.Sequential(
        nn.Linear(inputs, WIDTH), nn.ReLU(), nn.Linear(WIDTH, WIDTH), nn.ReLU()
    )


def _centred(features: Tensor) -> Tensor:
    """Map features from [0, 1] to [-2, 2]."""
    return features * 4 - 2


def read_weights(archive: bytes) -> dict[str, Tensor]:
    """Return the weights of the policy in a Stable-Baselines3 zip."""
    with zipfile.ZipFile(io.BytesIO(archive)) as file:
        content = io.BytesIO(file.read("policy.pth"))
    return dict(torch.load(content, map_location="cpu", weights_only=True))
