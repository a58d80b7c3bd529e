"""`vrpmtw serve`: the HTTP API of vroom-express, with checks and offers. Its own process loads no NumPy."""
