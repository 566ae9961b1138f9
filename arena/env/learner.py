"""The name under which policies saved by releases up to 0.2 refer to their class."""

from ..policies.sb3_policy import ScorerPolicy

__all__ = ["ScorerPolicy"]
