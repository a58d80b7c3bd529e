"""Errors, limits, checked values, and files read and written safely."""
