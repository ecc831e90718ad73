"""The small fitted networks. Each is written once, and runs on numpy here and on torch in training."""
