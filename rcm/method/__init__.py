"""The method of Calafiore and Possieri.

Start with `iteration.Steps.__next__`, which is equation (4): draw a direction by one of the
`rules`, search its line, and move. `stopping` says when a run ends, and `compiled` is the same
loop as a kernel.
"""
