# Usage: Rscript index_jags.R FOLDER STEPS DRAWS
# Reads FOLDER/series.csv, writes the draws of each index model to FOLDER/M1.csv to M6.csv, and
# prints the CPU seconds that compiling, warm-up and sampling took, at the best of three runs.
suppressMessages(library(rjags))
arguments <- commandArgs(trailingOnly = TRUE)
path <- function(name) file.path(arguments[1], name)
y <- scan(path("series.csv"), quiet = TRUE)

# The regression part of each model, with LAST for the previous value.
means <- c(
  M1 = "constant + trend * t", M2 = "LAST", M3 = "constant + LAST",
  M4 = "constant + phi * LAST", M5 = "constant", M6 = "constant + phi * LAST"
)
priors <- c(
  constant = "dnorm(0, 1.0E-4)", trend = "dnorm(0, 1.0E-4)", phi = "dnorm(0.5, 1)",
  theta = "dnorm(0.5, 1)", tau = "dgamma(0.5, 0.5)"
)
white_noise <- "
  for (t in 2:N) { y[t] ~ dnorm(PAST, tau) }
  for (t in (N + 1):(N + H)) { z[t] ~ dnorm(FUTURE, tau) }"
# The innovations form of the exact likelihood. Unlike the plain recursion on the errors, it keeps
# its precision where |theta| > 1.
moving_average <- "
  gain[2] <- 0
  e[1] <- 0
  for (t in 2:(N + H)) {
    v[t] <- 1 + theta^2 - theta * gain[t]
    gain[t + 1] <- theta / v[t]
  }
  for (t in 2:N) {
    m[t] <- PAST - gain[t] * e[t - 1]
    y[t] ~ dnorm(m[t], tau / v[t])
    e[t] <- y[t] - m[t]
  }
  for (t in (N + 1):(N + H)) {
    e[t] ~ dnorm(0, tau / v[t])
    z[t] <- FUTURE - gain[t] * e[t - 1] + e[t]
  }"

steps <- as.integer(arguments[2])
seconds <- numeric(3)
for (run in 1:3) for (name in names(means)) {
  body <- if (name %in% c("M5", "M6")) moving_average else white_noise
  body <- sub("PAST", sub("LAST", "y[t - 1]", means[name]), body)
  body <- sub("FUTURE", sub("LAST", "z[t - 1]", means[name]), body)
  used <- Filter(function(term) grepl(term, body), names(priors))
  code <- paste(c("model {", paste(used, "~", priors[used]), "z[N] <- y[N]", body, "}"), collapse = "\n")
  start <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 2019)
  seconds[run] <- seconds[run] + sum(system.time({
    model <- jags.model(
      textConnection(code), list(y = y, N = length(y), H = steps), start, n.adapt = 500, quiet = TRUE
    )
    update(model, 500, progress.bar = "none")
    watched <- c(used, sprintf("z[%d:%d]", length(y) + 1, length(y) + steps))
    draws <- coda.samples(model, watched, as.integer(arguments[3]), progress.bar = "none")
  })[c("user.self", "sys.self")])
  write.csv(as.matrix(draws), path(paste0(name, ".csv")), row.names = FALSE)
}
cat(min(seconds))
