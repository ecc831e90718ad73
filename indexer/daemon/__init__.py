"""Keeps the index equal to the disk: walk, watch, queue, workers."""
