# Usage: Rscript bayes_jags.R MODEL FOLDER WALK
# Reads FOLDER/counts.csv and direction.csv, writes draws.csv, and prints the CPU seconds that
# warm-up and sampling took once the model was compiled.
suppressMessages(library(rjags))
arguments <- commandArgs(trailingOnly = TRUE)
path <- function(name) file.path(arguments[2], name)
count <- as.matrix(read.csv(path("counts.csv"), header = FALSE))
data <- list(
  count = count, N = nrow(count), T = ncol(count), zero = 0, walk = as.numeric(arguments[3]),
  direction = scan(path("direction.csv"), quiet = TRUE)
)
logs <- log(count + 0.5)
starts <- lapply(1:4, function(chain) list(
  .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain, log_mean = logs, a = rowMeans(logs),
  raw_k = c(NA, (colMeans(logs) - mean(logs[, 1]))[-1]), noise = 0.1, shock = 0.1
))
model <- jags.model(arguments[1], data, starts, n.chains = 4, n.adapt = 0, quiet = TRUE)
seconds <- sum(system.time({
  adapt(model, 300, progress.bar = "none", end.adaptation = TRUE)
  # The worst parameter needs this many draws to reach a few hundred effective ones.
  update(model, 700, progress.bar = "none")
  draws <- coda.samples(
    model, c("a", "b", "k", "drift", "slope", "shock", "noise"), 10000, progress.bar = "none"
  )
})[c("user.self", "sys.self")])
write.csv(as.matrix(draws), path("draws.csv"), row.names = FALSE)
cat(seconds)
