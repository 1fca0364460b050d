2001 # first year
2008 # last year
1 # seasons
12 # months
2 # subseasons
1 # spawning month
2 # sexes
6 # oldest age
1 # areas
3 # fleets
1 -1 1 1 0 Line # fleet 1
1 -1 1 2 0 Net # fleet 2
3 1 1 2 0 Survey # fleet 3
-999 1 1 50 0.05 # equilibrium catch
2001 1 1 60 0.05 # first catch
2002 1 1 80 0.05
2003 1 1 110 0.05
2004 1 1 150 0.05
2005 1 1 160 0.05
2006 1 1 140 0.05
2007 1 1 120 0.05
2008 1 1 100 0.05 # last catch
 # more catch
2004 1 2 9 0.05
2005 1 2 12 0.05
2007 1 2 7 0.05
-9999 0 0 0 0
1 1 0 0 # Line index units
2 0 0 0 # Net index units
3 0 0 0 # index units
2001 7 3 10.2 0.2 # first index
2003 7 3 9.1 0.2
2005 7 3 7.4 0.25
2006 7 3 6.1 0.2
2008 7 3 6.6 0.2 # last index
 # more indices
-9999 0 0 0 0
0 # discard fleets
0 # mean body size
2 # bin method
10 10 90 # population bins
1 # length switch
-1 0.001 0 0 0 0 1 # length treatment 1
-1 0.001 0 0 0 0 1 # length treatment 2
-1 0.001 0 0 0 0 1 # length treatment 3
4 # length bin count
20 40 50 70 # length bins
2003 7 1 3 0 40 2 6 9 3 1 8 10 1 # first lengths
2007 7 1 3 0 30 3 5 6 1 4 6 5 0 # second lengths
2005 7 2 0 0 25 12 9 4 0 0 0 0 0 # combined lengths
 # more lengths
-9999 0 0 0 0 0 0 0 0 0 0 0 0 0 # end of lengths
3
1 2 4 # age bins
1
-1 -1 -1 -1 -1 -1 -1 # ageing bias
0.1 0.2 0.3 0.4 0.5 0.6 0.7 # ageing error
-1 0.001 0 0 0 0 1
-1 0.001 0 0 0 0 1
-1 0.001 0 0 0 0 1 # age treatment 3
1 # length method of ages
2006 7 3 3 0 1 -1 -1 20 4 4 2 5 3 2 # ages
-9999 0 0 0 0 0 0 0 0 0 0 0 0 0 0 # end of ages
1
2006 7 3 3 0 1 0 36 52 68 35 50 0 4 4 2 5 3 0 # size at age
-9999 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 # end of sizes
0 # environment
0 # size frequencies
0 # tags
0 # morphs
0
999
