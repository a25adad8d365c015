"""What can be proved of a problem: a bound on its optimum, and the theorem's assumptions."""
