"""Travel from a routing server."""
