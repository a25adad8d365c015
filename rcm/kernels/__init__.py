"""Compiled code: arrays in, arrays out. The rest of rcm calls it through `engine.Engine`."""
