# Fit one mortality model with gnm, and print the best CPU seconds of ten fits and the deviance.
# Usage: Rscript mortality_gnm.R CELLS.csv MODEL, with the columns age, year, deaths, lives, weight.
suppressMessages(library(gnm))
arguments <- commandArgs(trailingOnly = TRUE)
cells <- subset(read.csv(arguments[1]), weight > 0)
ages <- unique(cells$age)
cells <- transform(cells,
  q = deaths / lives, x = factor(age), t = factor(year), cohort = factor(year - age),
  slope = age - mean(ages), curve = (age - mean(ages))^2 - mean((ages - mean(ages))^2)
)

# The largest factor is eliminated, which is gnm's fastest way.
lee_carter <- function() {
  gnm(q ~ Mult(x, t), eliminate = x, family = quasibinomial, weights = lives, data = cells,
      verbose = FALSE)
}
# From a random start this model often fails, so it starts from Lee-Carter's estimates.
renshaw_haberman <- function() {
  start <- c(parameters(lee_carter()), rep(0, nlevels(cells$cohort) - 1))
  gnm(q ~ Mult(x, t) + cohort, eliminate = x, family = quasibinomial, weights = lives,
      data = cells, start = start, verbose = FALSE)
}
m7 <- function() {
  gnm(q ~ t:slope + t:curve + cohort, eliminate = t, family = quasibinomial, weights = lives,
      data = cells, verbose = FALSE)
}

seconds <- Inf
for (run in 1:10) {
  set.seed(1)
  used <- system.time(fit <- get(arguments[2])())
  seconds <- min(seconds, used[["user.self"]] + used[["sys.self"]])
}
cat(sprintf("%.6f %.6f\n", seconds, deviance(fit)))
