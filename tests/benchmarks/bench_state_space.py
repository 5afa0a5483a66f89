"""Smallest effective sample size per CPU second, against JAGS on the same model, data and priors.

    .venv/bin/python tests/benchmarks/bench_state_space.py [annual] [monthly] [--iterations 50000]

It needs R with rjags. JAGS runs as in SPRFMO SC11-SQ08: three chains, a fifth of each discarded, every 20th draw kept.
Both clocks include compiling and warm-up, and leave out starting the interpreter. The same ArviZ code judges both.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from gigas.inference.sampling_plan import mixing
from gigas.models.state_space.fitting import fit_run

sys.path.insert(0, str(Path(__file__).parents[1]))
from models.state_space.fisheries import published_case, simulate

COMPARED = ["K", "p", "r", "initial_depletion", "process_sd", "observation_sd", "MSY", "B_over_Bmsy"]

# In thousand tonnes, as in the paper.
R_SCRIPT = """
suppressMessages(library(rjags))
args <- commandArgs(TRUE); d <- read.csv(args[1]); iterations <- as.integer(args[3])
model <- "model {
  K ~ dunif(1200, 25000); p ~ dunif(1.1, 4); r ~ dunif(0.1, 3); initial_depletion ~ dunif(0.1, 1)
  process ~ dgamma(0.001, 0.001); observation ~ dgamma(0.001, 0.001)
  x[1] ~ dnorm(log(initial_depletion * K), process * n)
  for (t in 1:T) { B[t] <- exp(x[t]) }
  for (t in 2:T) {
    x[t] ~ dnorm(log(max(B[t-1] + r / n * B[t-1] * (1 - pow(B[t-1] / K, p - 1)) - C[t-1], 0.001 * K)), process * n)
  }
  for (i in 1:max(index)) { q[i] ~ dunif(0, 1) }
  for (j in 1:length(y)) { y[j] ~ dnorm(log(q[index[j]]) + x[step[j]], observation) }
  process_sd <- 1 / sqrt(process); observation_sd <- 1 / sqrt(observation)
  Bmsy <- K * pow(p, 1 / (1 - p)); MSY <- Bmsy * r * (p - 1) / p; B_over_Bmsy <- B[T] / Bmsy
}"
values <- as.matrix(d[, -1]); seen <- which(!is.na(values), arr.ind = TRUE)
data <- list(C = d[, 1], T = nrow(d), n = as.integer(args[4]), y = log(values[seen]),
  step = seen[, 1], index = seen[, 2])
start <- function(k) list(K = 1000 + 3000 * k, p = 1.25 + k / 4, r = 0.7 + k / 4, initial_depletion = 0.4 + k / 6,
  process = 10, observation = 10, x = rep(log(2000 * k), nrow(d)), q = colMeans(values, na.rm = TRUE) / (2000 * k),
  .RNG.name = "base::Mersenne-Twister", .RNG.seed = k)
used <- system.time({
  m <- jags.model(textConnection(model), data, lapply(1:3, start), 3, n.adapt = iterations / 5, quiet = TRUE)
  s <- coda.samples(m, args[-(1:4)], iterations * 4 / 5, thin = 20, progress.bar = "none")
})
write.csv(as.matrix(s), args[2], row.names = FALSE)
cat(used[["user.self"]] + used[["sys.self"]])
"""


def monthly():
    return simulate(step="month", years=10, indices=3, noise=0.25, process_sd=0.15).case(prior_set="base")


def run_jags(series, iterations):
    with tempfile.TemporaryDirectory() as folder:
        script, data, out = (Path(folder, name) for name in ("run.R", "data.csv", "draws.csv"))
        script.write_text(R_SCRIPT)
        pd.DataFrame(np.column_stack([series.catch_t / 1000, series.values.T])).to_csv(data, index=False)
        command = ["Rscript", script, data, out, str(iterations), str(series.steps_per_year), *COMPARED]
        seconds = float(subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout)
        draws = pd.read_csv(out)
    draws[["K", "MSY"]] *= 1000
    return {name: draws[name].to_numpy().reshape(3, -1) for name in COMPARED}, seconds


def run_gigas(case, seed):
    began = time.process_time()
    quantities = fit_run(*case, seed).posterior.quantities()
    return {name: quantities[name, ""] for name in COMPARED}, time.process_time() - began


def report(label, draws, seconds):
    judged = mixing(draws)
    rate = judged.ess.min() / seconds
    medians = ", ".join(f"{name} {np.median(own):.3g}" for name, own in draws.items())
    print(f"  {label}: {seconds:.1f} s, ESS {judged.ess.min():.0f}, R-hat {judged.rhat.max():.3f}, {rate:.2f} a second")
    print(f"    {medians}", flush=True)
    return rate


if __name__ == "__main__":
    cases = {"annual": published_case, "monthly": monthly}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(cases))
    parser.add_argument("--iterations", type=int, default=50_000)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    with threadpool_limits(1):
        for name in options.cases:
            case = cases[name]()
            print(f"{name}: {len(case[0].periods)} steps, {len(case[0].names)} indices")
            ours = np.median([report("gigas", *run_gigas(case, seed)) for seed in range(options.seeds)])
            print(f"  {ours / report('JAGS', *run_jags(case[0], options.iterations)):.0f} times JAGS")
