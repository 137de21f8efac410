# Gmacs control file, in the layout of 2.20.33 to 2.20.37
# Written by Crab Review.
# A parameter is estimated if its phase is above 0.
# Priors: 0 uniform, 1 normal, 2 lognormal, 3 beta, 4 gamma.

# ==== Time blocks (a last year of 0 is the model's) ====
2                                # groups
1 1                              # blocks in each
2008 2010                        # group 1, block 1
2012 2025                        # group 2, block 1

# ==== Environmental treatments ====
0                                # treatments

# ==== General controls ====
2000                             # first year of recruitment deviations
2024                             # their last year
0                                # terminal molt
2                                # phase of the recruitment deviations
-1                               # phase of the yearly sex ratio
0.5                              # starting share of males among recruits
2                                # first year's population: 0 unfished, 1 fished, 2 free numbers, 3 a total with offsets, 5 empty
1                                # the cell without an offset
1                                # weight of males in MMB
0                                # stock-recruit curve: 0 none, 1 Beverton-Holt
1                                # sex ratio for reference points: 0 the last year's, 1 a mean
200                              # years to reach an equilibrium
-1                               # phase of the parameters' yearly deviations
1998 1999 2044 2045              # years when the bias correction rises, is whole, falls, ends
0                                # recruits' sizes: 0 standard, 1 the Tanner form
0                                # females molt and grow as males do

# ==== Core parameters ====
# start, lower, upper, prior, prior 1, prior 2, phase, block group, block function, link, treatment, deviation type, year group, deviation SD
       15   5 25 0 0 0 -1 0 0 0 0 0 0 0 # Log unfished recruitment
       15   5 25 0 0 0 -1 0 0 0 0 0 0 0 # Log initial recruitment
     14.5   5 25 0 0 0  1 0 0 0 0 0 0 0 # Mean log recruitment
       72  60 90 0 0 0  3 0 0 0 0 0 0 0 # Mean size of recruits
      0.7 0.1  5 0 0 0 -1 0 0 0 0 0 0 0 # Scale of recruits' sizes
        0  -1  1 0 0 0 -1 0 0 0 0 0 0 0 # Recruits' mean size, log female/male
        0  -1  1 0 0 0 -1 0 0 0 0 0 0 0 # Scale of recruits' sizes, log female/male
-0.693147  -3  1 0 0 0 -1 0 0 0 0 0 0 0 # Log SD of log recruitment
     0.75 0.2  1 0 0 0 -1 0 0 0 0 0 0 0 # Steepness
        0  -1  1 0 0 0 -1 0 0 0 0 0 0 0 # Recruitment autocorrelation
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of males, class 1
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of males, class 2
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of males, class 3
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of males, class 4
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of males, class 5
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of males, class 6
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of males, class 7
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of males, class 8
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of females, class 1
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of females, class 2
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of females, class 3
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of females, class 4
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of females, class 5
       14   8 20 0 0 0  1 0 0 0 0 0 0 0 # Log initial number of females, class 6
      -30 -40 20 0 0 0 -1 0 0 0 0 0 0 0 # Log initial number of females, class 7
      -30 -40 20 0 0 0 -1 0 0 0 0 0 0 0 # Log initial number of females, class 8

# ==== Weight and maturity at size ====
1                                # weights: 1 a and b of a * size^b, 2 by class, 3 by year and class
  4e-10 3.14                     # males
3.6e-09 2.67                     # females
0   0   0 0.2 0.7 1 1 1          # share mature, male
0 0.2 0.7   1   1 1 1 1          # share mature, female
0 0 0 0 0 0.3 1 1                # share legal, male
0 0 0 0 0   0 0 0                # share legal, female
3 3                              # last class that receives recruits, by sex
0                                # functional maturity

