// The catch-at-age likelihood for TMB, which bench_stock_speed.py times beside the library's.
//
// Parameters and constants share one vector, and the data say where each is, counting from 0.
// Ages are Dirichlet-multinomial, with each theta given.
// Only what has been observed is predicted, and each selectivity curve is computed once.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  PARAMETER_VECTOR(x);
  DATA_VECTOR(constants);

  DATA_IVECTOR(recruits_at);  // by year
  DATA_IVECTOR(initial_at);   // by age, after the first
  DATA_IMATRIX(level_at);     // ln F or ln q, years by sources
  DATA_IMATRIX(curve_at);     // curves by a50, ln slope, their falling twins and each age's log
  DATA_IMATRIX(curve_of);     // years by sources
  DATA_IMATRIX(prior_at);     // the two values whose difference has a prior
  DATA_VECTOR(prior_sd);
  DATA_INTEGER(mean_recruits_at);
  DATA_SCALAR(scale_sd);

  DATA_VECTOR(ages);
  DATA_INTEGER(plus_group);
  DATA_INTEGER(fleets);    // the first sources
  DATA_IVECTOR(averaged);  // by source: whether it meets the year's mean numbers
  DATA_IMATRIX(seen);      // years by sources, as are the next two
  DATA_MATRIX(concentration);  // theta times the sample size
  DATA_MATRIX(sd);
  DATA_ARRAY(weight);  // years by sources by ages, as are the next four
  DATA_ARRAY(counts);
  DATA_IARRAY(sampled);
  DATA_ARRAY(f_before);
  DATA_ARRAY(m_before);
  DATA_MATRIX(spawning);  // years by ages, as are the next two
  DATA_MATRIX(f_before_spawning);
  DATA_MATRIX(m_before_spawning);
  DATA_IVECTOR(f_ages);

  // A refit changes these. With DATA_UPDATE it need not record the tape again.
  DATA_MATRIX(m);
  DATA_MATRIX(log_total);
  DATA_ARRAY(emphasis);
  DATA_VECTOR(prior_mean);
  DATA_VECTOR(most_log_recruits);
  DATA_INTEGER(updatable);
  if (updatable) {
    DATA_UPDATE(m);
    DATA_UPDATE(log_total);
    DATA_UPDATE(emphasis);
    DATA_UPDATE(prior_mean);
    DATA_UPDATE(most_log_recruits);
  }

  int years = m.rows(), n_ages = m.cols(), sources = seen.cols(), oldest = n_ages - 1;
  vector<Type> value(x.size() + constants.size());
  value << x, constants;

  matrix<Type> selectivity(curve_at.rows(), n_ages);
  for (int c = 0; c < curve_at.rows(); c++) {
    Type up = exp(value(curve_at(c, 1))), down = exp(value(curve_at(c, 3)));
    for (int a = 0; a < n_ages; a++) {
      selectivity(c, a) = invlogit(up * (ages(a) - value(curve_at(c, 0)))) *
                          invlogit(down * (value(curve_at(c, 2)) - ages(a))) *
                          exp(value(curve_at(c, 4 + a)));
    }
  }

  matrix<Type> level(years, sources), f(years, n_ages), numbers(years, n_ages);
  f.setZero();
  numbers.setZero();
  for (int y = 0; y < years; y++) {
    for (int s = 0; s < sources; s++) {
      level(y, s) = exp(value(level_at(y, s)));
      if (s < fleets && seen(y, s)) f.row(y) += level(y, s) * selectivity.row(curve_of(y, s));
    }
  }

  Type nll = 0;
  for (int a = 1; a < n_ages; a++) numbers(0, a) = exp(value(initial_at(a - 1)));
  for (int y = 0; y < years; y++) {
    numbers(y, 0) = exp(value(recruits_at(y)));
    vector<Type> mean_numbers(n_ages), expected(n_ages);
    for (int a = 0; a < n_ages; a++) {
      Type z = f(y, a) + m(y, a), survivors = numbers(y, a) * exp(-z);
      mean_numbers(a) = (numbers(y, a) - survivors) / z;
      if (y + 1 < years && a < oldest) numbers(y + 1, a + 1) = survivors;
      if (y + 1 < years && a == oldest && plus_group) numbers(y + 1, a) += survivors;
    }

    for (int s = 0; s < sources; s++) {
      bool aged = concentration(y, s) > 0;
      if (!seen(y, s) && !aged) continue;
      Type total = 0, fish = 0;
      for (int a = 0; a < n_ages; a++) {
        bool in_sample = aged && sampled(y, s, a);
        if (weight(y, s, a) == 0 && !in_sample) continue;
        Type alive = mean_numbers(a);
        if (!averaged(s)) {
          alive = numbers(y, a) * exp(-f_before(y, s, a) * f(y, a) - m_before(y, s, a) * m(y, a));
        }
        expected(a) = selectivity(curve_of(y, s), a) * alive;
        total += weight(y, s, a) * expected(a);
        if (in_sample) fish += expected(a);
      }
      for (int a = 0; a < n_ages; a++) {
        if (counts(y, s, a) == 0) continue;
        Type alpha = concentration(y, s) * expected(a) / fish;
        nll -= emphasis(y, s, a) * (lgamma(counts(y, s, a) + alpha) - lgamma(alpha));
      }
      if (seen(y, s)) {
        Type residual = (log(level(y, s) * total) - log_total(y, s)) / sd(y, s);
        nll += residual * residual / 2;
      }
    }
  }

  for (int k = 0; k < prior_sd.size(); k++) {
    Type deviation = (value(prior_at(k, 0)) - value(prior_at(k, 1)) - prior_mean(k)) / prior_sd(k);
    nll += deviation * deviation / 2;
  }

  Type oversize = (x(mean_recruits_at) - most_log_recruits(0)) / scale_sd;
  nll += CppAD::CondExpGt(oversize, Type(0), oversize * oversize / 2, Type(0));

  // F is the geometric mean over f_ages, as for the Atlantic stock.
  vector<Type> log_ssb(years), log_f(years), log_recruits(years);
  for (int y = 0; y < years; y++) {
    Type ssb = 0, product = 1;
    for (int a = 0; a < n_ages; a++) {
      Type deaths = f_before_spawning(y, a) * f(y, a) + m_before_spawning(y, a) * m(y, a);
      ssb += spawning(y, a) * numbers(y, a) * exp(-deaths);
    }
    for (int k = 0; k < f_ages.size(); k++) product *= f(y, f_ages(k));
    log_ssb(y) = log(ssb);
    log_f(y) = log(product) / f_ages.size();
    log_recruits(y) = value(recruits_at(y));
  }
  ADREPORT(log_ssb);
  ADREPORT(log_f);
  ADREPORT(log_recruits);
  return nll;
}
