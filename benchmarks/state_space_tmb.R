# Fit state_space_tmb.cpp for bench_state_space.py. Usage: Rscript THIS BUILD_FOLDER IN.json OUT.json
library(TMB)
paths <- commandArgs(trailingOnly = TRUE)
setwd(paths[1])
if (!file.exists(dynlib("state_space_tmb"))) {
  compile("state_space_tmb.cpp", "-O2 -g0", framework = "TMBad", safebounds = FALSE)
}
dyn.load(dynlib("state_space_tmb"))
given <- jsonlite::fromJSON(paths[2])
doubles <- function(items) lapply(items, function(x) x + 0)

runs <- lapply(seq_len(given$repeats), function(i) {
  seconds <- system.time({
    obj <- MakeADFun(
      doubles(given$data), doubles(given$start),
      random = c("log_n", "log_f"), DLL = "state_space_tmb", silent = TRUE
    )
    best <- nlminb(obj$par, obj$fn, obj$gr, control = list(iter.max = 1e3, eval.max = 1e3))
    report <- sdreport(obj, best$par, getReportCovariance = FALSE)
  })
  list(
    value = best$objective, logs = unname(report$value), errors = report$sd,
    seconds = seconds[["user.self"]] + seconds[["sys.self"]]
  )
})
jsonlite::write_json(runs, paths[3], digits = NA, auto_unbox = TRUE)
