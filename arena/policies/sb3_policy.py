"""`RequestScorer` as a policy for MaskablePPO. Importing this needs the extra "rl".

Saved models name this class by its module, so it must stay importable from here.
"""

from typing import Any

import torch
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from torch import nn

from .layout import GAME_FEATURES, slot_count
from .network import RequestScorer


class ScorerPolicy(MaskableActorCriticPolicy):
    """An actor-critic policy that takes its logits straight from a `RequestScorer`."""

    def _build_mlp_extractor(self) -> None:
        actions: Any = self.action_space
        slots = slot_count(int(actions.n))
        slot_features = (self.features_dim - GAME_FEATURES) // slots
        scorer: Any = RequestScorer(slots, slot_features)
        self.mlp_extractor = scorer

    def _build(self, lr_schedule: Any) -> None:
        super()._build(lr_schedule)
        scorer: Any = self.mlp_extractor
        # Small weights in the last layers start all actions about equally likely.
        for layer in (scorer.request_logits, scorer.wait_logits):
            self.init_weights(layer, gain=0.01)
        # The library's own last layer would mix the slots. Once it is gone, the
        # optimiser has to be made again without its weights.
        self.action_net = nn.Identity()
        self.optimizer = torch.optim.Adam(
            self.parameters(), lr_schedule(1), eps=1e-5, fused=True
        )
