"""The largest input that is accepted. Readers test these before they allocate."""

MAX_VISITS = 200_000
MAX_VEHICLES = 200_000
MAX_LOCATIONS = 250_000
MAX_WINDOWS = 1_000
MAX_UNITS = 100
MAX_BREAKS = 30  # of one vehicle
MAX_RELOADS = 100  # places, of one vehicle
# Whole numbers stay exact in a double when thousands of this size are added up.
MAX_NUMBER = 1e13
