from gurobipy import multidict

jobs, p, w, d = multidict(
    {
        1: [11, 8, 32],
        2: [5, 4, 23],
        3: [10, 6, 16],
        4: [7, 8, 26],
        5: [9, 2, 16],
        6: [2, 5, 16],
    }
)
