1 # benchmarks
2 # MSY basis
0.4 0.4 # targets
0 0 0 0 -2 0 0 0 0 0 # benchmark years
1 # relative F basis
-1 # forecast