# ==== Growth, molting and maturing ====
3 1 0                            # male growth: matrix type, increment model, block group of its tables
3 1 0                            # female growth: matrix type, increment model, block group of its tables
2 0                              # male molting: 0 a table, 1 always, 2 logistic, 3 by class; block group of its tables
1 0                              # female molting: 0 a table, 1 always, 2 logistic, 3 by class; block group of its tables
# start, lower, upper, prior, prior 1, prior 2, phase, block group, block function, link, treatment, deviation type, year group, deviation SD
   13  11 20 0 0 0  3 0 0 0 0 0 0 0 # male growth, intercept
-0.02  -1  1 0 0 0 -1 0 0 0 0 0 0 0 # male growth, slope
  0.8 0.1  5 0 0 0 -1 0 0 0 0 0 0 0 # male growth, scale
# start, lower, upper, prior, prior 1, prior 2, phase, block group, block function, link, treatment, deviation type, year group, deviation SD
  13  11 20 0 0 0  3 0 0 0 0 0 0 0 # female growth, intercept
0.07  -1  1 0 0 0 -1 0 0 0 0 0 0 0 # female growth, slope
 0.8 0.1  5 0 0 0 -1 0 0 0 0 0 0 0 # female growth, scale
# start, lower, upper, prior, prior 1, prior 2, phase, block group, block function, link, treatment, deviation type, year group, deviation SD
120   90 160 0 0 0  3 0 0 0 0 0 0 0 # male molting, size_50
0.1 0.01   1 0 0 0 -1 0 0 0 0 0 0 0 # male molting, cv

# ==== Natural mortality ====
# relative to line, spline, knots, size breaks, copy of line, block group, block function, link, treatment, deviation type, year group, deviation SD, time pattern of line
0 0 0 0 0 1 1 0 0 0 0 0 0        # M of males
1 0 0 0 0 0 0 0 0 0 0 0 1        # M of females
# start, lower, upper, prior, prior 1, prior 2, phase
0.2 0.05 0.6 0 0 0 -1            # M of males
0.5   -2   3 0 0 0  3            # M of males, 2008 to 2010
0.1   -1   1 0 0 0  3            # M of females, log ratio

# ==== Selectivity and retention ====
# Types: 0 by class, 2 and 3 logistic, 4 double normal, 5 all zeros,
# 6 all ones, 8 declining, 10 logistic with one parameter, 11 a table,
# 9 and 12 splines, 14 ascending normal, -k a copy of fleet k.
# Fleets: Pot_fishery Trawl_bycatch Trawl_survey
0 0 0                            # selectivity differs by sex
2 2 2                            # males: type of selectivity
2 2 2                            # females: type of selectivity
0 0 0                            # times this fleet's selectivity
0 0 0                            # males: extra parameters
0 0 0                            # females: extra parameters
0 0 0                            # males: scaled to 1 in the last class
0 0 0                            # females: scaled to 1 in the last class
0 0 0                            # males: or else in this class
0 0 0                            # females: or else in this class
1 0 0                            # retention differs by sex
2 5 5                            # males: type of retention
5 5 5                            # females: type of retention
1 0 0                            # males: are retained
0 0 0                            # females: are retained
0 0 0                            # males: extra parameters
0 0 0                            # females: extra parameters
0 0 0                            # males: the maximum is a parameter
0 0 0                            # females: the maximum is a parameter
# These rows are on the natural scale. Gmacs estimates their logarithms.
# start, lower, upper, prior, prior 1, prior 2, phase, block group, block function, link, treatment, deviation type, year group, deviation SD
110 70 140 0 0 0 2 2 0 0 0 0 0 0 # male selectivity of Pot_fishery, size_50
  8  1  30 0 0 0 2 0 0 0 0 0 0 0 # male selectivity of Pot_fishery, scale
