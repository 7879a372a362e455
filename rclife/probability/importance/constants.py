"""The constants of importance sampling, each with its reason.

They choose where to sample and for how long. The weights are exact whatever they are, so none of
them biases an estimate. Seconds are nominal (`Workload`), and never read from a clock.
"""

# When to leave plain sampling

# Plain sampling that ends within these seconds is not worth improving on.
QUICK_SECONDS = 0.15
# A model that gives this many samples in that time might as well reach this cov.
CHEAP_SAMPLES, CHEAP_COV = 100_000, 0.02
# No sample grows beyond this merely because it is cheap: its cov is then about 1%.
PLENTY = 200_000
# Fewer evaluations than this cannot pay for a screen, a search and a final sample.
LEAST_BUDGET = 4000
# A budget in seconds is kept, so those steps shrink to fit it, down to this many evaluations.
LEAN_BUDGET = 200
# The first plain samples of a model that can afford only a few thousand in all, and of any other.
FIRST_SAMPLES = (256, 500)

# Shares of the budget

# For adapting the density. The larger part is left for the final sample, which sets the error.
ADAPTATION_SHARE = 0.4
# After this part of the whole budget, and of adaptation's, only important rows are worked on:
# a hinge map has thousands of rows, and a verdict rests on few.
MINOR_SHARE, MINOR_ADAPTATION_SHARE = 0.25, 0.3
# A row that decides a verdict, and is likelier than this, needs no more than a lesser row's
# adaptation: some ten thousand plain samples resolve it.
COMMON = 0.02
# For bounding a primary row in which no failure is found; the bound falls only as 3 / n.
BOUNDING_SHARE = 0.05

# The defensive parts of the mixture

# The share of the true density, which keeps every weight below its inverse.
BASE_SHARE = 0.25
# The widened density has this many times the scatter: β = 5 becomes 2, and fails once in 44.
WIDTH = 2.5
# Its share, for a slow model and for a fast one. It may hit a small region that no search found.
WIDE_SHARES = (0.03, 0.25)
# The share that a history keeps for its modes alike, and the most of them. A pilot then meets each
# of a few modes some ten times, and the least final sample meets each of the most as often.
KEPT_MODES_SHARE, MOST_KEPT_MODES = 0.04, 16

# Pilot runs

# A pilot takes these seconds, within a range of samples; the least meets a weight of 200 often.
PILOT_SECONDS, LARGEST_PILOT = 0.03, (8000, 300_000)
# It stops at its first samples if every row that it serves has this cov by then: the least final
# sample will then meet the usual target with room to spare.
FIRST_PILOT, SETTLED_COV = 500, 0.1
# The screen takes these samples at least. It takes no more if there are so few rare rows, all
# primary, since each of them has a search of its own.
LEAST_SCREEN, FEW_ROWS = 1000, 3
# Neither the screen nor a pilot takes more than this share of the seconds that are left.
LOOKING_SHARE = 0.15
# Each round moves the density about one unit of β along a series.
PILOT_ROUNDS = 5
# Limits on memory: the rows that a pilot tracks, and the numbers in the screen's centres.
MOST_TRACKED, MOST_NUMBERS = 500, 200_000
# The cost of a weight grows with the number of components, so a round adds no more than this.
MOST_NEW_CENTRES = 60
# A centre off by d multiplies the variance by exp(d²), so one nearer than this adds little.
CENTRE_SPACING = 1.2

# The search for regions of failure

# A model whose least batch takes more seconds than this is too slow for searches of many calls.
SLOW_CALL = 0.02
# A brief search that takes more seconds than this sends its evaluations through the executor.
WORTH_SPREADING = 10.0
# The evaluations for one row: the range with Markov chains, which need 250 points on each of
# about ten levels twice over, and the number without them.
EFFORT, BRIEF_EFFORT = (6000, 200_000), 3000
# A lean search finds only the design points of a row's modes. It needs about the first number of
# evaluations, and is given up to the second; a row with one mode needs the second for its probes.
LEAN_EFFORT = (1400, 1900)
# With fewer, down to these, it still steers the sample, but the row keeps its sure bound.
LEAST_LEAN_EFFORT = 120
# From these seconds a sample, the usual budget buys a brief search for two rows at most. A quicker
# model searches more, and its further rows rely on what those searches and the screen have found.
FEW_SEARCHES = 1e-3
# What a search has found gets the share of this many of a pilot's centres, which are far rougher.
SEARCH_WORTH = 8
# Of the rows of a series, the first to be searched is the one nearest to the codes' targets.
TYPICAL_BETA = 4.2
# Multiples of the scatter at which to look for failure; the last reaches β = 12.
SCALES = (1.5, 2.25, 3.4, 5.0)
# Subset simulation stops at this probability, far below any target.
SUBSET_FLOOR = 1e-16
# Chains are correlated: this many of their points are worth about one independent point.
CORRELATION = 8.0
# A density covers the failures when nearly all weigh less than this many times the average,
# since a final sample of some ten thousand then meets each such weight often.
LIGHT_WEIGHT = 300.0
# The same for a seed in its widened distribution, where weights differ far less.
OUTLIER_WEIGHT = 15.0
# Tries at covering missed failures, and cross-entropy steps in each; more seldom change the fit.
COVER_ATTEMPTS, REFITS = 2, 4

