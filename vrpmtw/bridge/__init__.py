"""Between the model and the compiled core: arrays in, plans and reasons out."""
