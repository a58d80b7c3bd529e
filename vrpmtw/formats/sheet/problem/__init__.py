"""A problem from a sheet of stops and a fleet."""
