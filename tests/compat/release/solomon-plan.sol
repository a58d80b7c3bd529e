Route #1: 3 1 2
Route #2: 4 5
Unassigned: 6
Cost 299.922
