# A made-up stock for tests, in the format of version 3.30. Tests find a line by its comment.
data.ss
control.ss
0 # par file
0
1
0
0
0
0 # priors of fixed
1 # soft bounds
0
10 # last phase
0
1
0 # jitter
-1
-1
0
0.0001
0 # retrospective
1 # summary age
1
1
4
3 # F units
0 # F basis
0
0 # ALK tolerance
3.30
