"""Samples in, model out; and how well any model predicts its samples."""
