"""Compiled arithmetic: arrays in, arrays out. Python calls it through `engine.Engine`."""
