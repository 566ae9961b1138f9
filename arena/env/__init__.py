"""The Gymnasium environment, its encoding, and training."""
