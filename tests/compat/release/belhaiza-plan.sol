Route #1: 15 2 3 7 6 1
Route #2: 4 5 13 11 10
Route #3: 9 8 14 12
Cost 646.418
