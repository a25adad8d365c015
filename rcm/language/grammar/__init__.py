"""The strict grammar. Text is understood in one way or refused, and nothing is guessed."""
