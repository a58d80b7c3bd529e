Route #1: 1 6 2
Route #2:
Route #3: 4
Route #4:
Route #5: 3 5
Unassigned: 7 8 9
Note: Travel times are an estimate: straight lines at 25 km/h, not roads.
Cost 191.384
