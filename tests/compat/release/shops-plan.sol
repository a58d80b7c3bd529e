Route #1: 17 10 21 5 15 3 12 22 14 8 13 16 6
Route #2:
Route #3:
Route #4: 20 1 24 19 18 23
Route #5: 4 11 7 2 9
Note: Travel times are an estimate: straight lines at 30 km/h, not roads.
Cost 291.511
