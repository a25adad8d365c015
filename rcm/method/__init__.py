"""The method of Calafiore and Possieri: directions, line search, steps and stopping."""
