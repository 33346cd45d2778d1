"""The command `guide`, which asks questions and runs the other commands."""
