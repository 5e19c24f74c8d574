"""The mathematics: arrays in, arrays out. Groups lie along the last axis.

A folder holds one model's own. Everything else serves every model.
"""
