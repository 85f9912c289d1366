"""The constants of the pooled method. All else is estimated from the pool at run time.

``python -m fmm_book.papers.skill.refit`` estimates them again, and the chapter "Does it forecast?"
says how each was set. Migration rates are per 1,000 a year.
"""

#: The years in which the weight of a past observation falls by a factor e.
MEMORY = 30.0
#: The ridge penalty of the regressions, in observations.
RIDGE = 10.0
#: Huber's threshold, in robust standard deviations.
HUBER = 0.7
#: The total fertility at which a fertility transition ends, and above which it is in full course.
TRANSITION = (1.8, 3.3)
#: The total fertility below which it tends to recover, and above which it is slow to fall.
FERTILITY_KNOTS = (1.75, 5.0)
#: The life expectancies at which the regression's slopes may change.
LIFE_KNOTS = (40.0, 60.0, 75.0, 80.0)
#: The largest five-year fall and rise of each level that count as predictors.
LARGEST_CHANGE = {"fertility": (0.4, 0.25), "life-expectancy": (20.0, 4.0), "gap": (1.0, 1.0)}
#: Beyond the pool's record, gains in life expectancy fall by a factor e for every so many years.
BEYOND_RECORD = 10.0
#: The weight of the life expectancy that the ages' own trends lead to, beside the regression's.
OWN_TREND = 0.35
#: The years by which women usually outlive men, to which the gap returns.
USUAL_GAP = 4.5
#: A net migration rate is carried on nearly in full only well below this size.
MODERATE_RATE = 5.0

#: The sudden fall of life expectancy that is a crisis, in yearly data and in coarser data.
CRISIS_FALL = (1.5, 3.0)
#: The share of its earlier yearly gain by which life expectancy rises beneath a crisis.
GAIN_IN_CRISIS = 0.1
#: The years in which the effect of a crisis falls by a factor e.
CRISIS_FADES = 1.15
#: A net migration rate is a wave if it lies this far from its earlier median.
WAVE = 10.0

#: The power of the horizon by which errors grow within the first five years.
FIRST_GROWTH = {"fertility": 0.6, "life-expectancy": 0.5, "gap": 0.3}
#: The power of the horizon by which errors grow beyond 30 years.
LATE_GROWTH = {"fertility": 0.25, "life-expectancy": 0.5, "gap": 0.25, "migration": 0.5}
#: The powers that are expected from 5 to 10 years and from 10 to 30, before the pool is seen.
PRIOR_GROWTH = (1.0, 0.5)
#: What is added to a country's relative volatility, so that a calm past promises only so much.
VOLATILITY_FLOOR = 0.5
#: The weight of each past error with its sign reversed, since the bias of one era need not last.
MIRRORED = 0.5
#: The total fertility that no path reaches: errors are added to the logit of the share of it.
FERTILITY_CEILING = 10.0
#: The mean absolute revision of a last estimate, by total fertility or women's life expectancy.
REVISIONS: dict[str, dict[float, float]] = {
    "fertility": {1.5: 0.051, 6: 0.047},
    "life-expectancy": {55: 3.0, 75: 1.2, 84: 0.26},
    "gap": {55: 1.3, 75: 0.76, 84: 0.21},
    "total": {55: 0.061, 75: 0.04, 84: 0.015},
    "age group": {55: 0.039, 75: 0.038, 84: 0.016},
}
#: The revision of an age group's population by age, as a multiple of that below age 60.
REVISION_BY_AGE = {55: 1.0, 85: 2.1, 100: 9.8}

#: How each age's log death rate moves with life expectancy, where that is low and where it is high.
RESPONSE = {
    60: {0: 1.4, 15: 1.4, 40: 1.0, 75: 0.5, 100: 0.2},
    75: {0: 0.9, 15: 0.8, 40: 0.7, 75: 1.1, 100: 0.3},
}
#: The error of the age pattern alone, as a multiple of the mean error of the calibrated method.
PATTERN_ERROR = {"mortality": 0.8, "fertility": 1.0}
#: The years of age over which the correlation of two errors falls by a factor e.
AGE_CORRELATION = 12.0
#: The years in which a country's own age pattern of net migration fades by a factor e.
PATTERN_FADES = 30.0
#: The ages between which that pattern fades to nothing.
LAST_MIGRANTS = (60.0, 80.0)
#: The mean absolute net migration rate that is assumed where the population is unknown.
USUAL_RATE = 3.5
#: The years in which a country's growth fades by a factor e, when the world's migration is summed.
GROWTH_FADES = 60.0
