# The stock of made-up-330, in the format of version 3.24.
data.ss
control.ss
0 0 1 0 0 0
0 1 0
10 # last phase
0 1 0 -1 -1 0 0.0001
0 # retrospective
1
1
1
4
3 # F units
0
999
