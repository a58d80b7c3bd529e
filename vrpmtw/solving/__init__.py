"""What callers ask for: a plan, many runs, offers and promises."""
