# Fit stock_tmb.cpp for bench_stock_speed.py. Usage: Rscript stock_tmb.R BUILD_FOLDER IN.json OUT.json
library(TMB)
paths <- commandArgs(trailingOnly = TRUE)
setwd(paths[1])
if (!file.exists(dynlib("stock_tmb"))) {
  compile("stock_tmb.cpp", "-O2 -g0", framework = "TMBad", safebounds = FALSE)
}
dyn.load(dynlib("stock_tmb"))
given <- jsonlite::fromJSON(paths[2], simplifyDataFrame = FALSE)

doubles <- function(items) lapply(items, function(x) x + 0)
model <- function(updatable) {
  data <- doubles(c(given$data, updatable = updatable))
  MakeADFun(data, list(x = given$start), DLL = "stock_tmb", silent = TRUE)
}
# Scaling by the Hessian's diagonal makes nlminb about ten times faster than it is by default.
search <- function(obj, start, hessian) {
  nlminb(
    start, obj$fn, obj$gr,
    scale = sqrt(pmax(diag(hessian), 1)), control = list(iter.max = 1e4, eval.max = 1e4),
    lower = as.double(given$lower), upper = as.double(given$upper)
  )$par
}
timed <- function(run) {
  seconds <- system.time(result <- run())
  c(result, seconds = seconds[["user.self"]] + seconds[["sys.self"]])
}

cold <- lapply(seq_len(given$repeats), function(i) timed(function() {
  obj <- model(0)
  x <- search(obj, obj$par, obj$he(obj$par))
  report <- sdreport(obj, x, hessian.fixed = obj$he(x))
  list(logs = unname(report$value), errors = report$sd)
}))

# For refits the tape is recorded once, and the scale found once. Neither is timed.
hessian <- model(0)$he(given$optimum)
obj <- model(1)
refits <- lapply(given$draws, function(draw) timed(function() {
  obj$env$data[names(draw)] <- doubles(draw)
  list(x = unname(search(obj, given$optimum, hessian)))
}))

jsonlite::write_json(list(cold = cold, refits = refits), paths[3], digits = NA, auto_unbox = TRUE)
