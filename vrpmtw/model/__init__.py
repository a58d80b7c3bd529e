"""Problems and plans: what every other layer speaks of."""
