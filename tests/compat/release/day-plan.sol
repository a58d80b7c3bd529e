Route #1: 3 1 5
Route #2: 4 6 2
Note: Travel times are an estimate: straight lines at 30 km/h, not roads.
Cost 8520.283