# The search of a row's failure modes

# It may take these seconds, if the budget allows. It stops sooner once it has seen every mode.
MODE_SECONDS = 2.0
# A slow model may still spend this many evaluations, within adaptation's budget.
MODE_EVALUATIONS = 20_000
# Steps from the mean of a mode's failures. A centre need only be within about 0.5 of its mark.
MODE_ITERATIONS = 4
# A slow model with many modes takes fewer steps, down to one, to stay within these seconds.
MODE_STEP_SECONDS = 20.0
# A step as short as this is the last.
SETTLED_MODE_STEP = 0.2
# A step goes no farther outwards than this, since a flat margin would send it anywhere.
LONGEST_MODE_STEP = 4.0
# With a small budget, a mode's slopes are taken only in its leading variables: at least this many.
LEAST_MODE_VARIABLES = 8
# Design points nearer than this are one: the variance changes by exp(0.25) at most.
MODE_SPACING = 0.5
# A weight costs time for each component, so a row has no more than this.
MOST_MODE_CENTRES = 400
# A design point with less than this share of the nearest has under 1e-5 of its probability.
LEAST_MODE_SHARE = 0.003
# Each mode without a design point gets all three searches, which cost as much as the row's own.
MOST_UNLOCATED = 4

# Fitting a mixture

# Coarse to fine fits are all offered, as the number of regions is unknown.
CLUSTERS = (2, 6, 20)
# A mean of fewer independent points is mostly noise.
POINTS_A_CLUSTER = 4
# k-means gains nothing from more points.
MOST_POINTS = 3000
# A component with less than half the variance of its target gives weights of infinite variance,
# and one far wider wastes its samples.
VARIANCES = (0.55, 6.0)

# Nominal seconds to draw and weigh a point: for each of its variables, for each component, and for
# each pair of the two.
SECONDS_TO_WEIGH = (1e-8, 1e-8, 1e-10)

# Thinning the draws of a slow model

# A draw keeps this much of its chance of being evaluated, which limits what a wrong guess can cost.
# One of the widened density gets more than it had, since the thinned sample will be smaller.
BLIND_SHARES = (0.2, 3.0)
# The shares of the evaluations that are steered: for all rows, and for the deciding ones.
STEERED_SHARES = (0.2, 0.6)
# The draws for one evaluation may add this share to its cost. Fewer than the least of them gain too
# little, and beyond the most the classifier's errors decide.
SPARE_SHARE, SPARE_DRAWS = 0.15, (6, 48)
# The points to learn from: at first, and at most; and a limit on the numbers that they hold.
LESSONS, LESSON_NUMBERS = (1000, 10_000), 8_000_000
# The most rows that are learnt, and the fewest failures from which one can be.
LEARNT_ROWS, LEARNT_FAILURES = 24, 5
# The work that is left must be this many times that of a fit.
WORTH_FITTING = 8.0
# A smaller gain in variance may be chance, and would not repay the draws.
LEAST_GAIN = 1.5

# Trusting a sample

# The least final sample is the second number: a tenth of Pf that weighs 100 times the average is
# then met four times. A model that cannot buy it with a lesser row's budget gets down to the first.
# A budget that is given in evaluations is overrun, if need be, to draw twice the first.
LEAST_SAMPLES = (500, 4000)
# A budget in seconds that cannot buy the first is overrun for no more than these.
FEWEST_SAMPLES = 64
# A row needs no search if its sure bound is within this factor: some ten plain failures' worth.
UNSEARCHED_RATIO = 1.8
# With fewer effective failures than this, a sample's own variance cannot be believed.
TRUSTED_FAILURES = 10
# The same for an early row of a series, as a cov: 25 effective failures. With fewer, its upper
# bound was measured to fall short about three times as often as it should.
EARLY_COV = 0.2
# Samples needed to meet the heavy weights of a row, for each unit of their size.
SAMPLES_PER_WEIGHT = 30
# The squares of smaller weights underflow.
SMALLEST = 1e-140
