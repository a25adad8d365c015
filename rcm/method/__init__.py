"""The method of Calafiore and Possieri.

Start with `step.step`, which is equation (4). `rules` has the ways to draw its direction, and
`stopping` says when a run ends. `compiled` repeats the step, and `iteration` presents it to Python.
"""
