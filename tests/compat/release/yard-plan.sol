Route #1: 4 1
Route #2: 2 3
Unassigned: 5
Note: Travel times are an estimate: straight lines at 30 km/h, not roads.
Cost 3824.739
