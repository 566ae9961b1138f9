"""The policy network: one set of weights scores every request, so slot order cannot matter."""

import io
import zipfile

import torch
from torch import Tensor, nn

from .features import OVERALL, PER_REQUEST, WAITS

WIDTH = 64


class RequestScorer(nn.Module):
    """From observations to action logits, and to the features from which values are read."""

    latent_dim_vf = WIDTH

    def __init__(self, slots: int, per_request: int = PER_REQUEST) -> None:
        super().__init__()
        self.slots = slots
        self.latent_dim_pi = WAITS + 2 * slots
        self.embed = nn.Sequential(
            nn.Linear(OVERALL + per_request, WIDTH),
            nn.ReLU(),
            nn.Linear(WIDTH, WIDTH),
            nn.ReLU(),
        )
        self.context = nn.Sequential(nn.Linear(OVERALL + 2 * WIDTH, WIDTH), nn.ReLU())
        self.mix = nn.Linear(2 * WIDTH, WIDTH)
        self.request_logits = nn.Linear(WIDTH, 2)
        self.wait_logits = nn.Linear(WIDTH, WAITS)
        self.critic = nn.Sequential(
            nn.Linear(OVERALL + 2 * WIDTH, WIDTH),
            nn.ReLU(),
            nn.Linear(WIDTH, WIDTH),
            nn.ReLU(),
        )

    def forward(self, observations: Tensor) -> tuple[Tensor, Tensor]:
        batch = len(observations)
        overall = observations[:, :OVERALL] * 4 - 2
        requests = observations[:, OVERALL:].reshape(batch, self.slots, -1)
        # Most slots are empty, so only the filled ones go through the layers.
        game, slot = requests[:, :, 0].nonzero(as_tuple=True)
        embedded = self.embed(
            torch.cat([overall[game], requests[game, slot] * 4 - 2], dim=1)
        )
        blank = embedded.new_zeros(batch, WIDTH)
        counts = requests[:, :, 0].sum(dim=1, keepdim=True)
        total = blank.index_add(0, game, embedded)
        pooled = torch.cat(
            [overall, total / counts.clamp(min=1), total / (counts + 8)], dim=1
        )
        context = self.context(pooled)
        mixed = torch.relu(self.mix(torch.cat([embedded, context[game]], dim=1)))
        logits = embedded.new_zeros(batch, self.slots, 2)
        logits = logits.index_put((game, slot), self.request_logits(mixed))
        actions = torch.cat(
            [self.wait_logits(context), logits[:, :, 0], logits[:, :, 1]], dim=1
        )
        return actions, self.critic(pooled)

    def forward_actor(self, observations: Tensor) -> Tensor:
        return self.forward(observations)[0]

    def forward_critic(self, observations: Tensor) -> Tensor:
        return self.forward(observations)[1]

    def choose(self, observations: Tensor, masks: Tensor) -> Tensor:
        """The most likely legal action for each observation."""
        with torch.no_grad():
            return (
                self.forward_actor(observations)
                .masked_fill(~masks, -torch.inf)
                .argmax(dim=1)
            )


def read_weights(archive: bytes) -> dict[str, Tensor]:
    """The weights of the policy in a Stable-Baselines3 zip."""
    with zipfile.ZipFile(io.BytesIO(archive)) as file:
        return dict(
            torch.load(io.BytesIO(file.read("policy.pth")), "cpu", weights_only=True)
        )
