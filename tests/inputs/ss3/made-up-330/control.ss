0 # wtatage
1 # growth patterns
1 # platoons
4 1 1 0 # distribution
1 1 1 0 # settlement
 # movement
1 # block patterns
1 # block count
2005 2008 # blocks
1 # bound check
1 1 1 1 1 # autogenerate
0 # mortality kind
1 # growth model
0.5 999 # growth ages
-999 # plus group
0
0 # added SD
0 # spread
1 # maturity option
1 # first mature age
1 # fecundity option
0 # hermaphroditism
1 # offsets
0.05 1 0.3 0 1 0 -1 0 0 0 0 0 0 0 # female M
5 40 22 0 1 0 -1 0 0 0 0 0 0 0 # female young
50 120 80 0 1 0 -1 0 0 0 0 0 0 0 # female old
0.05 1 0.35 0 1 0 -1 0 0 0 0 0 0 0 # female k
 # female shape
0.01 1 0.15 0 1 0 -1 0 0 0 0 0 0 0 # female spread young
0.01 1 0.1 0 1 0 -1 0 0 0 0 0 0 0 # female spread old
0 1 1e-5 0 1 0 -1 0 0 0 0 0 0 0 # female weight a
2 4 3 0 1 0 -1 0 0 0 0 0 0 0
20 80 50 0 1 0 -1 0 0 0 0 0 0 0 # maturity inflection
-1 0 -0.2 0 1 0 -1 0 0 0 0 0 0 0 # maturity slope
0 3 1 0 1 0 -1 0 0 0 0 0 0 0 # fecundity a
0 3 0 0 1 0 -1 0 0 0 0 0 0 0 # fecundity b
0 1 0.35 0 1 0 -1 0 0 0 0 0 0 0 # male M
0 40 0 0 1 0 -1 0 0 0 0 0 0 0 # male young
0 120 75 0 1 0 -1 0 0 0 0 0 0 0 # male old
0 1 0 0 1 0 -1 0 0 0 0 0 0 0 # male k
 # male shape
0 1 0 0 1 0 -1 0 0 0 0 0 0 0 # male spread young
0 1 0 0 1 0 -1 0 0 0 0 0 0 0 # male spread old
0 1 1.1e-5 0 1 0 -1 0 0 0 0 0 0 0 # male weight a
2 4 3 0 1 0 -1 0 0 0 0 0 0 0 # male weight b
 # distribution lines
0.1 10 1 0 1 0 -1 0 0 0 0 0 0 0 # cohort growth
 # movement lines
 # multiplier lines
0.01 0.99 0.5 0 1 0 -1 0 0 0 0 0 0 0 # fraction female
 # biology changes
0 0 0 0 0 0 0 0 0 0 # seasonal
3 # recruitment curve
0 # steepness in equilibrium
0
3 12 6.5 7 2 6 1 0 0 0 0 0 0 0 # ln R0
0.2 1 0.7 0 1 0 -1 0 0 0 0 0 0 0 # steepness
0 2 0.4 0 1 0 -1 0 0 0 0 0 0 0 # sigma R
-5 5 0 0 1 0 -1 0 0 0 0 0 0 0 # regime
0 0 0 0 1 0 -1 0 0 0 0 0 0 0 # autocorrelation
 # recruitment changes
1 # deviation kind
2001 2006 # main years
2 # deviation phase
1 # advanced
-3 3 # early deviations
0 1 # late deviations
1996 2002 2006 2008 0.6 # ramp
0 # cycles
-4 4 # deviation bounds
0 # deviations to read
0.2 -2001 # ballpark
3 # F method
3 # largest F
5 # F iterations
0 1 0.05 0 1 0 1 # initial F
3 1 0 1 0 1 # catchability
-9999 0 0 0 0 0
-20 20 0 0 1 0 -1 0 0 0 0 0 0 0 # ln q
0 1 0.05 0 1 0 -1 0 0 0 0 0 0 0 # extra SD
 # catchability changes
1 0 0 0 # length pattern 1
24 0 3 0 # length pattern 2
15 0 0 1 # length pattern 3
0 0 0 0 # age pattern 1
0 0 0 0 # age pattern 2
10 0 0 0 # age pattern 3
20 80 45 0 0.05 1 2 0 0 0 0 0 1 2 # inflection
1 40 12 0 1 0 -1 0 0 0 0 0 0 0 # width
 # retention lines
20 80 38 0 1 0 2 0 0 0 0 0 0 0 # peak
-9 9 -5 0 1 0 -1 0 0 0 0 0 0 0 # top
-9 9 4.5 0 1 0 -1 0 0 0 0 0 0 0 # ascending
-9 9 5.5 0 1 0 -1 0 0 0 0 0 0 0 # descending
-999 9 -999 0 1 0 -1 0 0 0 0 0 0 0 # start
-999 9 -999 0 1 0 -1 0 0 0 0 0 0 0 # end
-9 9 2 0 1 0 -1 0 0 0 0 0 0 0 # male peak
-9 9 0 0 1 0 -1 0 0 0 0 0 0 0 # male ascending
-9 9 0 0 1 0 -1 0 0 0 0 0 0 0 # male descending
-9 9 0 0 1 0 -1 0 0 0 0 0 0 0 # male end
0 1 0.8 0 1 0 -1 0 0 0 0 0 0 0 # male scale
 # age lines
 # dispersion lines
20 80 42 0 1 0 3 # block
 # selectivity changes
0 # 2D AR1
0
1 3 0.1 # added SE
4 1 0.5 # length multiplier
-9999 0 0
3 # lambda phases
1 # log SE
4 2 1 0.25 1 # lambda
-9999 0 0 0 0
0
999
