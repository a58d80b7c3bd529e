Route #1: 3 2 1
Route #2: 5 4
Unassigned: 6 7
Cost 1568.847
