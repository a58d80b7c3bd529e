"""The searches. Python decides what to do next, and the compiled core does it."""
