"""The policy class of `arena train`. Stored policies name it by this path, so it stays here."""

from typing import Any

import torch
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from torch import nn

from ..policies.features import OVERALL, WAITS
from ..policies.network import RequestScorer


class ScorerPolicy(MaskableActorCriticPolicy):
    """Takes its logits straight from the scorer."""

    def _build_mlp_extractor(self) -> None:
        actions: Any = self.action_space
        slots = (int(actions.n) - WAITS) // 2
        scorer: Any = RequestScorer(slots, (self.features_dim - OVERALL) // slots)
        self.mlp_extractor = scorer

    def _build(self, lr_schedule: Any) -> None:
        super()._build(lr_schedule)
        scorer: Any = self.mlp_extractor
        for head in (scorer.request_logits, scorer.wait_logits):
            self.init_weights(head, gain=0.01)
        self.action_net = nn.Identity()
        self.optimizer = torch.optim.Adam(
            self.parameters(), lr_schedule(1), eps=1e-5, fused=True
        )
