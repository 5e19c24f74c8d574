"""The mathematics: arrays in, arrays out. Groups lie along the last axis."""