# start, lower, upper, prior, prior 1, prior 2, phase, relative to the base
110 70 140 0 0 0 2 0             # male selectivity of Pot_fishery, size_50, 2012 to 2025
# start, lower, upper, prior, prior 1, prior 2, phase, block group, block function, link, treatment, deviation type, year group, deviation SD
95 40 140 0 0 0 -1 0 0 0 0 0 0 0 # male selectivity of Trawl_bycatch, size_50
10  1  30 0 0 0 -1 0 0 0 0 0 0 0 # male selectivity of Trawl_bycatch, scale
# start, lower, upper, prior, prior 1, prior 2, phase, block group, block function, link, treatment, deviation type, year group, deviation SD
75 40 120 0 0 0 2 0 0 0 0 0 0 0  # male selectivity of Trawl_survey, size_50
10  1  30 0 0 0 2 0 0 0 0 0 0 0  # male selectivity of Trawl_survey, scale
# start, lower, upper, prior, prior 1, prior 2, phase, block group, block function, link, treatment, deviation type, year group, deviation SD
120 100 140 0 0 0 2 0 0 0 0 0 0 0 # male retention of Pot_fishery, size_50
  4 0.5  20 0 0 0 2 0 0 0 0 0 0 0 # male retention of Pot_fishery, scale

# ==== Catchability ====
# analytic q, lambda, emphasis, copy of index, block group, link, treatment, deviation type, year group, deviation SD
0 1 1 0 0 0 0 0 0 0              # index 1
0 1 1 1 0 0 0 0 0 0              # index 2
# start, lower, upper, prior, prior 1, prior 2, phase
0.8 0.2 2 1 0.9 0.05 3           # q of index 1

# ==== Added CV ====
# copy of index, block group, link, treatment, deviation type, year group, deviation SD
0 0 0 0 0 0 0                    # index 1
0 0 0 0 0 0 0                    # index 2
# start, lower, upper, prior, prior 1, prior 2, phase
0.0001 1e-06 1 0 0 0 -1          # added CV of index 1
0.0001 1e-06 1 0 0 0 -1          # added CV of index 2

# ==== Fishing mortality ====
# starting F, starting female/male ratio, SD of the penalty on mean F before and
# in the last phase, phase, females' phase; then the bounds of log mean F, of its
# deviations and of the females' log offset
 0.2 0.1 1 50  1  1 -12 4 -10 10 -10 10 # Pot_fishery
0.02   1 1 50  1 -1 -12 4 -10 10 -10 10 # Trawl_bycatch
   0   1 1 50 -1 -1 -12 4 -10 10 -10 10 # Trawl_survey

# ==== Size compositions, a column for each series ====
1 1 1 1                          # likelihood: 1 multinomial, 2 robust, 6 Dirichlet-multinomial
0 0 0 0                          # tail compression
0 0 0 0                          # its threshold
1 2 3 3                          # neighbors with one code are spliced
1 1 2 2                          # predicted as 1 a catch, 2 a survey
1 1 1 1                          # lambda, on the sample size
1 1 1 1                          # emphasis
0 0 0 0                          # times the q of this index
# start, lower, upper, prior, prior 1, prior 2, phase
1 0.1 5 0 0 0 -1                 # sample-size multiplier 1
1 0.1 5 0 0 0 -1                 # sample-size multiplier 2
1 0.1 5 0 0 0 -1                 # sample-size multiplier 3

# ==== Emphasis ====
0                                # tagging data
1 1 1 1                          # each catch series
# F deviations: squared mean of males', of females'; squares of males', females'
1 1 0 0                          # Pot_fishery
1 0 0 0                          # Trawl_bycatch
0 0 0 0                          # Trawl_survey
10000                            # penalty 1: mean F deviations
0                                # penalty 2: mean F
0                                # penalty 3: unused
0                                # penalty 4: unused
0                                # penalty 5: unused
0                                # penalty 6: smoothness of recruitment
0                                # penalty 7: mean sex ratio
0                                # penalty 8: smoothness of molting
0                                # penalty 9: smoothness of selectivity
0                                # penalty 10: smoothness of the initial numbers
0                                # penalty 11: F deviations
0                                # penalty 12: female F deviations
0                                # penalty 13: the parameters' yearly deviations

# End of file
9999
