"""A request as VROOM takes it, and an answer as VROOM gives it: shared by the command and the server."""
