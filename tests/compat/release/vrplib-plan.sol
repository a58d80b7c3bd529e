Route #1:
Route #2: 5 2
Route #3: 1 4 3
Cost 146.000
